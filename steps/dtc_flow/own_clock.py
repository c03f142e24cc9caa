"""The concentrator's own clock, which T05 sets from an NTP server."""

import calendar
from datetime import datetime, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.ntp_server import NtpServer
from meterbench.clients.own_clock import WITHIN_SECONDS, OwnClock, TimeSource
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.timestamps import UNSET, parse_timestamp
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.flow import taken


@given(parsers.parse("the concentrator's NTP server is {seconds:d} s ahead of it"))
def serve_other_time(concentrator: Concentrator, time_server: tuple[NtpServer, int], seconds: int) -> None:
    source, clock = TimeSource(*time_server), concentrator.clock
    concentrator.changes.require(Change.CLOCK, "moving the concentrator's clock")
    lead = concentrator.now() - clock.now()
    # The true time at first, since a new address may itself make the concentrator ask.
    source.server.set_time(clock.now() + lead)
    concentrator.configure({"IPNTP": source.address})
    concentrator.will_put_back(f"the clock of {concentrator.id}", OwnClock(seconds=lead), source)
    source.server.set_time(clock.now() + lead + seconds)


@then("the concentrator's clock agrees with that server")
def clock_agrees(concentrator: Concentrator, time_server: tuple[NtpServer, int], order: Transaction) -> None:
    concentrator.parameters(fresh=True)
    apart = expect(round(concentrator.now() - time_server[0].now(), 1), "its clock against the server's")
    apart.to_lie_between(-WITHIN_SECONDS, WITHIN_SECONDS, "s", order.evidence(order.closing))


def _last_sunday(year: int, month: int) -> datetime:
    """At 01:00, as in the examples of 8.14."""
    last = datetime(year, month, calendar.monthrange(year, month)[1], 1)
    return last - timedelta(days=last.isoweekday() % 7)


@given(parsers.re(r"the concentrator's summer time (?P<rule>begins on the last Sunday of February|is undefined)"))
def configure_seasons(concentrator: Concentrator, rule: str) -> None:
    """The dates are of the year in which they apply, so that any reading of "the same day of the week" agrees."""
    year = datetime.fromtimestamp(concentrator.now(), concentrator.zone).year
    dates = [f"{_last_sunday(year, month):%Y%m%d%H%M%S}000{season}" for month, season in ((2, "W"), (10, "S"))]
    # The concentrator's seasons are now not those of its time zone.
    concentrator.head_end.excused.add("DTC-15.2-season")
    values = [UNSET, UNSET] if rule == "is undefined" else dates
    concentrator.configure(dict(zip(("DstConfW", "DstConfS"), values, strict=True)))


@when(parsers.re(r"T05 sets the concentrator's clock to (?P<moment>20 s before that change|the last Sunday of June)"))
def move_own_clock(concentrator: Concentrator, time_server: tuple[NtpServer, int], moment: str) -> None:
    year = datetime.fromtimestamp(concentrator.now(), concentrator.zone).year
    sunday = _last_sunday(year, 6 if "June" in moment else 2)
    goal = parse_timestamp(f"{sunday:%Y%m%d%H%M%S}000W", concentrator.zone) - 20
    serve_other_time(concentrator, time_server, int(goal - concentrator.now()))
    concentrator.command("T05")
    concentrator.parameters(fresh=True)
    if abs(concentrator.now() - time_server[0].now()) > WITHIN_SECONDS:
        raise Inconclusive("the concentrator did not take the server's time")


@then(parsers.re(r"its clock shows (?P<season>summer|winter) time"))
def clock_shows_season(concentrator: Concentrator, time_server: tuple[NtpServer, int], season: str) -> None:
    answer = taken(concentrator.ask("S12"))
    text, evidence = (
        next((each.fields.get("Fh", "") for each in answer.content("S12")), ""),
        answer.report_evidence("S12"),
    )
    expect(text[-1:], f"the season of Fh {text}").to_be(season[0].upper(), evidence)
    apart = round(concentrator.instant(text, evidence) - time_server[0].now(), 1)
    expect(apart, "Fh against the true time").to_lie_between(-60, 60, "s", evidence)
