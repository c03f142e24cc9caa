"""Passwords, login counters, and each client's own security setup."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients import passwords
from meterbench.clients.meter import Meter
from meterbench.clients.security_setup import SecuritySetup
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.data import enum, integer
from meterbench.protocols.dlms.security import TITLE_SIZE, Protection
from meterbench.protocols.dlms.security_setup import KeyId, policy_value
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.energa.ports import PORT, Ports, other_password, posing, try_to_enter
from steps.energa.values import OBJECTS, attribute_of, number, set_number
from steps.refusals import expect_refusal, expect_service, note_failed_attempt

_CLIENT_OF_PORT = {"remote": "management", "modem": "management", "USB": "han"}
_COUNTED_PORTS = ("plc", "3gpp", "usb", "ethernet")


def _setup_of(client: str) -> ObjectSpec:
    return OBJECTS["security-setup" if client == "management" else f"security-setup-{client}"]


def physical_port(declaration: Declaration, port: str) -> str:
    return {"remote": str(declaration.options["remote-port"]), "modem": "3gpp"}.get(port, port.lower())


@when(
    parsers.re(r"the (?P<writer>\w+) client gives the (?P<client>\w+) client another password"),
    target_fixture="old_password",
)
def change_password(meter: Meter, writer: str, client: str) -> bytes:
    old = meter.clients[client].password or b""
    secret = attribute_of(f"{client}-association.secret")
    outcome = passwords.change_password(meter, client, secret, other_password(old), writer)
    expect_service(outcome, "the answer to the new password")
    return old


@then(parsers.re(r"the (?P<client>\w+) client gets in with the new password alone"))
def new_password_holds(meter: Meter, client: str, old_password: bytes) -> None:
    note_failed_attempt(meter)
    with posing(meter, client, replace(meter.clients[client], password=old_password)):
        expect_refusal(try_to_enter(meter, client), "the answer to the old password")
    expect_service(try_to_enter(meter, client), "the answer to the new password")


def _counts(meter: Meter) -> dict[str, int]:
    """By the public client, whose reading is no login."""
    client = meter.client_named("public")
    names = [f"{kind}-{port}" for kind in ("logins", "failed-logins") for port in _COUNTED_PORTS]
    counts = {name: client.get(OBJECTS[name].value).integer for name in names}
    meter.last_exchange = client.last_exchange
    meter.close()
    return counts


@given("the bench notes the login counters", target_fixture="login_counts")
def note_counts(meter: Meter) -> dict[str, int]:
    return _counts(meter)


@when(parsers.re(rf"a client logs in (?P<times>\d+) times on the {PORT} port(?P<wrongly> with a wrong password)?"))
def log_in(meter: Meter, ports: Ports, times: str | int, port: str, wrongly: str | None) -> None:
    client = _CLIENT_OF_PORT[port]
    credentials = meter.clients[client]
    if wrongly:
        note_failed_attempt(meter)
        credentials = replace(credentials, password=other_password(credentials.password))
    with ports.routing(client, port), posing(meter, client, credentials):
        for _ in range(int(times)):
            if (outcome := try_to_enter(meter, client)).refused != bool(wrongly):
                raise Inconclusive(f"the login got {outcome.text}")


@then(parsers.re(rf"the (?P<kind>logins|failed logins) of the {PORT} port have risen by (?P<rise>\d+), and no others"))
def counter_has_risen(
    meter: Meter, declaration: Declaration, login_counts: dict[str, int], kind: str, port: str, rise: str
) -> None:
    """A meter may count the public client too, which reads the counters on the remote port."""
    risen = f"{kind.replace(' ', '-')}-{physical_port(declaration, port)}"
    public = 1 + int(rise) * bool(meter.clients[_CLIENT_OF_PORT[port]].counter)
    for name, count in _counts(meter).items():
        least = int(rise) * (name == risen)
        allowed = {least, least + public * (name == f"logins-{physical_port(declaration, 'remote')}")}
        expect(count - login_counts[name], f"the rise of {name}").to_be_one_of(sorted(allowed), meter.last_exchange)


@given(parsers.re(rf"the threshold of the {PORT} port is (?P<margin>\d+) above its failed logins"))
def set_threshold(meter: Meter, declaration: Declaration, port: str, margin: str | int) -> None:
    physical = physical_port(declaration, port)
    set_number(meter, f"login-threshold-{physical}", number(meter, f"failed-logins-{physical}") + int(margin))


def exceed_login_limit(meter: Meter, declaration: Declaration, ports: Ports) -> None:
    set_threshold(meter, declaration, "remote", 1)
    log_in(meter, ports, 2, "remote", "wrongly")


@then(parsers.re(rf"after its reset the {PORT} port has no failed logins"))
def reset_failures(meter: Meter, declaration: Declaration, port: str) -> None:
    spec = OBJECTS[f"failed-logins-{physical_port(declaration, port)}"]
    meter.changes.require(Change.DATA, "resetting a counter")
    client = meter.client
    result = client.invoke(spec.method("reset"), integer(0)).result
    expect(result, "the result of the reset").to_be(AccessResult.SUCCESS, client.last_exchange)
    expect(number(meter, spec.name), "the failed logins").to_be(0, meter.last_exchange)


@then("each client's security setup shows its declared policy, suite 0, and one server title of 8 bytes")
def setups_show_policies(meter: Meter, declaration: Declaration) -> None:
    titles = set()
    for name in (name for name in declaration.clients if name in ("reading", "management", "firmware", "han")):
        setup = _setup_of(name).name
        policy = policy_value(declaration.clients[name].protection, 0)
        expect(number(meter, f"{setup}.security_policy"), f"the {name} policy").to_be(policy, meter.last_exchange)
        expect(number(meter, f"{setup}.security_suite"), f"the {name} suite").to_be(0, meter.last_exchange)
        titles.add(meter.get(attribute_of(f"{setup}.server_system_title")).octets)
    expect([len(each) for each in titles], "the lengths of the server's titles").to_be(
        [TITLE_SIZE], meter.last_exchange
    )


@then(parsers.re(r"requests of the (?P<client>\w+) client raise its own unicast frame counter, and no other"))
def own_counter_rises(meter: Meter, client: str) -> None:
    def counters() -> dict[str, int]:
        public = meter.client_named("public")
        return {name: public.get(spec.value).integer for name, spec in OBJECTS.items() if "-counter-" in name}

    before = counters()
    meter.associate(client).get(OBJECTS["association"].attribute("logical_name"))
    moved = [name for name, count in counters().items() if count != before[name]]
    expect(moved, "the counters that moved").to_be(
        [f"receive-counter-{client}"], meter.client_named("public").last_exchange
    )


@when("the management client transfers the spare key to the reading client's security setup")
def transfer_to_reading(meter: Meter, security_setup: SecuritySetup) -> None:
    reading, spare, spec = meter.clients["reading"], security_setup.original.spare_key, _setup_of("reading")
    assert reading.keys and spare
    security_setup.preserve_other_key(KeyId.ENCRYPTION, reading.keys.encryption, spec, "reading")
    if (outcome := security_setup.transfer(KeyId.ENCRYPTION, spare, spec)).refused:
        raise Inconclusive(f"the key transfer got {outcome.text}; is the lab's master key right?")
    meter.clients["reading"] = replace(reading, keys=replace(reading.keys, encryption=spare))


@when(parsers.parse("the management client activates policy {policy:d} for the reading client"))
def activate_for_reading(meter: Meter, policy: int) -> None:
    reading = meter.clients["reading"]
    if reading.keys is None:
        raise Inconclusive(
            "the declaration needs the reading client's security_setup and counter, and the lab its keys"
        )
    meter.changes.require(Change.POLICY, "strengthening a security policy")
    meter.changes.alters_for_good(
        f"the reading client of {meter.id} may now have policy {policy} for good: declare it so"
    )
    meter.invoke(_setup_of("reading").method("security_activate"), enum(policy), Change.POLICY)
    protection = next(each for each in Protection.__members__.values() if policy_value(each, 0) == policy)
    meter.clients["reading"] = replace(reading, protection=protection)


@then("the reading client is served in the new way alone, and the management client as before")
def only_reading_changed(meter: Meter, device: Device) -> None:
    note_failed_attempt(meter)
    with posing(meter, "reading", device.credentials()["reading"]):
        expect_refusal(try_to_enter(meter, "reading"), "the answer to the reading client in the old way")
    for client in ("reading", "management"):
        expect_service(try_to_enter(meter, client), f"the answer to the {client} client")
