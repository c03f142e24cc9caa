"""The object list of a DTSD545. The manual gives no classes, so any will do."""

from pytest_bdd import then

from meterbench.protocols.dlms.objects import read_object_list
from meterbench.results.gathering import Findings
from steps.holley.declared import Holley


@then("the object list has each object whose code the manual or the declaration gives")
def lists_all(holley: Holley) -> None:
    meter, objects, findings = holley.meter, holley.declaration.objects, Findings("objects", "listed")
    listed = {each.obis for each in read_object_list(meter.get(objects["association"].value))}
    for name, spec in objects.items():
        in_manual = spec.obis[0] == 1 or name in ("clock", "serial-number", "internal-status")
        if not (in_manual or holley.if_declared(name)):
            continue
        if spec.obis in listed:
            findings.held()
        else:
            findings.fail(f"{name} {spec.obis}", "listed", "absent", meter.last_exchange)
    findings.conclude()
