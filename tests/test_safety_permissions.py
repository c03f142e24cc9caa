"""What the bench refuses to do to a meter: without permission, to the wrong one, or near its lock-out."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import datetime

import pytest
from conftest import DECLARATIONS, emulated_device, meter_at
from hardware_bench import (
    EVERY_CHANGE,
    SECRETS,
)
from hardware_readings import AARE, IDIS, KEY_CHANGE, MIXED, after_a_key_transfer, ciphered_in, opened, state_of

from meterbench.clients.changes import UndeclaredChange
from meterbench.clients.limiter import Limiter
from meterbench.clients.safety.lockout import LOCKOUTS, Lockout, LockoutNear
from meterbench.lab.lab_file import read_lab
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.data import Data, DataType, enum, long_unsigned
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.protocols.dlms.services import AccessResult
from meterbench.runner.custody import Custody
from meterbench.specs.vocabulary import Change

pytest_plugins = ["hardware_fixtures"]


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


def test_two_runs_cannot_hold_one_meter_by_two_links(hardware):
    bench = hardware()
    bench.write_lab('identity = "MBH1"')
    (bench.folder / "other.toml").write_text(
        (bench.folder / "lab.toml").read_text().replace(bench.relay.url, bench.link)
    )
    with Custody(read_lab(bench.folder / "other.toml")):
        done = bench.run("dlms-clock")
    assert (done.status, "another run holds the device MBH1" in done.out, bench.relay.seen) == (2, True, [])


def test_each_wrong_password_of_a_step_counts(rig, tmp_path, monkeypatch):
    device = emulated_device("bte-direct")
    link = rig.meter("meter", device).link
    monkeypatch.setitem(LOCKOUTS, (link, device.server_address), Lockout(tmp_path / "failures.json", 4, 3600, False))
    with closing(meter_at(link, device, rig.clock)) as meter:
        meter.will_fail_authentication()
        meter.clients["reading"] = replace(meter.clients["reading"], password=b"mistaken")
        for _ in range(2):
            assert meter.connect("reading").association.request().result != 0
        with pytest.raises(LockoutNear):
            meter.connect("reading")


def test_a_declared_method_that_moves_the_clock_needs_that_permission_and_is_put_back(hardware):
    bench, by_300 = hardware("energa"), "10 01 2C"
    (bench.folder / "own.toml").write_text((DECLARATIONS / "energa.toml").read_text().replace("10 00 00", by_300))
    device = ['declaration = "own.toml"', f'link = "{bench.relay.url}"', SECRETS["energa"], 'allow = ["settings"]']
    bench.write_devices("[devices.meter]", *device)

    def shifts():
        return sum(content.endswith(bytes.fromhex(by_300)) for _, content in bench.relay.seen)

    with bench.meter() as meter:
        lead = meter.time().wall - datetime.now()
    record = next(each for each in bench.run("dlms-action").record["cases"] if each["id"] == "dlms-action")
    assert (record["verdict"], shifts()) == ("not-run", 0) and "changes clock, which the lab" in record["reason"]
    assert bench.run("dlms-action", options=["--allow", "clock"]).verdicts["dlms-action"] == "pass"
    with bench.meter() as meter:
        assert abs((meter.time().wall - datetime.now() - lead).total_seconds()) < 100
    assert shifts() and bench.journals() == []


SHIFT, ONCE = IDIS["clock"].method("shift_time"), execution_times(Recurrence.once(datetime(2030, 1, 1)))


@pytest.mark.parametrize(
    ("kind", "overstep"),
    [
        ("supply", lambda meter: meter.client.invoke(IDIS["breaker-scripts"].method("execute"), long_unsigned(1))),
        ("data", lambda meter: meter.client.invoke(IDIS["billing-scripts"].method("execute"), long_unsigned(1))),
        ("supply", lambda meter: meter.change(IDIS["breaker-scheduler"].attribute("execution_time"), ONCE)),
        (
            "supply",
            lambda meter: meter.client.invoke(IDIS["breaker"].method("remote_disconnect")._replace(class_id=75), None),
        ),
        ("supply", lambda meter: Limiter(meter, IDIS["limiter"])),
        ("firmware", lambda meter: meter.change(IDIS["image-scheduler"].attribute("execution_time"), ONCE)),
        ("keys", lambda meter: meter.change(IDIS["security-setup"].attribute("security_policy"), enum(0))),
        ("clock", lambda meter: meter.client.invoke(SHIFT, Data(DataType.LONG, 60))),
        # Its first block is also that of a shift by nothing.
        ("clock", lambda meter: meter.client.invoke(SHIFT, Data(DataType.LONG, 60), 2)),
    ],
)
def test_settings_do_not_permit_what_is_of_another_kind(rig, kind, overstep):
    device = emulated_device("idis-meter")
    with closing(meter_at(rig.meter("meter", device).link, device, rig.clock, [Change.SETTINGS])) as meter:
        # A shift by nothing is sent, and gets the meter's own answer.
        assert meter.client.invoke(SHIFT, Data(DataType.LONG, 0), 2).result is AccessResult.READ_WRITE_DENIED
        with pytest.raises(UndeclaredChange, match=f"@changes:{kind}"):
            overstep(meter)
