"""After a crash, the journal alone puts a concentrator and its meters back.

The steps run against emulators that the lab takes for hardware. The case's own undoing is then dropped.
"""

import json
import signal
import sys
from contextlib import ExitStack, closing, suppress
from functools import partial

import pytest
from conftest import PROJECT, free_port
from hardware_bench import ENVIRONMENT, EVERY_CHANGE, HardwareBench, declared, launcher, serving
from substation_bench import (
    LIGHTING,
    METER_ID,
    OWN_ID,
    PASSWORDS,
    PLAIN,
    SECURE,
    TIMEOUTS,
    Substation,
    clients_of,
)

from meterbench.clients.attachment import attach
from meterbench.clients.breaker import Breaker
from meterbench.clients.changes import Changes
from meterbench.clients.concentrator_lists import (
    AlarmList,
    CampaignList,
    ExclusionList,
    GatewayList,
    IntruderList,
    SignalList,
)
from meterbench.clients.errors import DeviceError
from meterbench.clients.key_manager import KeyManager
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.ntp_server import NtpServer
from meterbench.clients.safety.journal import Journal
from meterbench.clients.safety.remedies import OnTheBench
from meterbench.clients.schedule import Schedule
from meterbench.clock import WallClock
from meterbench.lab.firmware_images import images_for, prime_images_for
from meterbench.lab.lab_file import read_lab
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import SwitchOrder
from meterbench.protocols.stg.timestamps import Period
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import FLEXIBLE_PROFILES, LIGHTING_OUTPUTS
from meterbench.specs.dtc_security import SECRETS as SECRETS_OF_METER
from meterbench.specs.dtc_security import SHARED_KEYS
from meterbench.specs.dtc_supervision import supervision_meter_id
from meterbench.transports import http

sys.path.insert(0, str(PROJECT))

from steps.dtc import (
    campaigns,
    insertion,
    kept_lists,
    meter_actions,
    meter_lists,
    own_firmware,
    prepared_orders,
    prime_firmware,
    secure_settings,
    supervision_orders,
    typical_orders,
    updates,
)
from steps.dtc.contract_values import Contract
from steps.dtc_flow import cycles, own_clock, passwords, scheduling

KILLED_CASE = "dtc-b29-totals"
FOREIGN_TASK = Record(
    "TP",
    {"TpTar": "7", "TpPrio": "3", "TpHi": "20990101000000000W", "TpPer": "00000001000000", "TpMet": ""},
    [Record("TpPro", {"TpReq": "S04", "TpSend": "Y", "TpStore": "Y"})],
)
FOREIGN_CYCLE = Record(
    "cycle",
    {"name": "THEIRS", "period": "60", "immediate": "false", "start": "2099/01/01 00:00"},
    [Record("get", {"obis": "0-0:1.0.0.255", "class": "8", "element": "2"})],
)


@pytest.fixture(scope="module", autouse=True)
def secrets():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        yield


@pytest.fixture
def substation(tmp_path):
    with ExitStack() as stack:
        yield partial(Substation, stack, tmp_path)


def timeless(record):
    fields = {name: text for name, text in record.fields.items() if name not in ("Fh", "Date")}
    return record.tag, fields, [timeless(each) for each in record.children]


def reports(*names, meter_ids=()):
    def state(bench):
        messages = (each.message for name in names for each in bench.dtc.ask(name, meter_ids).reports(name))
        return [(each.settings, list(map(timeless, each.content))) for each in messages]

    return state


def values(*attributes):
    return lambda bench: [bench.meter.get(each) for each in attributes]


def opens(*clients):
    def state(bench):
        opened = []
        for name in clients:
            with suppress(DeviceError):
                bench.meter.associate(name)
                opened.append(name)
        return opened

    return state


def is_read(bench):
    """Whether the concentrator gets into the meter."""
    return bool(bench.dtc.ask("S19", [METER_ID], source="MET").records("S19", METER_ID))


def both(*states):
    return lambda bench: [each(bench) for each in states]


def own_entries(bench):
    """What a utility has put there, and a case must not lose."""
    bench.dtc.apply(Record("B07", children=[FOREIGN_TASK, Record("cycles", children=[FOREIGN_CYCLE])]))
    IntruderList(bench.dtc).put({"40:40:22:00:00:01": {"Operation": "1"}})
    GatewayList(bench.dtc).put({"GW1": {"IPGW": "192.0.2.1", "Port": "4059", "Mode": "SN"}})


def set_parameters(bench):
    bench.dtc.configure({"RetryFtp": "7", "NumMeters": "3"})
    bench.dtc.configure({"RetryFtp": "8", "RetryFtp_2": "9"}, "B41")


def replace_tasks(bench):
    schedule = Schedule(bench.dtc)
    scheduling.reset_tasks(bench.dtc, schedule)
    schedule.add(["S05"], Period(days=1), [METER_ID], lead=3600)


def replace_cycles(bench):
    cycles.program_cycle(bench.dtc, [METER_ID], "meter 1", "9", None)


def change_lists(bench):
    IntruderList(bench.dtc).put({"0": {"Operation": "0"}})
    kept_lists.replace_gateways(GatewayList(bench.dtc), 2)
    ExclusionList(bench.dtc).put({METER_ID: {"ExcList": "1"}})
    AlarmList(bench.dtc).put({"1/19": {"AlFilter": "1"}})
    SignalList(bench.dtc).put({"Output 1": {"OutputStatus": "1"}})
    campaigns.set_period(CampaignList(bench.dtc), 1, "1111111")


def shut_out_meter(bench):
    meter_lists.meters_are_active(bench.dtc, MeterDatabase(bench.dtc), [METER_ID])
    IntruderList(bench.dtc).put({meter_lists.mac_of(bench.meter): {"Operation": "1"}})


def insert_meter(bench):
    database = MeterDatabase(bench.dtc)
    meter_lists.meters_are_active(bench.dtc, database, [METER_ID])
    insertion.insert_meter(bench.dtc, database, [METER_ID], bench.station.plc_link, "the meter", "MeterComTech=1")


def move_clock(bench):
    server = NtpServer(bench.rig.reactor, bench.dtc.service.link.trace, "dtc", "127.0.0.1")
    own_clock.serve_other_time(bench.dtc, (server, server.listen(0)), 7200)
    bench.dtc.command("T05")


def hours_ahead(bench):
    return round((bench.dtc.now() - bench.dtc.clock.now()) / 3600, 2)


def change_passwords(bench):
    passwords.give_passwords(bench.dtc, bench.meter, passwords.change_passwords(bench.dtc, bench.meter), "every maker")


def typical(name):
    def deed(bench):
        prepared = prepared_orders.PreparedOrder()
        typical_orders.prepare_typical(prepared, bench.dtc, bench.meter, name)
        bench.dtc.order(name, [meter_part(METER_ID, prepared.first.records)], [METER_ID])

    return deed


def contracts(bench):
    both_contracts = [Contract(bench.meter, number) for number in (1, 2)]
    return [(each.in_force(), each.calendar.read("active"), each.calendar.read("passive")) for each in both_contracts]


def switch_light(bench):
    is_on = bench.meter.get(LIGHTING_OUTPUTS[1]["relay"]).integer
    meter_actions.prepare_b28(prepared_orders.PreparedOrder(), bench.dtc, bench.meter, f"PLOut1 {1 + bool(is_on)}")


def set_supervision(bench):
    supervision_orders.set_parameters(bench.dtc, {}, [["Ip", "800", "1200"]])


def update_meter(bench):
    lab = bench.device.meters[0]
    update = updates.MeterUpdate(bench.meter, images_for(lab), updates.versions_of(bench.meter))
    update.prepare(lab, TIMEOUTS)
    bench.meter.close()
    start, path = bench.dtc.timestamp(bench.dtc.now()), updates.offer(bench.dtc, update.images.update)
    record = Record("B05", {"ActDate": start, "Firmware": path, "ActProt": "DLMS", "Mult": "UN"})
    bench.dtc.order_meters("B05", {METER_ID: record})


def update_module(bench):
    update = updates.MeterUpdate(bench.meter, prime_images_for(bench.device.meters[0]), versions(bench))
    prime_firmware.update_module(bench.dtc, bench.meter, prime_firmware.PrimeUpdate(update, None), bench.device)


def versions(bench):
    return updates.versions_of(bench.meter)


def update_concentrator(bench):
    update = own_firmware.prepare_own_update(bench.dtc, bench.device)
    own_firmware.update_concentrator(bench.dtc, update, [], "the image", None)
    bench.dtc.wait_until_up()


def key_manager(bench):
    manager = KeyManager(bench.dtc, MeterKeys(bench.meter))
    manager.take_charge()
    return manager


def change_keys(bench):
    manager = key_manager(bench)
    manager.share(manager.new_values(SHARED_KEYS, "shared"))
    record = manager.update_record(manager.new_values(SECRETS_OF_METER.values()) | manager.shared, bench.dtc.window())
    bench.dtc.order_meters("B32", {METER_ID: record})


def reset_keys(bench):
    key_manager(bench).keys.will_be_reset()
    bench.meter.close()
    bench.station.provider("key-reset", "done")


def change_optical_passwords(bench):
    with closing(bench.meter.beside()) as port:
        optical = secure_settings.OpticalPasswords(port, key_manager(bench).keys)
        secure_settings.send_passwords(bench.dtc, bench.meter, optical, "LLSRead, LLSMng")


SECURE_CLIENTS = both(opens("secure-general", "secure-broadcast"), is_read)
COLUMNS = values(*(each.capture_objects for each in FLEXIBLE_PROFILES.values()))
# By name: the meter, the change, what shows it, and the kinds of remedy that it is there for.
CRASHES = {
    "parameters": (PLAIN, set_parameters, reports("S12", "S41"), "parameters"),
    "tasks": (PLAIN, replace_tasks, reports("S12"), "task counter-order"),
    "cycles": (PLAIN, replace_cycles, reports("S12"), "counter-order"),
    "lists": (PLAIN, change_lists, reports("S10", "P10", "P08", "S36", "S37", "P09"), "list-entries"),
    "a new port": (PLAIN, lambda bench: GatewayList(bench.dtc).listen_on("4444"), reports("P10"), "counter-order"),
    "an intruder": (PLAIN, shut_out_meter, both(reports("S10"), is_read), "active-meter"),
    "a way to a meter": (PLAIN, insert_meter, reports("S24"), "inserted-meter"),
    "the clock": (PLAIN, move_clock, both(hours_ahead, reports("S12")), "own-clock"),
    "passwords": (PLAIN, change_passwords, both(opens("reading", "management"), is_read), "password counter-order"),
    "supervision": (PLAIN, set_supervision, reports("S06", meter_ids=[supervision_meter_id(OWN_ID)]), "counter-order"),
    "limits": (PLAIN, typical("B02"), contracts, "contract-in-force"),
    "contracts": (PLAIN, typical("B04"), contracts, "contract-in-force calendars"),
    "columns": (PLAIN, typical("B29"), COLUMNS, "values counter-order"),
    "a lighting relay": (LIGHTING, switch_light, values(LIGHTING_OUTPUTS[1]["relay"]), "lighting-relay"),
    "a meter's firmware": (PLAIN, update_meter, versions, "firmware-below"),
    "a PRIME module's firmware": (PLAIN, update_module, versions, "prime-firmware"),
    "its own firmware": (PLAIN, update_concentrator, reports("S12"), "own-firmware"),
    "keys": (SECURE, change_keys, SECURE_CLIENTS, "secure-keys broadcast-keys"),
    "a key reset": (SECURE, reset_keys, SECURE_CLIENTS, "secure-keys"),
    "optical passwords": (SECURE, change_optical_passwords, opens("reading", "management"), "optical-passwords"),
}


def kinds_in(journal):
    return {each["remedy"]["kind"] for each in json.loads(journal.read_text())["entries"]}


def has_ended_order(journal):
    return OnTheBench().kind in kinds_in(journal)


@pytest.mark.parametrize(("meter", "change", "state", "remedies"), CRASHES.values(), ids=CRASHES)
def test_the_journal_alone_puts_back(substation, meter, change, state, remedies):
    lab = substation(meter)
    lab.do(own_entries)
    before = lab.do(state)
    lab.crash_after(change)
    assert lab.do(state) != before
    assert kinds_in(lab.journal) >= set(remedies.split())
    assert lab.restore().left == []
    assert lab.do(state) == before
    assert not lab.journal.exists()


def test_an_attached_meter_is_removed(substation):
    lab = substation(attached=True)
    before = lab.do(reports("S24"))
    lab.crash_after(lambda bench: attach(bench.dtc, {METER_ID: lab.station.plc_link}))
    assert lab.do(reports("S24")) != before
    assert lab.restore().restored == [f"the meter table of {OWN_ID}"]
    assert lab.do(reports("S24")) == before


@pytest.mark.parametrize(("restores", "end"), [(True, "connected"), (False, "disconnected")])
def test_a_disconnection_that_is_still_being_retried_is_cancelled(substation, restores, end):
    def breaker(bench):
        return Breaker(bench.meter, METER_OBJECTS["breaker"], lab.clock)

    def disconnect(bench):
        breaker(bench).remember()
        bench.station.provider("plc-link", "cut")
        bench.dtc.switch([METER_ID], SwitchOrder(0))
        lab.clock.sleep(5)

    lab = substation()
    lab.do(lambda bench: bench.dtc.set_parameters({"RetryDisconMeterOrder": "5", "TimeRetryIntervalOrder": "100"}))
    lab.crash_after(disconnect)
    assert not restores or lab.restore().left == []
    with lab.bench() as bench:
        lab.station.provider("plc-link", "up")
        lab.clock.sleep(400)
        assert breaker(bench).state().words == end


@pytest.mark.parametrize(
    ("fault", "change", "reason"),
    [
        ("cyclereset-ignored", replace_cycles, "S12 does not show the old state"),
        ("empty-tpper-ignored", lambda bench: bench.dtc.add_task(FOREIGN_TASK), "S12 still lists the task 7"),
        ("d08-removal-ignored", change_lists, "P08 does not show the old entries"),
    ],
)
def test_what_the_concentrator_takes_and_ignores_stays_in_the_journal(substation, fault, change, reason):
    lab = substation(faults=[fault])
    lab.crash_after(change)
    (left,) = lab.restore().left
    assert reason in left and len(Journal.read(lab.journal).entries) == 1


def test_a_killed_run_is_put_back_by_restore_with_the_concentrator_on_another_port(tmp_path, rig):
    soap, ftp = free_port(), free_port()
    own, meter = [declared("concentrator"), f'id = "{OWN_ID}"'], [declared(PLAIN), f'id = "{METER_ID}"', *PASSWORDS]
    served = [*own, "[[devices.served.meters]]", "emulated = true", *meter]
    head_end = f"--head-end=http://127.0.0.1:{soap}/1", f"--ftp=ftp://meterbench:meterbench@127.0.0.1:{ftp}"
    with launcher() as launching, serving(tmp_path, served, *head_end) as shown:
        bench = HardwareBench(launching, tmp_path, PLAIN, shown["meter"].split()[1])

        def write_lab(link):
            bench.write_devices(
                *["[devices.dtc]", *own, f'link = "{link}"', EVERY_CHANGE],
                f"head_end = {{ soap_port = {soap}, ftp_ports = [{ftp}] }}",
                *["[[devices.dtc.meters]]", *meter, f'link = "{bench.relay.url}"', EVERY_CHANGE],
            )

        def state():
            with ExitStack() as stack:
                device = read_lab(tmp_path / "lab.toml").devices["dtc"]
                return COLUMNS(clients_of(stack, device, WallClock(), Changes(())))

        def pass_on(request):
            return http.post(shown["link"], request.headers["soapaction"], request.body, TIMEOUTS.reply)

        write_lab(shown["link"])
        with closing(bench.relay):
            before = state()
            bench.kill_when(lambda *_: any(map(has_ended_order, bench.journals())))
            assert bench.run(KILLED_CASE).status == -signal.SIGKILL
            assert state() != before
            write_lab(http.serve(rig.reactor, pass_on))
            done = bench.restore()
            assert done.status == 0 and f"left changed: profiles of {METER_ID} were cleared" in done.out, done.out
            assert f"put back: what {OWN_ID} knows of {METER_ID}" in done.out
            assert (state(), bench.journals()) == (before, [])
