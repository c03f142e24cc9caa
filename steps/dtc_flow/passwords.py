"""The passwords with which a concentrator calls the meters that are not secure (Pwdsdlms of 8.14)."""

from dataclasses import replace
from functools import partial

from pytest_bdd import given, parsers

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import OldPassword, OldValue
from meterbench.protocols.dlms.data import octet_string
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.vocabulary import Change
from steps.dtc_flow.requests import STRANGER

# By client: its PwdLv, and one of the slots that a utility is the least likely to use.
_PLACES = {"reading": ("2", "29"), "management": ("1", "30")}


def _set_password(meter: Meter, client: str, password: bytes) -> None:
    meter.set(METER_OBJECTS[f"{client}-association"].attribute("secret"), octet_string(password), Change.KEYS)
    meter.clients[client] = replace(meter.clients[client], password=password)
    meter.close()


def _store(concentrator: Concentrator, entries: list[dict[str, str]]) -> None:
    concentrator.apply(Record("B07", children=[Record("Pwdsdlms", each) for each in entries]))


def _removals() -> list[dict[str, str]]:
    return [{"PwdID": slot, "PwdLv": "0", "Pwd": "", "ManufID": ""} for _, slot in _PLACES.values()]


@given("the meter has new passwords for reading and management", target_fixture="password")
def change_passwords(concentrator: Concentrator, meter: Meter) -> str:
    """The new password follows from nothing secret, so that a meter can be put right by hand after a crash."""
    concentrator.now()
    password = f"MB{meter.id[-6:]}"
    for client in _PLACES:
        original = meter.clients[client].password or b""
        meter.changes.require(Change.KEYS, "changing a password")
        old = OldValue.of(METER_OBJECTS[f"{client}-association"].attribute("secret"), octet_string(original))
        meter.changes.on_undo(
            f"the {client} password of {meter.id}, now {password}",
            partial(_set_password, meter, client, original),
            OldPassword(device=meter.id, client=client, old=old, new=password.encode().hex()),
        )
        _set_password(meter, client, password.encode())
    return password


@given(
    parsers.re(
        r"a B07 gives the concentrator those passwords, for (?P<whose>every maker|the meter's maker|another maker)"
    )
)
def give_passwords(concentrator: Concentrator, meter: Meter, password: str, whose: str) -> None:
    maker = {"every maker": "", "the meter's maker": meter.id[:3], "another maker": STRANGER[:3]}[whose]
    changes = concentrator.changes
    changes.cannot_undo(f"password slots 29 and 30 of {concentrator.id} are empty, whatever they held")
    changes.on_undo(f"the passwords in {concentrator.id}", lambda: _store(concentrator, _removals()))
    _store(
        concentrator,
        [{"PwdID": slot, "PwdLv": level, "Pwd": password, "ManufID": maker} for level, slot in _PLACES.values()],
    )


@given("another B07 removes them")
def remove_passwords(concentrator: Concentrator) -> None:
    _store(concentrator, _removals())
