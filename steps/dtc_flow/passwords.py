"""The passwords with which a concentrator calls the meters that are not secure (Pwdsdlms of 8.14)."""

from pytest_bdd import given, parsers

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.counter_orders import CounterOrder, undo_by
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.passwords import change_password
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import METER_OBJECTS
from steps.dtc_flow.requests import STRANGER

# By client: its PwdLv, and one of the slots that a utility is the least likely to use.
_PLACES = {"reading": ("2", "29"), "management": ("1", "30")}


def _slots(entries: list[dict[str, str]]) -> Record:
    return Record("B07", children=[Record("Pwdsdlms", each) for each in entries])


def _removal() -> Record:
    return _slots([{"PwdID": slot, "PwdLv": "0", "Pwd": "", "ManufID": ""} for _, slot in _PLACES.values()])


@given("the meter has new passwords for reading and management", target_fixture="password")
def change_passwords(concentrator: Concentrator, meter: Meter) -> str:
    """The new password follows from nothing secret, so that a meter can be put right by hand after a crash."""
    concentrator.now()
    password = f"MB{meter.id[-6:]}"
    for client in _PLACES:
        secret = METER_OBJECTS[f"{client}-association"].attribute("secret")
        if (outcome := change_password(meter, client, secret, password.encode())).refused:
            raise Refused(f"the new {client} password got {outcome.text}", meter.last_exchange)
    return password


@given(
    parsers.re(
        r"a B07 gives the concentrator those passwords, for (?P<whose>every maker|the meter's maker|another maker)"
    )
)
def give_passwords(concentrator: Concentrator, meter: Meter, password: str, whose: str) -> None:
    maker = {"every maker": "", "the meter's maker": meter.id[:3], "another maker": STRANGER[:3]}[whose]
    undo_by(concentrator, f"the passwords in {concentrator.id}", CounterOrder(order="B07", content=[_removal()]))
    concentrator.changes.cannot_undo(f"password slots 29 and 30 of {concentrator.id} are empty, whatever they held")
    entries = [{"PwdID": slot, "PwdLv": level, "Pwd": password, "ManufID": maker} for level, slot in _PLACES.values()]
    concentrator.apply(_slots(entries))


@given("another B07 removes them")
def remove_passwords(concentrator: Concentrator) -> None:
    concentrator.apply(_removal())
