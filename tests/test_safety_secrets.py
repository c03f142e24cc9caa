"""No key or password is in anything that a run writes."""

import base64
import gzip
import json
import re
import signal
import zlib
from collections import Counter
from contextlib import closing, suppress

import pytest
from conftest import free_port
from hardware_bench import (
    EVERY_CHANGE,
    FTP_PASSWORD,
    KEYS,
    PASSWORD,
    SECRETS,
    HardwareBench,
    declared,
    serving,
)
from hardware_readings import (
    KEY_CHANGE,
)

from meterbench.protocols.dlms.security_setup import wrap_key

pytest_plugins = ["hardware_fixtures"]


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
