"""The arrangements for a real concentrator, rehearsed with emulators."""

import os
import ssl
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from conftest import DECLARATIONS, emulated_device, free_port, meter_at

from meterbench.clients.changes import Changes, UndeclaredChange
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import record_judged
from meterbench.clock import VirtualClock, WallClock
from meterbench.lab.equipment.rs485 import Rs485Line
from meterbench.lab.lab_file import Timeouts, read_lab
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.runner.concentrator_rig import attachments, start_concentrator
from meterbench.runner.rig import Rig
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.vocabulary import Change
from meterbench.transports import ftp, http
from meterbench.transports.errors import Unreachable
from meterbench.transports.link import LinkSettings
from meterbench.transports.tls import loopback_tls
from meterbench.transports.trace import Trace
from meterbench.user_input import UsageError

LABS = DECLARATIONS.parent


@pytest.fixture
def held():
    """An emulated concentrator with no meters, as a step holds it, and the trace."""
    device, trace = emulated_device("concentrator"), Trace(VirtualClock())
    with ExitStack() as stack:
        rig = Rig(stack, trace, Timeouts())
        head_end = rig.start_head_end("dtc", device)
        link = LinkSettings(start_concentrator(rig, device, [], head_end.urls).link, "dtc", trace, 30)
        yield Concentrator(device.id, link, head_end, Changes([Change.SETTINGS]), device.zone, 300), trace
        assert rig.crashes() == []


def lab_with(folder, *lines):
    declaration = f'declaration = "{DECLARATIONS.as_posix()}/concentrator.toml"'
    head = ["format = 1", "[devices.dtc]", declaration, 'id = "ABC0000000001"']
    (folder / "lab.toml").write_text("\n".join([*head, *lines]))
    return folder / "lab.toml"


def meter_lines(meter_id, *lines):
    declaration = f'declaration = "{DECLARATIONS.as_posix()}/eredes-direct.toml"'
    return ["[[devices.dtc.meters]]", f'id = "{meter_id}"', declaration, *lines]


def serve_concentrator(emulate, *arguments):
    soap, ftp_port = free_port(), free_port()
    account = f"ftp://meterbench:meterbench@127.0.0.1:{ftp_port}"
    served = emulate("dtc", *arguments, "--head-end", f"http://127.0.0.1:{soap}/1", "--ftp", account)
    return served, soap, ftp_port


def test_a_smoke_case_on_the_wall_clock_with_meters_attached_by_b38(bench, emulate, tmp_path):
    served, soap, ftp_port = serve_concentrator(emulate, "--lab", str(LABS / "concentrator-alone.toml"))
    text = (
        (LABS / "concentrator-on-loopback.toml").read_text().replace('"declarations/', f'"{DECLARATIONS.as_posix()}/')
    )
    text = text.replace("http://127.0.0.1:18080/WS_DC/WS_DC.asmx", served["link"]).replace("18081", str(soap))
    (tmp_path / "lab.toml").write_text(text.replace("12121, 12122", str(ftp_port)))
    done = bench("run", "--lab", "lab.toml", "--suite", "smoke", "--only", "dtc-b03-several-meters")
    assert done.verdicts == {"dtc-b03-several-meters": "pass"}, done.out
    trace = next(done.folder.rglob("dtc-b03-several-meters*")).read_text()
    assert "Order B38" in trace and "Order B06" in trace and 'MeterComTech="4"' in trace


def test_meters_on_plc_alone_run_the_cases_that_need_no_link_to_them(bench, emulate, tmp_path):
    served, soap, ftp_port = serve_concentrator(emulate)
    lab = lab_with(
        tmp_path,
        f'link = "{served["link"]}"',
        f"head_end = {{ soap_port = {soap}, ftp_ports = [{ftp_port}] }}",
        *meter_lines(served["meter"].split()[0], "plc_only = true"),
    )
    lab.write_text(lab.read_text().replace("ABC0000000001", served["id"]))
    only = ("dtc-request-all-meters", "dtc-soap-calls", "dtc-request-each-entry-once", "dtc-request-other-reason")
    done = bench("run", "--lab", "lab.toml", *(word for case in only for word in ("--only", case)))
    reasons = {case["id"]: (case["verdict"], case["reason"]) for case in done.record["cases"]}
    assert reasons["dtc-soap-calls"][0] == "pass", done.out
    assert [reasons[case][0] for case in only if case != "dtc-soap-calls"] == ["not-run"] * 3
    assert "no DLMS link" in reasons["dtc-request-each-entry-once"][1]
    assert "no tap" in reasons["dtc-request-other-reason"][1]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")
def test_two_meters_share_an_rs485_port_and_each_tap_sees_its_own():
    clock, template = WallClock(), emulated_device("concentrator").meters[0]
    with ExitStack() as stack:
        rig = Rig(stack, Trace(clock), Timeouts())
        # Two pseudo-terminals, joined as a cable joins two adapters.
        ours, theirs = rig.reactor.new_terminal(), rig.reactor.new_terminal()
        rig.reactor.watch(ours.descriptor, lambda: theirs.write(ours.read()))
        rig.reactor.watch(theirs.descriptor, lambda: ours.write(theirs.read()))
        devices = [
            template.model_copy(
                update={
                    "id": f"MBH00000001{address}",
                    "attach": "rs485",
                    "equipment": {"rs485": Rs485Line(address=address, port=ours.path)},
                }
            )
            for address in (17, 18)
        ]
        stations = [rig.meter_below("dtc", device) for device in devices]
        links = attachments(rig, stack, stations)
        assert list(links.values()) == ["hdlc+serial://?physical=17", "hdlc+serial://?physical=18"]
        identity = METER_OBJECTS["meter-id"].value
        with closing(meter_at(f"hdlc+serial://{theirs.path}?physical=18", devices[1], clock)) as meter:
            assert meter.get(identity).octets == b"MBH0000000118"
        assert stations[0].tap.requests == []
        assert [each.target for each in stations[1].tap.requests if each.kind == "get"] == [identity]


def test_only_the_files_of_the_benchs_own_tasks_are_judged(held):
    concentrator, trace = held
    broken = b'<Report IdRpt="S05" IdPet="0" Version="3.1.c"><Cnc Id="MBH0000009000"/></Report>'

    def upload():
        ftp.upload(concentrator.head_end.urls[0][1], "MBH0000009000_0_S05_0_20260114100320", broken, 30)
        return trace.entries[-1]

    assert not upload().is_xml
    task = {"TpTar": "7", "TpHi": "20990101000000000W", "TpPer": "00000001000000"}
    concentrator.add_task(Record("TP", task, [Record("TpPro", {"TpReq": "S05"})]))
    assert "DTC-6.4" in [finding.rule for finding in upload().findings]


def test_parameters_and_tasks_are_put_back(held):
    concentrator, _ = held

    def state():
        records = [concentrator.parameters(name, fresh=True) for name in ("S12", "S41")]
        return [(each.fields | {"Fh": ""}, each.children) for each in records]

    before = state()
    concentrator.configure({"RetryFtp": "7", "NumMeters": "3"})
    concentrator.configure({"RetryFtp": "8", "RetryFtp_2": "9"}, "B41")
    concentrator.add_task(Record("TP", {"TpTar": "7", "TpHi": "20990101000000000W", "TpPer": "00000001000000"}))
    assert state() != before
    assert concentrator.changes.undo() == []
    assert state() == before


def test_network_settings_need_their_own_permission(held):
    concentrator, _ = held
    with pytest.raises(UndeclaredChange, match="@changes:network"):
        concentrator.configure({"ipCom": "192.0.2.20"})
    assert concentrator.parameters(fresh=True).fields["ipCom"] == "127.0.0.1"


def test_a_command_for_all_meters_succeeds_where_there_is_none(held):
    concentrator, _ = held
    assert concentrator.command("T02").status is RequestStatus.SUCCESS
    assert concentrator.ask("S05").status is RequestStatus.SUCCESS


def test_the_trace_hides_the_passwords_of_an_order(held):
    concentrator, trace = held
    order = Record("B07", {"FTPPwdReport": "tell-nobody"}, [Record("Pwdsdlms", {"PwdID": "1", "Pwd": "nor-this"})])
    call = concentrator.order_call(5, Message("B07", 5, concentrator.id, [order]).encode())
    entry, judgement = record_judged(trace, "bench", "dtc", call.encode())
    assert judgement.message.content[0].fields["FTPPwdReport"] == "tell-nobody"
    for text in (entry.content.decode(), entry.payload):
        assert "tell-nobody" not in text and "nor-this" not in text and 'PwdID="1"' in text


def test_a_certificate_that_the_lab_does_not_trust_is_refused(rig):
    tls = loopback_tls()
    secure = lambda connected: tls.server.wrap_socket(connected, server_side=True)  # noqa: E731
    url = http.serve(rig.reactor, lambda request: http.Response(200, request.body), secure=secure)
    assert http.post(url, '""', b"hello", 30, tls.client).body == b"hello"
    with pytest.raises(Unreachable, match="certificate"):
        http.post(url, '""', b"hello", 30, ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (['equipment.tls.authority = "absent.pem"'], "there is no file"),
        (['equipment.tls.authority = "lab.toml"'], "not PEM files"),
        (['equipment.tls.key = "lab.toml"'], "go together"),
        (meter_lines("ABC0000000002", "plc_only = true", "emulated = true"), "plc_only"),
        (meter_lines("ABC0000000002", 'link = "tcp://192.0.2.10"', 'attach = "tcp"'), "`attach` needs `tap`"),
        (meter_lines("ABC0000000002", "emulated = true", 'attach = "radio"'), "way to attach a meter"),
    ],
)
def test_a_wrong_arrangement_is_explained(tmp_path: Path, lines, message):
    with pytest.raises(UsageError, match=message):
        read_lab(lab_with(tmp_path, 'link = "https://192.0.2.20/"', *lines))
