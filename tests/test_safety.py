"""What the bench does to a meter in another process when it is killed, or the link fails, or it has no permission."""

import base64
import gzip
import json
import random
import re
import signal
import stat
import zlib
from collections import Counter
from contextlib import ExitStack, closing, suppress
from datetime import datetime

import pytest
from conftest import free_port
from hardware_bench import (
    ENVIRONMENT,
    EVERY_CHANGE,
    FTP_PASSWORD,
    KEYS,
    PASSWORD,
    SECRETS,
    HardwareBench,
    declared,
    launcher,
    serving,
)
from relay import CUT, DROP, HOLD, PASS

from meterbench.clients.association import CLIENT_TITLE
from meterbench.lab.lab_file import read_lab
from meterbench.protocols.dlms import apdu, security
from meterbench.protocols.dlms.acse import AcseApdu
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.security import Ciphered, Keys, SecurityError
from meterbench.protocols.dlms.security_setup import wrap_key
from meterbench.results.stored import read_record
from meterbench.runner.custody import Custody
from meterbench.specs.object_model import object_model

IDIS = object_model("idis")
KEY_CHANGE = "dlms-key-transfer[encryption]"
# A key, a setting, the calendars, the breaker and the clock, in cases that wait for nothing.
MIXED = [
    "dlms-key-transfer[authentication]",
    "dlms-set-blocks",
    "idis-calendar-size",
    "idis-breaker-remote-disconnect[1]",
    "idis-clock-below-limit[60,59]",
]
GLO_SET, GLO_ACTION, AARQ, AARE = 0xC9, 0xCB, 0x60, 0x61
KEY_TRANSFER = bytes.fromhex("0040 00002B0000FF 02")


@pytest.fixture(scope="module")
def launching():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        with launcher() as process:
            yield process


@pytest.fixture(scope="module")
def served(launching, tmp_path_factory):
    """Starts each kind of meter once."""
    links = {}
    with ExitStack() as stack:

        def link(declaration, *faults):
            if (declaration, faults) not in links:
                lines, options = [declared(declaration), SECRETS[declaration]], (f"--fault={each}" for each in faults)
                started = stack.enter_context(serving(tmp_path_factory.mktemp("served"), lines, *options))
                links[declaration, faults] = started["link"]
            return links[declaration, faults]

        yield link


@pytest.fixture
def hardware(launching, served, tmp_path):
    with ExitStack() as stack:

        def connect(declaration="idis", *faults):
            bench = HardwareBench(launching, tmp_path, declaration, served(declaration, *faults))
            stack.enter_context(closing(bench.relay))
            stack.callback(bench.tidy_up)
            return bench

        yield connect


def state_of(bench):
    """It is read with the lab's keys, so it also shows that the meter holds them."""
    setting = read_lab(bench.folder / "lab.toml").devices["meter"].declaration.samples.setting.target
    objects = [each for each in IDIS.values() if each.interface.id in (20, 70)]
    attributes = [each.attribute(name) for each in objects for name in each.interface.attributes]
    with bench.meter() as meter:
        state = {each: meter.read(each).result for each in [setting, IDIS["clock-shift-limit"].value, *attributes]}
        assert sum(isinstance(each, Data) for each in state.values()) > 12
        # Whole quarters of an hour are the meter's zone.
        return state, round((meter.time().wall - datetime.now()).total_seconds() / 30)


def ciphered_in(content):
    message = apdu.decode(content)[0]
    if isinstance(message, AcseApdu) and message.user_information:
        message = apdu.decode(message.user_information)[0]
    return message if isinstance(message, Ciphered) else None


def opened(content):
    """The encryption key under which a request went, its counter, and what it holds."""
    if message := ciphered_in(content):
        for encryption in ("encryption_key", "spare_key"):
            for authentication in ("authentication_key", "spare_key"):
                with suppress(SecurityError):
                    keys = Keys(KEYS[encryption], KEYS[authentication])
                    return encryption, message.counter, security.unprotect(message, keys, CLIENT_TITLE)
    return None, None, b""


def is_key_transfer(_, is_request, content):
    return is_request and KEY_TRANSFER in opened(content)[2]


def after_a_key_transfer():
    """Holds for the first message after the meter has taken a key."""
    sent = []
    return lambda *message: bool(sent) or (is_key_transfer(*message) and sent.append(1))


def assert_no_counter_twice(messages):
    used = Counter(opened(content)[:2] for is_request, content in messages if is_request)
    del used[None, None]
    assert {key for key, _ in used} == {"encryption_key", "spare_key"}
    assert [each for each, count in used.items() if count > 1] == []


def test_without_permission_no_change_is_sent_and_allow_gives_it(hardware):
    bench = hardware()
    bench.write_lab()
    before = state_of(bench)
    done = bench.run(*MIXED, KEY_CHANGE, "dlms-clock")
    assert Counter(done.verdicts.values())["pass"] == 1 and set(done.verdicts.values()) == {"pass", "not-run"}
    requests = [opened(content)[2] or content for is_request, content in bench.relay.seen if is_request]
    hls_reply = bytes.fromhex("000F 0000280000FF 01")
    assert [each for each in requests if each[:1] in (b"\xc1", b"\xc3") and hls_reply not in each] == []
    assert state_of(bench) == before
    done = bench.run("dlms-set-blocks", KEY_CHANGE, options=["--allow", "settings"])
    assert done.verdicts == {"dlms-set-blocks": "pass", KEY_CHANGE: "not-run"}
    done = bench.run("dlms-set-blocks", options=["--allow", "setings"])
    assert (done.status, "did you mean 'settings'" in done.out) == (2, True)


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


def test_another_device_on_the_link_gets_neither_a_case_nor_the_journal(hardware, served):
    bench = hardware()
    before = state_of(bench)
    with bench.meter() as meter:
        name = meter.get(IDIS["device-name"].value).octets.decode()
    bench.write_lab(EVERY_CHANGE, f'identity = "{name}"')
    bench.kill_when(after_a_key_transfer())
    bench.run(KEY_CHANGE)
    bench.relay.aim(served("eredes-direct"))
    bench.relay.reset()
    done = bench.run("dlms-clock")
    assert (done.status, f"the lab file pins {name}" in done.out) == (2, True), done.out
    bench.write_lab(EVERY_CHANGE)
    assert (bench.restore().status, len(bench.journals())) == (3, 1)
    assert not any(ciphered_in(content) for _, content in bench.relay.seen)
    bench.relay.aim(bench.link)
    assert (bench.restore().status, state_of(bench)) == (0, before)


def test_two_runs_cannot_hold_one_device(hardware):
    bench = hardware()
    with Custody(read_lab(bench.folder / "lab.toml")):
        done = bench.run("dlms-clock")
    assert (done.status, "another run holds" in done.out, bench.relay.seen) == (2, True, [])


def test_wrong_passwords_stay_under_the_lock_out_count_across_runs(hardware):
    bench = hardware("eredes-direct")
    bench.write_lab(EVERY_CHANGE, "lockout.attempts = 4")
    first, second = (Counter(bench.run("DLMS-authentication").verdicts.values()) for _ in range(2))
    assert (first["pass"], second["pass"]) == (2, 0) and first["not-run"] > 3
    assert sum(content[0] == AARE and apdu.decode(content)[0].result != 0 for _, content in bench.relay.seen) == 2


@pytest.mark.parametrize("fate", [DROP, HOLD, CUT])
@pytest.mark.parametrize("faults", [(), ("password-end-unchecked",)], ids=["sound", "faulty"])
def test_a_lost_answer_to_a_wrong_password_never_gives_the_wrong_verdict(hardware, faults, fate):
    bench, case, wrong = hardware("eredes-direct", *faults), "dlms-wrong-password[management]", []
    bench.write_lab(EVERY_CHANGE, reply=1)

    def once(number, is_request, content):
        wrong.extend([number] * (PASSWORD[:-1] in content and PASSWORD not in content))
        # A meter that took the password is next asked for a value, and that answer decides.
        return fate if wrong and number == wrong[0] + (3 if faults else 1) else PASS

    bench.relay.reset(once)
    (record,) = bench.run(case).record["cases"]
    assert record["verdict"] in (("fail", "inconclusive") if faults else ("pass", "inconclusive"))
    assert "run twice" in record["warnings"][0]


@pytest.mark.parametrize("faults", [(), ("password-end-unchecked",)], ids=["sound", "faulty"])
def test_a_link_that_fails_at_random_never_gives_the_wrong_verdict(hardware, faults):
    bench, chance = hardware("eredes-direct", *faults), random.Random(9646)
    bench.write_lab(EVERY_CHANGE, reply=1)
    chosen = ["dlms-wrong-password", "dlms-get-no-such-attribute", "dlms-aarq-refused"]
    # The first messages are those of the first contact, whose failure would leave no case to judge.
    bench.relay.reset(lambda n, *_: chance.choices([PASS, DROP, HOLD, CUT], [96, 1, 1, 2])[0] if n > 30 else PASS)
    done = bench.run(*chosen)
    assert "inconclusive" in done.verdicts.values() and "pass" in done.verdicts.values(), done.out
    for case, verdict in done.verdicts.items():
        true = "fail" if faults and "wrong-password" in case else "pass"
        assert verdict in (true, "inconclusive", "not-applicable"), done.out


def test_a_link_that_dies_is_never_the_meters_fail_or_pass(hardware):
    bench, case = hardware(), "idis-breaker-remote-disconnect[1]"
    before = state_of(bench)
    bench.relay.reset(lambda number, *_: PASS)
    bench.run(case)
    command = max(
        n for n, (_, each) in enumerate(bench.relay.seen) if opened(each)[2][3:12].hex() == "0046000060030aff01"
    )
    for point in (command - 4, command, command + 1):
        bench.relay.reset(lambda number, *_, point=point: CUT if number >= point else PASS)
        assert bench.run(case).verdicts == {case: "inconclusive"}
        bench.relay.reset()
        assert (bench.restore().status, state_of(bench)) == (0, before)


def readings_of(content):
    """The content, and all that is packed in it."""
    yield content
    for packed in re.findall(rb"[A-Za-z0-9+/]{40,}={0,2}", content):
        with suppress(ValueError):
            raw = base64.b64decode(packed)
            for unpack in (gzip.decompress, zlib.decompress, lambda each: zlib.decompress(each, -15)):
                with suppress(OSError, EOFError, zlib.error):
                    yield from readings_of(unpack(raw))


def leaks(done, secrets, expected_in_report):
    files = {path: path.read_bytes() for path in done.folder.rglob("*") if path.is_file()}
    assert any(expected_in_report in each for each in list(readings_of(files[done.folder / "report.html"]))[1:])
    assert any("allure-results" in path.parts and expected_in_report in each for path, each in files.items())
    found = set()
    for place, content in {**files, "output": done.out.encode()}.items():
        for reading in readings_of(content):
            as_hex = re.sub(rb"\\n|[\s=]", b"", reading).lower()
            found |= {(str(place), each) for each in secrets if each in reading or each.hex().encode() in as_hex}
    return found


def test_no_key_is_in_any_output(hardware):
    bench = hardware()
    done = bench.run(KEY_CHANGE, "dlms-key-transfer-refused", "idis-key-change-answer")
    assert Counter(done.verdicts.values())["pass"] >= 4, done.out
    wrapped = [wrap_key(each, KEYS["master_key"]) for each in KEYS.values()]
    assert leaks(done, [*KEYS.values(), *wrapped], b"key_transfer") == set()


def test_no_password_is_in_any_output_of_a_fail(hardware):
    bench = hardware("eredes-direct", "password-end-unchecked")
    done = bench.run("dlms-wrong-password", "dlms-short-password", "interop")
    assert done.status == 1 and any(PASSWORD in content for _, content in bench.relay.seen)
    assert leaks(done, [PASSWORD[:-1]], b"AARQ as client") == set()


@pytest.fixture
def substation(launching, tmp_path):
    """A concentrator with a secure meter under it. The relay is on the bench's own link to that meter."""
    soap, ftp = free_port(), free_port()
    meter = [declared("eredes-secure"), 'id = "MBH0000000104"', SECRETS["eredes-secure"]]
    concentrator = [declared("concentrator"), 'id = "MBH0000009000"']
    head_end = f"--head-end=http://127.0.0.1:{soap}/1", f"--ftp=ftp://reports:{FTP_PASSWORD.decode()}@127.0.0.1:{ftp}"
    with serving(tmp_path, [*concentrator, "[[devices.served.meters]]", "emulated = true", *meter], *head_end) as shown:
        bench = HardwareBench(launching, tmp_path, "eredes-secure", shown["meter"].split()[1])
        account = 'ftp_user = "reports", ftp_password = "env:FTP_PASSWORD"'
        bench.write_devices(
            *["[devices.dtc]", *concentrator, f'link = "{shown["link"]}"', EVERY_CHANGE],
            f"head_end = {{ soap_port = {soap}, ftp_ports = [{ftp}], {account} }}",
            *["[[devices.dtc.meters]]", *meter, f'link = "{bench.relay.url}"', EVERY_CHANGE],
        )
        with closing(bench.relay):
            yield bench


def test_a_kill_after_a_b32_is_put_right_and_no_output_holds_a_secret_of_the_orders(substation):
    bench, case = substation, "dtc-b32[LLS-GEN,-GUEK-GEN,-GAK-GEN,00001110,00000000]"

    def new_keys():
        entries = (entry for path in bench.journals() for entry in json.loads(path.read_text())["entries"])
        possible = (values for each in entries for values in (each["remedy"] or {}).get("possible", {}).values())
        return [bytes.fromhex(values[0]) for values in possible]

    bench.kill_when(lambda *_: new_keys())
    assert bench.run(case).status == -signal.SIGKILL
    sent = new_keys()
    done = bench.restore()
    assert (done.status, len(sent)) == (0, 3), done.out
    assert "put back: the keys of MBH0000000104" in done.out and "put back: the B07 parameters" in done.out
    # The case begins by opening both secure clients with the lab's keys.
    done = bench.run(case)
    assert done.verdicts == {case: "pass"}, done.out
    keys = [*KEYS.values(), *(each for each in sent if len(each) == 16)]
    secrets = [*sent, *keys, *(wrap_key(each, KEYS["master_key"]) for each in keys), PASSWORD, FTP_PASSWORD]
    assert leaks(done, secrets, b"KeyVal") == set()
