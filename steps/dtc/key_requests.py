"""What a concentrator asks of the key manager (S31, P01 to P03), and the states of its secure clients."""

import itertools
from collections.abc import Callable

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.key_manager import KeyManager
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.notices import Notice, Notices
from meterbench.clients.secure_clients import credentials_of
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import PlcLine
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.key_orders import KeyNeed, KeyState
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import CLIENTS, GENERAL, SECRETS, is_set, secret_of, secrets_of
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS
from steps.concentrator import tapped
from steps.dtc.events import TOLERANCE_SECONDS, expect_spontaneous
from steps.dtc.meter_lists import announcements
from steps.flow import taken

_CLIENT = r"(?P<client>general|broadcast) client"
_WRONG = {str(KeyNeed.WRONG_PASSWORD.value), str(KeyNeed.WRONG_KEYS.value)}


def _access_record(notice: Notice, client: str) -> Record:
    wanted = str(CLIENTS[f"secure-{client}"].id)
    records = [each for each in notice.record.all("DASec") if each.fields.get("ClientId") == wanted]
    expect(len(records), f"DASec elements for client {wanted}").to_be(1, notice.evidence)
    return records[0]


def _refuses_alike(keys: MeterKeys) -> bool:
    """Whether the meter's answers to a wrong password and to a wrong key are the same, so that no client can tell."""
    keys.open()
    meter, working, diagnostics = keys.meter, keys.meter.clients[GENERAL], set()
    for secret in (secret_of(GENERAL, "password"), secret_of(GENERAL, "encryption")):
        meter.clients[GENERAL] = credentials_of(GENERAL, keys.present | {secret: keys.value_for(secret, "wrong")})
        diagnostics.add(meter.connect(GENERAL).association.request().diagnostic)
    meter.close()
    meter.clients[GENERAL] = working
    return len(diagnostics) == 1


def _about(meter_id: str) -> Callable[[Notice], bool]:
    return lambda notice: notice.meter_id in (meter_id, "")


@given(parsers.re(r"an S31 has asked for the meter's keys with status (?P<status>\d)"), target_fixture="notice")
@then(parsers.re(r"an S31 asks for the meter's keys with status (?P<status>\d)"), target_fixture="notice")
def asks_for_keys(notices: Notices, key_manager: KeyManager, status: str) -> Notice:
    meter_id = key_manager.meter_id
    notices.awaited("S31", lambda each: (each.meter_id, each.record.fields.get("Status")) == (meter_id, status))
    found = notices.of("S31", _about(meter_id))
    expect_spontaneous(found, f"S31 for {meter_id}")
    by_status = {each.record.fields.get("Status", ""): each for each in found}
    alike = status not in by_status and status in _WRONG and _refuses_alike(key_manager.keys)
    matching = [by_status[each] for each in (_WRONG if alike else {status}) if each in by_status]
    expect(sorted(by_status), "the statuses of S31").to_meet(bool(matching), status, found[0].evidence)
    return matching[0]


@given("the earlier requests for keys are set aside")
def forget_requests(concentrator: Concentrator, notices: Notices) -> None:
    concentrator.clock.sleep(TOLERANCE_SECONDS)
    notices.forget()


@given("the concentrator has started without broadcast keys")
@when("the concentrator starts without broadcast keys")
def start_without_keys(
    concentrator: Concentrator, concentrator_stimuli: Stimuli, key_manager: KeyManager, notices: Notices
) -> None:
    key_manager.will_change_shared_keys()
    concentrator_stimuli.apply("broadcast-keys", "erased")
    notices.forget()
    concentrator.reboot()


@when("the operator has the concentrator ask for the firmware key")
def request_public_key(concentrator_stimuli: Stimuli) -> None:
    concentrator_stimuli.apply("public-key-request", "made")


@when(parsers.re(r"the key command (?P<name>T06|T09|T11) has succeeded"))
def key_command(concentrator: Concentrator, notices: Notices, name: str) -> None:
    notices.forget()
    succeeded(taken(concentrator.command(name)))


@then(parsers.re(rf"that S31 asks for (?P<names>[A-Z, -]+) of the {_CLIENT}"))
def request_bits(notice: Notice, names: str, client: str) -> None:
    bits = _access_record(notice, client).fields.get("KeyRequest", "")
    held = all(is_set(bits, SECRETS[name].bit) for name in names.split(", "))
    expect(bits, "KeyRequest").to_meet(held, f"the bits of {names}", notice.evidence)


@then("that S31 lists the ids under which the general client's keys were delivered")
def lists_key_ids(notice: Notice, key_manager: KeyManager) -> None:
    current = _access_record(notice, "general").all("CDTSecCur")
    shown = {each.fields.get("KeyType", "").lower(): each.fields.get("KeyId") for each in current}
    wanted = {key.type.lower(): str(key_manager.key_ids[key]) for key in secrets_of(GENERAL) if key.type}
    expect(shown, "the ids in CDTSecCur").to_be(wanted, notice.evidence)


@then(parsers.re(r"(?P<report>S31|P01) is offered at least (?P<count>\d+) times(?:, (?P<pause>\d+) s apart)?"))
def is_offered_again(
    concentrator: Concentrator, notices: Notices, meter_ids: list[str], report: str, count: str, pause: str | None
) -> None:
    def attempts() -> list[Notice]:
        return list(
            {each.arrival.entry.sequence: each for each in notices.declined(report, _about(meter_ids[0]))}.values()
        )

    concentrator.clock.wait_for(lambda: len(attempts()) >= int(count), concentrator.patience)
    made = attempts()
    expect(len(made), f"attempts to send {report}").to_lie_between(
        int(count), None, "", made[-1].evidence if made else None
    )
    if pause:
        mean = (made[-1].arrival.entry.time - made[0].arrival.entry.time) / (len(made) - 1)
        # Each client may have a request of its own.
        expect(mean, "the mean pause").to_lie_between(int(pause) / 2 - 1, 2 * int(pause), "s", made[-1].evidence)


@given(parsers.re(r"(?P<report>P0[12]) has come(?: with the bits (?P<bits>[01]{8}))?"), target_fixture="notice")
@then(parsers.re(r"(?P<report>P0[1-3]) comes(?: with the bits (?P<bits>[01]{8}))?"), target_fixture="notice")
def request_comes(notices: Notices, meter_ids: list[str], report: str, bits: str | None) -> Notice:
    found = notices.awaited(report, _about(meter_ids[0]))
    expect(len(found), f"{report} reports").to_meet(bool(found), "at least one")
    notice = found[0]
    expect(notice.arrival.operation, f"the channel of {report}", rule="DTC-17").to_be("Report", notice.evidence)
    if bits:
        shown = [text for name, text in notice.record.fields.items() if name.endswith("BitField")]
        expect(shown, f"the bit field of {report}").to_be([bits], notice.evidence)
    return notice


@then(parsers.parse("P01 comes again after {seconds:d} s"))
def request_comes_again(notices: Notices, notice: Notice, seconds: int) -> None:
    later = notices.awaited("P01", lambda each: each.arrival is not notice.arrival, seconds)
    expect(len(later), "further P01 reports").to_meet(bool(later), "at least one", notice.evidence)
    pause = later[0].arrival.entry.time - notice.arrival.entry.time
    expect(pause, "the pause").to_lie_between(seconds - TOLERANCE_SECONDS, 2 * seconds, "s", later[0].evidence)


@given(parsers.re(rf"S24 has come to show the {_CLIENT} as (?P<state>key pending|key wrong|activated)"))
@then(parsers.re(rf"S24 shows the {_CLIENT} as (?P<state>key pending|key wrong|activated)"))
def client_state_is(database: MeterDatabase, meter_ids: list[str], client: str, state: str) -> None:
    name, wanted = CLIENTS[f"secure-{client}"].state, str(KeyState.named(state).value)
    entry = database.entry_once(meter_ids[0], lambda each: each.get(name) == wanted)
    expect(entry.get(name), name).to_be(wanted, database.evidence)


@then("the meter is announced as new, after P04")
def announced_after_keys(notices: Notices, order: Transaction, meter_ids: list[str]) -> None:
    notice = expect_spontaneous(announcements(notices, meter_ids[0]), f"S15 with the event 5/1 for {meter_ids[0]}")
    later = all(each.entry.sequence < notice.arrival.entry.sequence for each in order.reports("P04"))
    expect("after P04" if later else "before P04", "the S15").to_be("after P04", notice.evidence)


@then(parsers.re(r"the concentrator's first request to the meter is the public client's, for the security policy"))
def reads_policy_first(order: Transaction, plc_lines: list[PlcLine]) -> None:
    policy = METER_OBJECTS[f"security-setup-{GENERAL}"].attribute("security_policy")
    asked = [each for each in tapped(plc_lines[0], order.exchange) if each.target]
    # It may read more as the public client, such as the meter's name.
    public = list(itertools.takewhile(lambda each: each.client == PUBLIC_CLIENT_ADDRESS, asked))
    read = expect([str(each.target) for each in public], "what the public client read before any other client came")
    read.to_meet(any(each.target == policy for each in public), str(policy), order.evidence())
