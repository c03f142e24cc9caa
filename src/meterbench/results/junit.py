"""junit.xml. An inconclusive case is an error there, so that CI does not take it for a pass.

A waived fail is skipped, so that it does not break the job.
"""

from itertools import groupby

from lxml import etree

from meterbench.results.record import RunRecord
from meterbench.results.text import case_text, harmless
from meterbench.results.verdicts import Verdict

_ELEMENTS = {
    Verdict.FAIL: "failure",
    Verdict.ERROR: "error",
    Verdict.INCONCLUSIVE: "error",
    Verdict.NOT_APPLICABLE: "skipped",
    Verdict.NOT_RUN: "skipped",
}
_COUNTS = {"failures": "failure", "errors": "error", "skipped": "skipped"}


def render(record: RunRecord) -> bytes:
    root = etree.Element("testsuites", name="meterbench", time=f"{record.seconds:.3f}")
    for device, cases in groupby(sorted(record.cases, key=lambda case: case.device), lambda case: case.device):
        suite = etree.SubElement(root, "testsuite", name=device, timestamp=record.started)
        for case in cases:
            test = etree.SubElement(suite, "testcase", name=case.id, classname=f"{device}.{case.profile}")
            properties = etree.SubElement(test, "properties")
            for requirement in case.requirements:
                etree.SubElement(properties, "property", name="requirement", value=requirement)
            if case.meter:
                etree.SubElement(properties, "property", name="meter", value=harmless(case.meter.id))
            if tag := "skipped" if case.waiver else _ELEMENTS.get(case.verdict):
                reason = f"waived until {case.waiver.expires}: {case.reason}" if case.waiver else case.reason
                outcome = etree.SubElement(test, tag, type=case.verdict.value, message=harmless(reason))
                outcome.text = None if tag == "skipped" and not case.waiver else case_text(case)
    for each in record.devices:
        if answered := [item for item in each.checklist if item.answer in ("yes", "no")]:
            suite = etree.SubElement(root, "testsuite", name=f"{each.name} checklist", timestamp=record.started)
            for item in answered:
                test = etree.SubElement(suite, "testcase", name=item.requirement, classname=f"{each.name}.checklist")
                if item.answer == "no":
                    etree.SubElement(test, "failure", type="fail", message=harmless(f"{item.summary}: {item.note}"))
    for element in (*root, root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        for count, tag in _COUNTS.items():
            element.set(count, str(len(element.findall(f".//{tag}"))))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
