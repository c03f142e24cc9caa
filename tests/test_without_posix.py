"""Work on hardware needs nothing that only POSIX has. The meter is in another process, which has it all."""

import os
import re
import sys
from pathlib import Path

import pytest
from hardware_bench import ENVIRONMENT, EVERY_CHANGE, SECRETS, declared, serving

PROGRAM = (sys.executable, "-X", "warn_default_encoding", Path(__file__).with_name("without_posix.py"))
CASES = ("dlms-key-transfer[encryption]", "dlms-set-blocks")
UNLAWFUL_ON_WINDOWS = re.compile(r'(?i)[<>:"\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)')


@pytest.fixture
def command(bench, monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    # As on Windows: a legacy code page for redirected output, and no time zones but those of the package tzdata.
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONTZPATH": ""}
    return lambda *arguments: bench(*arguments, program=PROGRAM, env=environment, errors="replace")


def write_lab(folder, link):
    lines = ["format = 1", "timeouts.reply = 30", "[devices.com3]", declared("idis"), f'link = "{link}"']
    (folder / "lab.toml").write_text("\n".join([*lines, SECRETS["idis"], EVERY_CHANGE]))


def test_a_meter_on_a_serial_port_is_probed_and_changed(command, tmp_path):
    with serving(tmp_path, [declared("idis"), SECRETS["idis"], 'emulated_link = "hdlc+serial://"']) as printed:
        probed = command("probe", "--link", printed["link"], "--timeout", 30, "--out", "drafts")
        assert (probed.status, probed.err) == (0, ""), probed.out
        write_lab(tmp_path, printed["link"])
        done = command("run", "--lab", "lab.toml", *(f"--only={case}" for case in CASES))
    assert (done.status, done.verdicts) == (0, dict.fromkeys(CASES, "pass")), done.out + done.err
    assert list(tmp_path.glob("state/counters/*")) and list(tmp_path.glob("run/traces/*/*"))
    assert [path for path in tmp_path.rglob("*") if UNLAWFUL_ON_WINDOWS.search(path.name)] == []


def test_a_dry_run_estimates_the_time_with_no_pseudo_terminal(command, tmp_path):
    write_lab(tmp_path, "optical://COM3")
    done = command("run", "--lab", "lab.toml", "--dry-run", *(f"--only={case}" for case in CASES))
    assert re.search(r"Time on hardware: \d", done.out) and "leaves out" not in done.out, done.out + done.err
