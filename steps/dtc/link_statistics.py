"""A concentrator's statistics of communication with its meters (G01, G02)."""

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter_database import ACTIVE, MeterDatabase
from meterbench.lab.meter_below import PlcLine
from meterbench.results.checks import expect
from steps.dtc.meter_lists import comes_to_fail
from steps.dtc.supervision import number_in, seconds_to_midnight
from steps.flow import expect_delivered

_HOUR = 3600
# Statistics may be written a little after their closure.
_AFTER_CLOSURE_SECONDS = 300


@when("meter 1 fails within an hour, and stays away past its end", target_fixture="meter_counts")
def fail_past_the_hour(
    concentrator: Concentrator, database: MeterDatabase, plc_lines: list[PlcLine]
) -> tuple[int, int]:
    """The meters that are active at the end of the hour, and all."""
    if (past := concentrator.now() % _HOUR) > _HOUR / 4:
        concentrator.clock.sleep(_HOUR - past + 60)
    plc_lines[0].stimuli.apply("plc-link", "cut")
    comes_to_fail(concentrator, database, [plc_lines[0].meter_id], "temporary")
    concentrator.clock.sleep(_HOUR - concentrator.now() % _HOUR)
    table = database.table()
    concentrator.clock.sleep(_AFTER_CLOSURE_SECONDS)
    return sum(each.get("ComStatus") in ACTIVE for each in table.values()), len(table)


@then("G01 for that hour has the meter as active at first, and as failed at the end")
def hour_shows_failure(concentrator: Concentrator, meter_counts: tuple[int, int]) -> None:
    (active, total), now = meter_counts, concentrator.now()
    transaction = concentrator.ask("G01", start=now - 2 * _HOUR, end=now)
    expect_delivered(transaction, "G01")
    evidence, hours = transaction.report_evidence("G01"), [each.fields for each in transaction.content("G01")]
    expect(len(hours), "G01 records of the last two hours").to_lie_between(1, 2, "", evidence)
    last = max(hours, key=lambda each: concentrator.instant(each.get("Fh", ""), evidence))
    share = 100 * active / total
    limits = {
        "Tot": (total, total),
        "Aperc": (share - 0.01, share + 0.01),
        "Amax": (active + 1, total),
        "Amed": (active, active + 1),
    }
    for name, (low, high) in limits.items():
        expect(number_in(last, name, evidence), name).to_lie_between(low, high, "", evidence)


@when(parsers.parse("meter 1 fails for {minutes:d} minutes, and the day ends"))
def fail_within_a_day(
    concentrator: Concentrator, database: MeterDatabase, plc_lines: list[PlcLine], minutes: int
) -> None:
    if seconds_to_midnight(concentrator) < 60 * minutes + _HOUR:
        concentrator.clock.sleep(seconds_to_midnight(concentrator) + 60)
    line = plc_lines[0]
    line.stimuli.apply("plc-link", "cut")
    comes_to_fail(concentrator, database, [line.meter_id], "temporary")
    concentrator.clock.sleep(60 * minutes)
    line.stimuli.release("plc-link")
    database.await_active(line.meter_id)
    concentrator.clock.sleep(seconds_to_midnight(concentrator) + _AFTER_CLOSURE_SECONDS)


@then(parsers.parse("G02 for that day has a line for each meter, and meter 1 away for at least {minutes:d} minutes"))
def day_shows_failure(concentrator: Concentrator, meter_ids: list[str], minutes: int) -> None:
    now = concentrator.now()
    transaction = concentrator.ask("G02", start=now - 26 * _HOUR, end=now)
    expect_delivered(transaction, "G02")
    evidence = transaction.report_evidence("G02")
    for meter_id in meter_ids:
        days = [each.fields for each in transaction.records("G02", meter_id)]
        expect(len(days), f"G02 records for {meter_id}").to_lie_between(1, 2, "", evidence)
        day = max(days, key=lambda each: concentrator.instant(each.get("Fh", ""), evidence))
        active, running, share, changes = (
            number_in(day, name, evidence) for name in ("Atime", "Aconc", "Atimeperc", "Nchanges")
        )
        expect(running, "Aconc").to_lie_between(minutes, 25 * 60, "min", evidence)
        expect(share, "Atimeperc").to_lie_between(
            100 * (active - 1) / running, 100 * (active + 1) / running, "%", evidence
        )
        if meter_id == meter_ids[0]:
            expect(running - active, "Aconc less Atime").to_lie_between(minutes - 1, None, "min", evidence)
            expect(changes, "Nchanges").to_lie_between(1, None, "", evidence)
