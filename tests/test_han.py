import re

import pytest
from conftest import DECLARATIONS, emulated_device
from pymodbus.client import ModbusSerialClient

from meterbench.clients.changes import Changes, UndeclaredChange
from meterbench.clients.han import HanClient, RearmHistory
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.values import StatusControl, flaws_of
from meterbench.specs.han import BY_ADDRESS, EDITIONS, MEASUREMENTS, TYPES, PortKind
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Trace

KINDS = ("eredes-direct", "han-btn-single-phase")


def requests_in(trace):
    """The Modbus requests. A DLMS message starts with its wrapper's version, 00 01."""
    dumps = re.findall(r"bench -> .*\n((?:    .*\n?)+)", trace.read_text())
    return [bytes.fromhex(dump) for dump in dumps if not dump.lstrip().startswith("00 01")]


def reaches_rearm(request):
    start, quantity = int.from_bytes(request[2:4]), int.from_bytes(request[4:6])
    return request[1] in (0x03, 0x04) and 0xD2 in [each & 0xFFFF for each in range(start, start + max(quantity, 1))]


@pytest.fixture
def lab_of(tmp_path, monkeypatch):
    """A lab in which the bench takes a meter on these links for hardware."""
    monkeypatch.setenv("METER_PASSWORD", "12345678")

    def write(*lines):
        (tmp_path / "lab.toml").write_text("\n".join(["format = 1", "[devices.meter]", *lines]))
        return "--lab", "lab.toml"

    return write


def test_every_address_and_measurement_id_is_stated():
    assert list(BY_ADDRESS) == list(range(1, 0xD3))
    assert list(MEASUREMENTS) == list(range(1, 79))


@pytest.mark.parametrize(
    ("edition", "bte", "three_phase", "direct", "count"),
    [
        (2017, False, True, True, 0x86),
        (2020, False, True, True, 0xD1),
        (2024, True, True, True, 0xD2),
        # Annex D2 has 13 registers.
        (2024, True, True, False, 0xD1 - 13),
    ],
)
def test_each_kind_of_meter_has_its_registers(edition, bte, three_phase, direct, count):
    kind = PortKind(EDITIONS[edition], bte, three_phase, direct)
    assert sum(map(kind.has, BY_ADDRESS.values())) == count


def test_the_requests_of_the_specifications_examples():
    assert rtu.read_entries(1, 3, 1).encode()[1:-2] == bytes.fromhex("44 03 01")
    assert rtu.read_entries(1, 0, 1, start=6000).encode()[1:-2] == bytes.fromhex("45 00 00001770 01")
    assert rtu.write_register(0, 7, 1).encode() == bytes.fromhex("00 06 0007 0001 F81A")


def test_the_status_control_bit_by_bit():
    content = bytes([0b1_010_01_11, 200])
    assert StatusControl.from_bytes(content) == StatusControl(1, 2, demand_status=1, resets=3, entries=200)
    assert StatusControl.from_bytes(content).to_bytes() == content


def test_a_time_may_be_unspecified_and_not_out_of_range():
    assert flaws_of(DateTime().to_bytes(), TYPES["clock"]) == []
    wrong = DateTime(year=1999, deviation=721, status=0x40)
    assert len(flaws_of(wrong.to_bytes(), TYPES["clock"])) == 3


def test_an_independent_client_reads_a_register_of_16_bits(rig):
    path = rig.meter("meter", emulated_device("btn-single-phase")).han_link.removeprefix("modbus+serial://")
    with ModbusSerialClient(path, baudrate=9600, timeout=20) as client:
        frequency, missing = (client.read_input_registers(address, count=1, device_id=1) for address in (0x7F, 0x6E))
    assert (frequency.registers, missing.exception_code) == ([500], 2)


@pytest.mark.parametrize("request_hex", ["01 04 0001 FFFF", "01 04 FFFF 00D4", "00 04 00D2 0001", "01 03 00D2 0000"])
def test_no_odd_frame_reaches_the_rearm_register_without_permission(rig, request_hex):
    trace = Trace(rig.clock)
    link = open_link(LinkSettings(rig.meter("meter", emulated_device("bte-direct")).han_link, "meter", trace, 10))
    with pytest.raises(UndeclaredChange):
        HanClient(link, Changes([]), RearmHistory()).attempt(bytes.fromhex(request_hex) + bytes(2), "any bytes")
    link.close()
    assert trace.entries == []


def test_only_cases_that_need_the_supply_permission_read_the_rearm_register(bench, tmp_path):
    """An emulated lab permits everything, so its traces have every request that any run can send."""
    devices = [f'[devices.{name}]\nemulated = true\ndeclaration = "{DECLARATIONS / name}.toml"' for name in KINDS]
    (tmp_path / "lab.toml").write_text("\n".join(["format = 1", "timeouts.reply = 30", *devices]))
    done = bench("run", "--lab", "lab.toml", "--only", "han")
    assert done.status == 0, done.out
    supply = {case["id"] for case in bench("list", "--json").json if "supply" in case["changes"]}
    readers = {path.stem for path in done.folder.glob("traces/*/*") if any(map(reaches_rearm, requests_in(path)))}
    assert {"han-rearm-success", "han-rearm-denied-in-range", "han-rearm-absent-on-btn"} <= readers <= supply


def test_a_lab_without_the_supply_permission_never_reads_the_rearm_register(bench, emulate, lab_of):
    served = emulate("bte-direct")
    lab = lab_of(
        f'declaration = "{DECLARATIONS / "eredes-direct.toml"}"',
        f'link = "{served["link"]}"',
        f'han.link = "{served["han"]}"',
        'secrets.management.password = "env:METER_PASSWORD"',
        'allow = ["settings"]',
    )
    only = [part for each in ("HAN-5.2", "HAN-5.4.1.1", "EREDES-R130", "EREDES-R132") for part in ("--only", each)]
    done = bench("run", *lab, *only, "--only", "han-register-form")
    requests = [each for path in done.folder.glob("traces/*/*") for each in requests_in(path)]
    assert (done.verdicts["han-rearm-success"], done.verdicts["han-access-bits[prime]"]) == ("not-run", "pass")
    assert rtu.read_registers(1, 0xD1).encode() in requests
    assert not any(map(reaches_rearm, requests))


@pytest.mark.parametrize("meter", ["bte-transformer", "btn-single-phase", "btn-2017"])
def test_a_port_that_is_known_by_its_link_alone_is_read_and_not_changed(bench, emulate, meter):
    only = [part for each in ("HAN-5.6.3", "HAN-5.6.6", "HAN-5.6.9", "HAN-5.4.2") for part in ("--only", each)]
    done = bench("run", "--profile", "han", "--link", emulate(meter)["han"], *only)
    assert not {"fail", "error"} & set(done.verdicts.values()), done.out
    assert done.verdicts["han-register-form[instantaneous-values]"] == done.verdicts["han-entries-order"] == "pass"
    functions = {each[1] for path in done.folder.glob("traces/*/*") for each in requests_in(path)}
    assert functions == {0x04, 0x44, 0x45}


def test_the_other_order_of_access_bits_only_warns(bench, tmp_path):
    device = f'declaration = "{DECLARATIONS / "eredes-direct.toml"}"\nemulated = true\nvariants = ["han-low-bit-first"]'
    (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts.reply = 30\n[devices.meter]\n{device}")
    done = bench("run", "--lab", "lab.toml", "--only", "HAN-5.2", "--only", "han-register-form")
    assert done.status == 0, done.out
    warned = {case["id"] for case in done.record["cases"] if case["warnings"]}
    assert warned == {"han-access-bits[prime]", "han-access-bits[not-prime]"}


def test_a_btn_meter_of_2024_passes(bench, tmp_path):
    declaration = (DECLARATIONS / "han-btn-2017.toml").read_text().replace("han-edition = 2017", "han-edition = 2024")
    (tmp_path / "btn.toml").write_text(declaration)
    (tmp_path / "lab.toml").write_text('format = 1\n[devices.meter]\nemulated = true\ndeclaration = "btn.toml"')
    done = bench("run", "--lab", "lab.toml", "--only", "EREDES-R125", "--only", "EREDES-R126", "--only", "HAN-5.6")
    assert done.status == 0, done.out
    assert done.verdicts["han-measurement-ids[49,66,energies-by-phase]"] == "pass"
    assert done.verdicts["han-measurement-ids[67,78,demands]"] == "not-applicable"
