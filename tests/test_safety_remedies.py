"""Each kind of remedy puts a meter back with nothing but the journal's file."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import emulated_device

from meterbench.clients.safety.journal import Entry, Journal
from meterbench.clients.safety.remedies import Lasting
from meterbench.lab.lab_file import Timeouts
from meterbench.runner.restoring import Restorer
from meterbench.transports.trace import Trace

# A case, its remedy, and something that it has changed when it ends.
CASES = [
    ("dlms-key-transfer[encryption]", "key", "management client"),
    ("idis-cip-key-change", "key", "cip client"),
    ("holley-key-master", "key", "management client"),
    ("idis-policy-lowered", "policy", "security-setup.security_policy"),
    ("energa-password-change[reading,management,32]", "password", "reading client"),
    ("energa-han-password-change", "password", "han client"),
    ("idis-alarm-lasting[clock-invalid,1,0]", "stimulus", "stimulus power-reserve"),
    ("idis-calendar-passive", "calendars", "calendar.calendar_name_active"),
    ("eredes-active-power-at-limit", "contract-calendars", "calendar-1.calendar_name_active"),
    ("energa-program-name-event", "timed-calendars", "calendar.calendar_name_active"),
    ("energa-limiter-mean", "energa-active-setting", "power-limit-1.value"),
    ("energa-remote-disconnect[1,connected,disconnected]", "energa-breaker", "breaker.control_state"),
    ("energa-queue-order[request]", "empty-queue", "request-queue.last_enqueued_message_id"),
    ("han-write-address[100]", "han-address", "han"),
    ("idis-valve-log-entries", "submeter", "mbus-client-1.primary_address"),
    ("idis-ntp-shared-secret", "ntp-keys", "ntp-setup.authentication_keys"),
    ("idis-firmware-activate", "firmware", "firmware-version.value"),
    ("eredes-prime-version-scheduled", "prime-version", "prime-version.value"),
    ("idis-pdp-context-events", "on-network", "auto-connect.calling_window"),
]


def test_the_journal_alone_puts_back():
    command = [sys.executable, str(Path(__file__).with_name("journal_only.py")), *(case for case, _, _ in CASES)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900)
    found = {line["case"]: line for line in map(json.loads, done.stdout.splitlines())}
    assert len(found) == len(CASES), done.stderr
    for case, kind, changed in CASES:
        line = found[case]
        assert (line["verdict"], line["left"], line["differs"]) == ("pass", [], []), line
        assert kind in line["kinds"] and changed in line["changed"], line


@pytest.fixture
def journal_of(tmp_path):
    def read(*remedies):
        entries = [{"what": f"thing {n}", "case": "a-case", "remedy": each} for n, each in enumerate(remedies)]
        (tmp_path / "journal.json").write_text(json.dumps({"format": 1, "address": "here", "entries": entries}))
        return Journal.read(tmp_path / "journal.json")

    return read


def test_a_journal_with_only_the_first_fields_is_applied_and_an_unknown_remedy_is_kept(journal_of, rig):
    device = emulated_device("idis-meter")
    device = device.model_copy(update={"link": rig.meter("meter", device).link})
    unknown = {"kind": "of-a-later-release", "device": "meter", "old": [1, 2]}
    journal = journal_of(
        {"device": "", "kind": "breaker", "obis": "0.0.96.3.10.255", "class_id": 70, "state": 0, "mode": 1}
        | {"move_seconds": 5},
        {"device": "", "kind": "clock", "seconds": 7200},
        None,
        unknown,
    )
    outcome = Restorer("meter", device, Timeouts(), Trace(rig.clock)).restore(journal, lambda link: None)
    assert outcome.restored == ["thing 1", "thing 0"]
    assert "'of-a-later-release'" in outcome.left[0] and "cannot put this back" in outcome.left[1]
    journal.add(Entry(what="more", case="", remedy=Lasting()))
    assert json.loads(journal.path.read_text())["entries"][1]["remedy"].items() >= unknown.items()
