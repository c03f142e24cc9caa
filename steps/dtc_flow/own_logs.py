"""The logs that a concentrator keeps of its load (G12) and of its FTP transfers (G13)."""

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.results.checks import Inconclusive, expect
from steps.dtc_flow.requests import Timeframe, shown_times, times_of
from steps.dtc_flow.retries import TOLERANCE_SECONDS
from steps.flow import expect_delivered, taken

_PERCENTAGES = ("Cpu", "Ram", "Flash", "PerStor", "TmpStor", "Plc")


@when("the head end requests the G12 of that timeframe", target_fixture="transaction")
def request_performance(concentrator: Concentrator, timeframe: Timeframe) -> Transaction:
    return taken(concentrator.ask("G12", start=timeframe.start, end=timeframe.end))


@then("it has records of that timeframe alone, each of another time, with percentages from 0 to 100")
def performance_is_sound(concentrator: Concentrator, transaction: Transaction, timeframe: Timeframe) -> None:
    expect_delivered(transaction, "G12")
    records, evidence = transaction.content("G12"), transaction.report_evidence("G12")
    if not records:
        raise Inconclusive(
            "the concentrator has no record of this timeframe; 11.15 does not say how often it makes one"
        )
    assert timeframe.start is not None and timeframe.end is not None
    times = times_of(concentrator, records, evidence)
    outside = [each for each in times if not timeframe.start <= each <= timeframe.end]
    expect(shown_times(concentrator, outside), "records outside the timeframe").to_be([], evidence)
    expect(len(set(times)), "different times").to_be(len(times), evidence)
    values = [(name, each.fields[name]) for each in records for name in _PERCENTAGES if name in each.fields]
    wrong = [f"{name}={value}" for name, value in values if not (value.isdecimal() and int(value) <= 100)]
    expect(wrong[:5], "percentages out of range").to_meet(bool(values) and not wrong, "none", evidence)


def _transfers(concentrator: Concentrator, transaction: Transaction) -> tuple[list[dict[str, str]], Transaction]:
    """Those whose file is named after the request."""
    sent = concentrator.sent_at(transaction)
    answer = taken(concentrator.ask("G13", start=sent - 60))
    expect_delivered(answer, "G13")
    mark = f"_{transaction.request_id:X}_"
    return [each.fields for each in answer.content("G13") if mark in each.fields.get("File", "").upper()], answer


@then("G13 then has the upload of that file, with its size, its user and its time")
def upload_is_logged(concentrator: Concentrator, transaction: Transaction) -> None:
    files = transaction.reports(transaction.name)
    if len(files) != 1:
        raise Inconclusive(f"the request brought {len(files)} files")
    found, answer = _transfers(concentrator, transaction)
    evidence = answer.report_evidence("G13")
    expect([f"{each.get('Action')} {each.get('Result')}" for each in found], "its transfers").to_be(
        ["Put Success"], evidence
    )
    fields = found[0]
    expect(fields.get("User"), "User").to_be(concentrator.head_end.ftp_user, evidence)
    # The example of 11.16 has no Size.
    expect(fields.get("Size"), "Size").to_be_one_of([str(files[0].size), None], evidence)
    came = concentrator.own_time(files[0].entry.time)
    late = round(concentrator.instant(fields.get("Fhf") or fields.get("Fhi", ""), evidence) - came, 1)
    expect(late, "the last attempt against the file's arrival").to_lie_between(-30, 30, "s", evidence)


@then(
    parsers.parse(
        "G13 then has a failed upload of that file, with {seconds:d} s or more from the first attempt to the last"
    )
)
def failure_is_logged(concentrator: Concentrator, transaction: Transaction, seconds: int) -> None:
    found, answer = _transfers(concentrator, transaction)
    evidence = answer.report_evidence("G13")
    expect([f"{each.get('Action')} {each.get('Result')}" for each in found], "its transfers").to_be(
        ["Put Failed"], evidence
    )
    first, last = (concentrator.instant(found[0].get(name, ""), evidence) for name in ("Fhi", "Fhf"))
    expect(round(last - first, 1), "Fhi to Fhf").to_lie_between(seconds - TOLERANCE_SECONDS, None, "s", evidence)


@then("G13 then has that download")
def download_is_logged(concentrator: Concentrator, order: Transaction) -> None:
    fetched = [path.rpartition("/")[2] for server in concentrator.head_end.ftp_servers for path in server.downloads]
    if not fetched:
        raise Inconclusive("the concentrator fetched no file")
    concentrator.wait_until_up()
    answer = taken(concentrator.ask("G13", start=concentrator.sent_at(order) - 60))
    found = [each.fields for each in answer.content("G13") if each.fields.get("File", "").endswith(fetched[-1])]
    transfers = [f"{each.get('Action')} {each.get('Result')}" for each in found]
    listed = expect(transfers, f"the transfers of {fetched[-1]}")
    listed.to_meet("Get Success" in transfers, "Get Success", answer.report_evidence("G13"))
