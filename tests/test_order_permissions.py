"""The client judges a message to a concentrator by what it says, whatever the step claims."""

import base64
import gzip
from contextlib import ExitStack

import pytest
from conftest import emulated_device

from meterbench.clients.changes import Changes, UndeclaredChange
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.concentrator_lists import SignalList
from meterbench.clients.safety.order_permissions import effects_of
from meterbench.clock import VirtualClock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.stg import soap
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.soap import SoapCall
from meterbench.runner.concentrator_rig import start_concentrator
from meterbench.runner.rig import Rig
from meterbench.specs.dtc import MESSAGES
from meterbench.specs.dtc_changes import FIELDS, ORDERS
from meterbench.specs.dtc_schemas import outline
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

METER = "MBH0000000101"
ALL = " ".join(sorted(Change))
SWITCH = f'<Order IdReq="B03"><Cnc Id="C"><Cnt Id="{METER}"><B03 Order="0"/></Cnt></Cnc></Order>'


def kinds(body, attached=()):
    return " ".join(sorted({kind for effect in effects_of(body, attached) for kind in effect.changes}))


def call(text, operation="Order", argument="Order"):
    return SoapCall(soap.CONCENTRATOR, operation, {"IdPet": "7", "Format": "0", argument: text}).encode()


def order(name, content):
    return call(f'<Order IdReq="{name}"><Cnc Id="C">{content}</Cnc></Order>')


@pytest.mark.parametrize(
    ("name", "content", "needed"),
    [
        ("B07", '<B07 RetryFtp="3" SyncMeter="N"/>', "settings"),
        ("B07", '<B07 SyncMeter="Y"/>', "clock settings"),
        ("B41", '<B41 URLstg="http://192.0.2.1/"/>', "network settings"),
        ("B41", '<B41 URLstg_3="http://192.0.2.1/"/>', "settings"),
        ("B41", '<B41 FTPPwdReport="x"/>', "keys network settings"),
        ("B07", '<B07><Pwdsdlms PwdID="1"/></B07>', "keys settings"),
        ("B07", '<B07><TP TPReset=""/></B07>', "data settings"),
        ("B07", '<B07><TP TPReset="N"><TpPro TpReq="S05"/></TP></B07>', "settings"),
        ("B07", '<B07><TP><TpPro TpReq="S05"/><TpPro TpReq="T07"/></TP></B07>', "clock settings"),
        ("B07", '<B07><TP><TpPro TpReq="S27"/></TP></B07>', "data settings"),
        ("B07", '<B07><cycles><cycle><action class="70" element="1"/></cycle></cycles></B07>', "settings supply"),
        ("B09", '<B09 Usag="1"/>', "settings"),
        ("B09", '<B09 Per="900" Cges="x" SerialAdd="3"/>', "data keys network settings"),
        ("B11", '<B11 Order="T11"/>', ""),
        ("B11", '<B11 Order="T08"/>', "data"),
        ("B11", '<B11 Order="T99"/>', "settings"),
        ("B12", '<B12><get class="70" element="2"/></B12>', ""),
        ("B12", '<B12><set class="1" element="2"/></B12>', "settings"),
        ("B12", '<B12><set class="8" element="2"/><action class="18" element="4"/></B12>', "clock firmware"),
        ("B12", '<B12><action class="9" element="1"/></B12>', "data"),
        ("B12", '<B12><action class="0x46" element="1"/></B12>', ALL),
        ("B28", '<B28 PLOut1="1" ClkSync="0"/>', "clock supply"),
        ("D10", "", "settings"),
        ("B12", '<B03 Order="0"/>', "data supply"),
        ("B99", '<B07 ipCom="192.0.2.1"/>', "network settings"),
        ("B99", "<B99/>", ALL),
    ],
)
def test_an_order_needs_what_its_content_changes(name, content, needed):
    assert kinds(order(name, content)) == needed


@pytest.mark.parametrize(
    "body",
    [
        call(SWITCH),
        call(SWITCH.lower()),
        call(SWITCH.replace("B03", "x:B03").replace('IdReq="x:B03"', "")),
        call(SWITCH.replace('IdReq="B03"', "").partition('0"/>')[0]),
        call(base64.b64encode(gzip.compress(SWITCH.encode())).decode()),
        call(base64.b64encode(SWITCH.encode("utf-16")).decode()),
        call("@").replace(b"@", f"<![CDATA[{SWITCH}]]>".encode()),
        call(SWITCH).decode().encode("utf-16"),
        call(SWITCH).replace(b"</soap:Envelope>", b""),
    ],
    ids=["plain", "small letters", "prefix", "cut short", "gzip", "packed UTF-16", "CDATA", "UTF-16", "open envelope"],
)
def test_no_form_hides_a_disconnection(body):
    assert kinds(body) == "data supply"


def test_what_cannot_be_read_needs_every_kind():
    assert [kinds(each) for each in (b"", b"\x1f\x8b\x00", call("no order"))] == [ALL] * 3


def test_of_the_requests_only_s27_changes_something():
    reports = (name for name in MESSAGES if name not in ORDERS)
    needs = {name: kinds(call(name, "AsynchRequest", "IdRpt")) for name in reports}
    assert {name: needed for name, needed in needs.items() if needed} == {"S27": "data"}


def test_only_the_meters_that_the_lab_attaches_come_and_go_with_no_permission():
    own, other = (f'<Cnt Id="{each}"><B06 Operation="1"/></Cnt>' for each in (METER, "MBH0000000102"))
    removals = (own, own + other, own.replace(METER, ""))
    assert [kinds(order("B06", each), [METER]) for each in removals] == ["", "data", "data"]


def test_the_data_has_every_order_and_no_field_that_the_schemas_lack():
    assert ORDERS.keys() == {name for name in MESSAGES if name[0] in "BD"}
    shapes = (path[-1] for name in ORDERS for root in outline(name).roots.values() for path in root.walk())
    known = {(shape.name.upper(), field.upper()) for shape in shapes for field in shape.fields}
    assert {field for _, field in FIELDS} == {field for element, field in FIELDS if (element, field) in known}


@pytest.fixture
def permitted():
    """Gives a concentrator for a case with these tags."""
    device, trace = emulated_device("concentrator"), Trace(VirtualClock())
    with ExitStack() as stack:
        rig = Rig(stack, trace, Timeouts())
        head_end = rig.start_head_end("dtc", device)
        link = LinkSettings(start_concentrator(rig, device, [], head_end.urls).link, "dtc", trace, 30)
        yield lambda *tags: Concentrator(device.id, link, head_end, Changes(tags), device.zone, 300)


def task_for(work):
    return Record(
        "TP", {"TpTar": "7", "TpHi": "20990101000000000W", "TpPer": "0" * 14}, [Record("TpPro", {"TpReq": work})]
    )


@pytest.mark.parametrize(
    ("deed", "tag"),
    [
        (lambda held: held.order("B28", [meter_part(METER, [Record("B28", {"PLOut1": "1"})])], change=None), "supply"),
        (lambda held: held.command("T08", Change.SETTINGS), "data"),
        (lambda held: held.add_task(task_for("T07")), "clock"),
        (lambda held: held.ask("S27", [METER]), "data"),
        (lambda held: held.service.post(call(SWITCH[:-9]), '""', 5, wrong_on_purpose=True), "supply"),
        (lambda held: SignalList(held).put({"Output 1": {"OutputStatus": "1"}}), "supply"),
    ],
)
def test_a_mistagged_step_sends_no_order_and_neither_does_its_undoing(permitted, deed, tag):
    held = permitted(Change.SETTINGS)
    with pytest.raises(UndeclaredChange, match=f"@changes:{tag}"):
        deed(held)
    assert (held.changes.undo(), held.changes.irreversible) == ([], [])
    sent = [each.content for each in held.service.link.trace.entries if each.target == "dtc"]
    assert [each for each in sent if b"<Order" in each or b"S27" in each] == []


def test_what_a_scheduled_command_does_for_good_is_declared(permitted):
    held = permitted(Change.SETTINGS, Change.DATA)
    held.add_task(task_for("T08"))
    assert held.changes.irreversible == [f"{held.id} has lost its data of all meters"]
