"""A run on a meter in another process is killed or interrupted, and the meter is put back."""

import json
import os
import random
import re
import signal
import stat
import subprocess
import sys
from collections import Counter

from hardware_bench import KEYS
from hardware_readings import GLO_SET, KEY_CHANGE, MIXED, after_a_key_transfer, is_key_transfer, opened, state_of
from relay import CUT, PASS

from meterbench.results.stored import read_record

pytest_plugins = ["hardware_fixtures"]


def assert_no_counter_twice(messages):
    used = Counter(opened(content)[:2] for is_request, content in messages if is_request)
    del used[None, None]
    assert {key for key, _ in used} == {"encryption_key", "spare_key"}
    assert [each for each, count in used.items() if count > 1] == []


def test_a_kill_at_each_message_of_a_key_change_ends_with_the_old_key(hardware):
    bench, case = hardware(), "dlms-key-transfer-counter"
    before = state_of(bench)
    assert bench.run(case).verdicts == {case: "pass"}
    everything = list(bench.relay.seen)
    first, last = (number for number, message in enumerate(everything) if is_key_transfer(number, *message))
    held = Counter()
    for point in range(first, last + 3):
        bench.kill_when(lambda number, *_, point=point: number == point)
        assert bench.run(case).status == -signal.SIGKILL
        (journal,) = bench.journals()
        assert stat.S_IMODE(journal.stat().st_mode) == 0o600
        assert KEYS["spare_key"].hex() in journal.read_text()
        killed_at = len(bench.relay.seen)
        done = bench.restore()
        assert (done.status, "put back: the encryption key" in done.out) == (0, True), (point, done.out)
        assert (state_of(bench), bench.journals()) == (before, []), point
        held[any(is_key_transfer(0, *message) for message in bench.relay.seen[killed_at:])] += 1
        everything += bench.relay.seen
    # The meter had the old key at some points, which then was not sent again, and the spare one at others.
    assert held[False] >= 2 and held[True] >= 8
    assert_no_counter_twice(everything)


def test_twenty_kills_of_a_run_lose_no_verdict_and_leave_nothing_changed(hardware):
    bench, chance = hardware(), random.Random(62056)
    before = state_of(bench)
    expected = bench.run(*MIXED).verdicts
    assert set(expected.values()) == {"pass"}
    length, put_back, kept = len(bench.relay.seen), "", 0
    for kill in range(20):
        # One point in each twentieth of the run, so that every case is hit.
        point = chance.randrange(kill * length // 20, (kill + 1) * length // 20)
        bench.kill_when(lambda number, *_, point=point: number == point)
        killed = bench.run(*MIXED)
        assert killed.status == -signal.SIGKILL, (point, killed.out)
        printed = re.findall(r"\] pass +meter +(\S+)", killed.out)
        reached = {case.id for case in read_record(killed.folder).cases if case.verdict == "pass"}
        assert reached >= set(printed) and (killed.folder / "report.html").stat().st_size, point
        kept += len(reached)
        bench.relay.reset()
        if kill % 4:
            done = bench.restore()
        else:
            done = bench("run", "--resume", "run")
            assert done.verdicts == expected, (point, done.out)
            assert len(bench.relay.seen) < length or not reached
            assert not (done.folder / "progress.jsonl").exists()
        assert (done.status, state_of(bench), bench.journals()) == (0, before, []), (point, done.out)
        put_back += done.out
    assert kept > 20
    assert set(re.findall("put back[^\n]*: (?:the )?(clock|calendar|breaker)", put_back)) == {
        "clock",
        "calendar",
        "breaker",
    }


def test_a_restore_that_is_killed_can_be_run_again(hardware):
    bench = hardware()
    before = state_of(bench)
    bench.kill_when(after_a_key_transfer())
    assert bench.run(KEY_CHANGE).status == -signal.SIGKILL
    bench.kill_when(after_a_key_transfer())
    assert bench.restore().status == -signal.SIGKILL
    assert (bench.restore().status, state_of(bench)) == (0, before)


def test_ctrl_c_in_a_key_change_puts_the_key_back_and_the_run_can_go_on(hardware):
    bench = hardware()
    before = state_of(bench)
    bench.kill_when(is_key_transfer, signal.SIGINT)
    done = bench.run(KEY_CHANGE)
    assert (done.status, done.verdicts, bench.journals()) == (3, {KEY_CHANGE: "not-run"}, []), done.out
    assert state_of(bench) == before
    assert bench("run", "--resume", "run", "--only", "dlms-set-blocks").status == 2
    assert bench("run", "--resume", "run").verdicts == {KEY_CHANGE: "pass"}
    assert "holds no run to resume" in bench("run", "--resume", "run").out


def test_a_terminal_that_is_closed_in_a_key_change_leaves_the_old_key_and_a_record(hardware):
    bench, (window, terminal) = hardware(), os.openpty()
    before, still_open = state_of(bench), [window]

    def close_the_window(*message):
        if is_key_transfer(*message) and still_open:
            os.close(still_open.pop())
        return PASS

    bench.relay.reset(close_the_window)
    command = [sys.executable, "-m", "meterbench", "run", "--lab", "lab.toml", "--out", "run", "--only", KEY_CHANGE]
    subprocess.run(command, cwd=bench.folder, preexec_fn=lambda: os.login_tty(terminal), timeout=120)
    os.close(terminal)
    assert (still_open, state_of(bench), bench.journals()) == ([], before, [])
    assert [case.reason for case in read_record(bench.folder / "run").cases] == ["the run was interrupted"]


def test_a_meter_that_is_lost_with_the_spare_key_gets_no_further_case_until_it_is_restored(hardware):
    bench, taken = hardware(), after_a_key_transfer()
    before = state_of(bench)
    bench.relay.reset(lambda *message: CUT if taken(*message) else PASS)
    done = bench.run(KEY_CHANGE, "dlms-set-blocks")
    assert done.verdicts == {KEY_CHANGE: "inconclusive", "dlms-set-blocks": "not-run"}, done.out
    assert (done.status, "NOT RESTORED" in done.out, bench.restore().status) == (3, True, 3)
    bench.relay.reset()
    done = bench("run", "--resume", "run")
    assert (done.status, state_of(bench)) == (0, before), done.out
    assert "put back from the journal: the encryption key" in done.out
    assert "run again by --resume, after inconclusive" in done.out


def test_what_the_journal_cannot_put_back_is_named_and_stops_changes_until_it_is_set_aside(hardware):
    bench = hardware()
    bench.kill_when(lambda _, is_request, content: content[0] == GLO_SET)
    bench.run("dlms-set-blocks")
    (journal,) = bench.journals()
    content = json.loads(journal.read_text())
    content["entries"].append({"what": "the firmware", "case": "idis-firmware"})
    journal.write_text(json.dumps(content))
    assert bench.run("dlms-set-blocks", "dlms-clock").verdicts == {"dlms-set-blocks": "not-run", "dlms-clock": "pass"}
    done = bench.restore()
    assert (done.status, "NOT RESTORED: the firmware" in done.out) == (3, True)
    assert (bench.restore("--forget").status, bench.journals()) == (0, [])
    assert "the firmware" in next(journal.parent.glob("*.forgotten-*")).read_text()
    journal.write_text('{"format": 2}')
    done = bench.run("dlms-set-blocks")
    assert (done.status, f"{journal} has format 2" in done.out) == (2, True)
