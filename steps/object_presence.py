"""Whether a meter has an object, for the steps that go through a profile's tables."""

from meterbench.clients.sweep import Sweep
from meterbench.protocols.dlms.data import Data
from meterbench.results.gathering import Findings
from meterbench.specs.obis import Obis


def judge_present(sweep: Sweep, name: str, class_id: int, obis: Obis, findings: Findings) -> None:
    place, listed = f"{name} {obis}", sweep.listed(class_id, obis)
    if listed is None:
        others = [str(each.class_id) for each in sweep.objects if each.obis == obis]
        got = f"listed with class {' and '.join(others)}" if others else "absent"
        findings.fail(place, f"listed with class {class_id}", got, sweep.listing)
        return
    logical_name = sweep.member(listed, 1)
    answer = None if logical_name.rights.read is False else sweep.read(logical_name)
    if answer is None or (isinstance(answer.outcome, Data) and answer.outcome.value == obis):
        findings.held()
    else:
        findings.fail(place, "its logical name", f"listed, and a read gives {answer}", answer.exchange)
