"""S14, of which the text gives the name and the channel alone."""

from pytest_bdd import then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.objects import scaler_of
from meterbench.protocols.dlms.profile import expanded
from meterbench.results.checks import NotApplicable, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.obis import Obis
from steps.dtc.profile_reports import ProfileRequest, timeframe

_SCALER_OF_A_MEAN = 4
_MEAN_VOLTAGES = {Obis.parse(f"1.0.{c}.5.0.255"): name for c, name in ((32, "V1"), (52, "V2"), (72, "V3"))}


@when("the head end asks for the voltage profile of the newest entry", target_fixture="collected")
def collect_voltages(concentrator: Concentrator, meter: Meter) -> ProfileRequest:
    start, end = timeframe(concentrator, meter, "S29", 1)
    request = concentrator.ask("S14", [meter.id], start, end, source="MET")
    if not request.records("S14", meter.id):
        raise NotApplicable("the concentrator gives no S14 for this meter, and the text names no source for one")
    return ProfileRequest("S14", request, start, end)


@then("the S14 should have that entry's mean voltages, within 1 V")
def has_voltages(meter: Meter, collected: ProfileRequest) -> None:
    profile, evidence = METER_OBJECTS["load-profile"], collected.request.report_evidence("S14")
    layout, fields = meter.layout(profile), collected.request.records("S14", meter.id)[-1].fields
    for row in expanded(meter.rows(profile, layout, collected.start, collected.end))[-1:]:
        for column, value in zip(layout.columns, row.values, strict=True):
            if name := _MEAN_VOLTAGES.get(column.attribute.obis):
                scaler = scaler_of(meter.get(column.attribute._replace(number=_SCALER_OF_A_MEAN)))
                volts, text = value.integer * 10.0**scaler, fields.get(name, "")
                held = text.isdecimal() and abs(int(text) - volts) <= 1
                expect(text or "nothing", name, inferred=True).to_meet(held, f"{volts:g} V", evidence)
