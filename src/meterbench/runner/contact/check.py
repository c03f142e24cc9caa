"""The check with which a run on hardware begins: each link answers, and each client is let in."""

from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace
from urllib.parse import urlsplit

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clock import WallClock
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.services import ServiceError
from meterbench.runner.contact.diagnosis import Cause, Diagnosis, of_opening
from meterbench.runner.contact.search import search
from meterbench.runner.identity import read_identity
from meterbench.runner.trial import Trial
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS
from meterbench.transports.errors import LinkError, Unreachable
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import host_and_port
from meterbench.transports.streams import TcpStream
from meterbench.transports.trace import Trace

_HIGHEST_COUNTER = 0xFFFFFFFF
_USUAL_COUNTERS = [Obis((0, 0, 43, 1, number, 255)) for number in range(8)]


def check_device(
    name: str, device: Device, timeouts: Timeouts, trials: Iterable[Trial] | None = None
) -> dict[str, str]:
    """Returns a meter's identity, or raises a Diagnosis. With `trials`, it leaves alone what they do not use."""
    chosen = None if trials is None else list(trials)
    needs = None if chosen is None else {need for trial in chosen for need in trial.case.needs}
    clients = (
        set(device.declaration.clients) if needs is None else {need.value for need in needs if need.name == "client"}
    )
    if not device.declaration.is_concentrator:
        if device.han.link and (needs is None or any(str(need) == "link=han" for need in needs)):
            _require_answer(link_settings(name, device.han.link, device.han.address, timeouts))
        return _check_meter(name, device, timeouts, clients)
    _require_listener(device.link or "", timeouts.reply)
    used = {meter.id for trial in chosen or () for meter in trial.device.meters[: trial.case.meters_used]}
    for meter in device.meters:
        if chosen is None or meter.id in used:
            _check_meter(meter.id or "", meter, timeouts, ())
    return {}


def link_settings(
    name: str, url: str, address: int, timeouts: Timeouts, client: int = PUBLIC_CLIENT_ADDRESS
) -> LinkSettings:
    return LinkSettings(url, name, Trace(WallClock(), keep=False), timeouts.reply, client, address)


def admit(meter: Meter, name: str) -> None:
    """Raises a Diagnosis if the client is not let in. An answer that breaks a rule is left to the cases."""
    client, counter = meter.clients[name], 0
    if client.keys and client.counter:
        counter = _receive_counter(meter, name)
    try:
        _associate(meter, name)
    except Unreachable as error:
        raise of_opening(error) from error
    except (Refused, LinkError) as error:
        said = str(error).removeprefix(f"{meter.link_url}: ")
        higher = _higher_counters(meter, counter) if client.keys and client.counter else ""
        if higher or ServiceError.INVOCATION_COUNTER_ERROR.words in said:
            advice = f"the {name} client was not let in ({said}). Its declared `counter` shows {counter}{higher}."
            advice += " Declare the counter by which the meter checks this client; if it is that one, check the keys."
            raise Diagnosis(Cause.COUNTER_OUT_OF_STEP, meter.link_url, advice) from error
        secrets = "its keys" if client.uses_keys else "its password" if client.mechanism is Mechanism.LOW else ""
        advice = (
            f"the {name} client was not let in ({said}). Check {f'{secrets} in the lab file, and ' * bool(secrets)}"
        )
        advice += "its address, authentication and security in the declaration."
        raise Diagnosis(Cause.REFUSED_ASSOCIATION, meter.link_url, advice) from error
    except (DeviceError, WrongType):
        return


def _associate(meter: Meter, name: str) -> None:
    """A refusal is final, since a meter may lock a client out. One lost message is no diagnosis."""
    try:
        meter.associate(name)
    except LinkError:
        meter.associate(name)


def _check_meter(name: str, device: Device, timeouts: Timeouts, needed: Iterable[str]) -> dict[str, str]:
    credentials = device.credentials()
    if not device.link or all(client.pre_established for client in credentials.values()):
        return {}
    public = credentials["public"].address if "public" in credentials else PUBLIC_CLIENT_ADDRESS
    link = link_settings(name, device.link, device.server_address, timeouts, public)
    _require_answer(link)
    access = MeterAccess(replace(link, client_address=0), credentials, device.zone)
    with closing(Meter(access, Changes(()))) as meter:
        with_password = sorted(each for each in needed if each in meter.clients and meter.clients[each].password)
        for client in dict.fromkeys(("public", *with_password, meter.best_client)):
            if client in meter.clients:
                admit(meter, client)
        return read_identity(meter)


def _require_answer(link: LinkSettings) -> None:
    if mistakes := search(link, thorough=False).mistakes:
        raise mistakes[0]


def _require_listener(link: str, timeout: float) -> None:
    url = urlsplit(link)
    try:
        TcpStream(*host_and_port(url, 443 if url.scheme == "https" else 80), timeout).close()
    except OSError as error:
        unreachable = Unreachable(link, str(error))
        unreachable.__cause__ = error
        raise of_opening(unreachable) from error


def _receive_counter(meter: Meter, name: str) -> int:
    where = f"the receive counter of the {name} client, {meter.clients[name].counter},"
    try:
        counter = meter.receive_counter(name)
    except (Refused, WrongType) as error:
        advice = f"the public client cannot read {where} ({error}). Correct `counter` in the declaration."
        raise Diagnosis(Cause.COUNTER_OUT_OF_STEP, meter.link_url, advice) from error
    except (DeviceError, LinkError):
        return 0
    if counter >= _HIGHEST_COUNTER:
        raise Diagnosis(Cause.COUNTER_OUT_OF_STEP, meter.link_url, f"{where} is used up. The meter needs a new key.")
    return counter


def _higher_counters(meter: Meter, shown: int) -> str:
    """A meter may refuse an old counter in the same words as a wrong key. An undeclared, higher one is the hint."""
    declared = [
        each for client in meter.clients.values() for each in (client.counter, client.broadcast_counter) if each
    ]
    higher = ""
    with suppress(DeviceError, LinkError, KeyError):
        for code in (code for code in _USUAL_COUNTERS if code not in [each.obis for each in declared]):
            with suppress(Refused, WrongType):
                value = meter.client_named("public").read(declared[0]._replace(obis=code)).value.integer
                higher += f", while {code} shows {value}" * (value > shown)
    return higher
