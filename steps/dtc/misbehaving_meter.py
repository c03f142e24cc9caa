"""A meter that refuses, drops or shows other values, played by the tap."""

from dataclasses import dataclass

import pytest
from pytest_bdd import given, parsers

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.tap import Cut
from meterbench.clients.tap_rules import TapRules
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import Data, DataType, array, octet_string
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import ACTIONS, fields_of, place
from meterbench.specs.obis import Attribute
from steps.dtc.field_values import MeterValues

_COUNTS = (DataType.LONG_UNSIGNED, DataType.DOUBLE_LONG_UNSIGNED)
# Counts this far apart differ in minutes too.
_FIRST_COUNT, _COUNT_STEP = 601, 127


@dataclass
class Interference:
    """The tap's rules for the first meter, from the first step that asks for them."""

    concentrator: Concentrator
    meter: MeterBelow
    in_force: TapRules | None = None

    @property
    def rules(self) -> TapRules:
        if self.in_force is None:
            assert self.meter.tap is not None, "the scenario lacks @needs:tap"
            self.in_force = TapRules(self.meter.tap)
            # Before anything is sent that only the tap keeps from the meter.
            self.concentrator.ask("S07", [self.meter.meter.id], source="MET")
            if not self.in_force.plain_requests:
                raise Inconclusive("the tap saw no request in plain, so it cannot answer in the meter's place")
        return self.in_force

    @property
    def shown(self) -> dict[Attribute, Data | AccessResult]:
        return self.in_force.shown if self.in_force else {}

    def require_served(self) -> None:
        if self.in_force and self.in_force.unserved:
            raise Inconclusive("the concentrator sent a list of requests, and the tap cannot answer a part of one")


@pytest.fixture
def interference(concentrator: Concentrator, meters: list[MeterBelow]) -> Interference:
    return Interference(concentrator, meters[0])


@given(parsers.re(r"the meter answers (?P<result>[a-z -]+) for (?P<names>[\w, ]+) of (?P<report>[SP]\w\w)"))
def refuse_fields(interference: Interference, result: str, names: str, report: str) -> None:
    attributes = [fields_of(report)[name].attribute for name in names.split(", ")]
    # The readout of instant values would give them another way.
    attributes += [place("instant-values")] * (report in ("S01", "S21"))
    interference.rules.shown |= dict.fromkeys(attributes, AccessResult.named(result))


@given(parsers.parse('the meter shows the text "{text}" for {name} of {report}'))
def show_text(interference: Interference, text: str, name: str, report: str) -> None:
    interference.rules.shown[fields_of(report)[name].attribute] = octet_string(text.encode())


@given(parsers.parse("the meter shows another value for each count and mask of {report}"))
def show_distinct_values(interference: Interference, meters: list[MeterBelow], report: str) -> None:
    """A meter at rest has many zeros and equal settings, among which a mix-up would pass."""
    values, fields = MeterValues(meters[0].meter), fields_of(report).values()
    attributes = dict.fromkeys(each for field in fields for each in (field.attribute, field.single_phase) if each)
    for number, attribute in enumerate(attributes):
        value = values.optional(attribute)
        if value and value.type in _COUNTS:
            interference.rules.shown[attribute] = Data(value.type, _FIRST_COUNT + _COUNT_STEP * number)
        elif value and report == "S9B":
            masks = (bytes([2 * number + at]) + mask.octets[1:] for at, mask in enumerate(value.items))
            interference.rules.shown[attribute] = array(map(octet_string, masks))


@given(parsers.parse("the link to the meter breaks once, at the request for {name} of {report}"))
def break_link_once(interference: Interference, name: str, report: str) -> None:
    rules, attribute = interference.rules, fields_of(report)[name].attribute
    rules.rules.append(lambda kind, target: Cut.LINK if target == attribute and not rules.applied else None)


@given(parsers.re(r"the meter refuses (?P<what>to end its billing period|the command to disconnect)"))
def refuse_method(interference: Interference, what: str) -> None:
    method = ACTIONS["MBRst"].method if "billing" in what else METER_OBJECTS["breaker"].method("remote_disconnect")
    interference.rules.rules.append(
        lambda kind, target: AccessResult.TEMPORARY_FAILURE if (kind, target) == ("action", method) else None
    )


@given(parsers.parse("the meter does not answer the request for {name} of {report}"))
def stay_silent(interference: Interference, name: str, report: str) -> None:
    attribute = fields_of(report)[name].attribute
    interference.rules.rules.append(lambda kind, target: Cut.REQUEST if target == attribute else None)
