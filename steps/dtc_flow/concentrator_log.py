"""The events that a concentrator logs about its own work (annex E), as S17 shows them."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then

from meterbench.clients.concentrator import Concentrator
from meterbench.clock import Clock
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.trace import Exchange

_GAP_SECONDS = 2


@dataclass(frozen=True)
class LogWatch:
    concentrator: Concentrator
    since: float

    def new(self) -> tuple[list[Record], Exchange]:
        concentrator = self.concentrator
        concentrator.clock.sleep(1)
        answer = concentrator.ask("S17", start=self.since)
        if answer.closing is None:
            raise Inconclusive("the request for S17 did not end")
        evidence = answer.report_evidence("S17")
        events = [each for each in answer.content("S17") if each.tag == "S17"]
        return [
            each for each in events if concentrator.instant(each.fields.get("Fh", ""), evidence) >= self.since
        ], evidence

    def expect_event(self, allowed: list[str], inferred: bool = False) -> tuple[list[Record], Exchange]:
        events, evidence = self.new()
        found = [each for each in events if code_of(each) in allowed]
        gained = expect([code_of(each) for each in events], "the new events", inferred=inferred)
        gained.to_meet(bool(found), f"one of them {' or '.join(allowed)}", evidence)
        return found, evidence


def code_of(event: Record) -> str:
    return f"{event.fields.get('Et')}/{event.fields.get('C')}"


def details_of(event: Record) -> list[str]:
    return [each.text.strip() for each in event.children]


@given("the bench notes where the concentrator's log ends", target_fixture="log_watch")
def note_end_of_log(concentrator: Concentrator, clock: Clock) -> LogWatch:
    """With a pause on each side, since events are dated to the second and the two clocks may differ by one."""
    since = concentrator.now() + _GAP_SECONDS
    clock.sleep(2 * _GAP_SECONDS)
    return LogWatch(concentrator, since)


@then(parsers.re(r"S17 then shows event (?P<allowed>\d/\d+(?: or \d/\d+)*)(?P<named> for the meter)?"))
def log_shows(log_watch: LogWatch, meter_ids: list[str], allowed: str, named: str | None) -> None:
    found, evidence = log_watch.expect_event(allowed.split(" or "))
    if named:
        ids = [next(iter(details_of(each)), "") for each in found]
        expect(ids, "their D1").to_meet(meter_ids[0] in ids, meter_ids[0], evidence)


@then(parsers.re(r"S17 then shows event (?P<code>\d/\d+) with D1 (?P<first>\w+) and D2 (?P<second>\w+)"))
def log_shows_details(log_watch: LogWatch, code: str, first: str, second: str) -> None:
    found, evidence = log_watch.expect_event([code])
    expect(details_of(found[-1]), "its D1 and D2").to_be([first, second], evidence)
