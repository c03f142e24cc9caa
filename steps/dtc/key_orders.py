"""The bench as key manager: B31 and B32, what they do to the meter, and their confirmations."""

import itertools
import secrets

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.key_manager import KeyManager
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.notices import Notices, notices_in
from meterbench.clients.transaction import Transaction
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import KEY_SIZE, Keys
from meterbench.protocols.dlms.security_setup import transferred_keys, wrap_key
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome, ActionRequest, ActionResponse
from meterbench.protocols.stg.key_orders import Material, write_secrets
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import AUTHENTICATION_FAILURE
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import (
    CLIENTS,
    GENERAL,
    SECRETS,
    SHARED_KEYS,
    Secret,
    bit_field,
    confirmation_fields,
    secret_of,
)
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.meter_lists import expect_registration_data
from steps.flow import expect_delivered, taken

_NAME = "(?:" + "|".join(SECRETS) + ")"
_NAMES = rf"(?P<names>{_NAME}(?:, {_NAME})*)"
_SHARED = "the concentrator's broadcast keys"
_SETUPS = [METER_OBJECTS[f"security-setup-{name}"] for name in CLIENTS]
_SECRET_SETTERS = [
    *(setup.method("key_transfer") for setup in _SETUPS),
    *(METER_OBJECTS[f"{name}-association"].attribute("secret") for name in CLIENTS),
]


def _named(names: str | None) -> list[Secret]:
    return [SECRETS[name] for name in names.split(", ")] if names else []


@pytest.fixture
def key_managers(concentrator: Concentrator, meters: list[MeterBelow]) -> list[KeyManager]:
    secure = [each.meter for each in meters if GENERAL in each.meter.clients]
    return [KeyManager(concentrator, MeterKeys(meter), number) for number, meter in enumerate(secure)]


@pytest.fixture
def key_manager(key_managers: list[KeyManager]) -> KeyManager:
    return key_managers[0]


@pytest.fixture
def changed_behind_back() -> list[Secret]:
    return []


@given("the bench is the key manager")
def take_charge(key_managers: list[KeyManager], meters: list[MeterBelow]) -> None:
    for manager, below in zip(key_managers, meters, strict=False):
        manager.take_charge()
        if below.tap:
            below.tap.keys += possible_keys(manager.keys)
            # What passed before is of no interest.
            below.tap.unopened = 0


@given(parsers.re(rf"the meter has another {_NAMES}"))
def change_behind_back(key_manager: KeyManager, changed_behind_back: list[Secret], names: str) -> None:
    changed_behind_back += _named(names)
    keys = key_manager.keys
    keys.open()
    for secret, value in key_manager.new_values(_named(names), "other").items():
        expect(keys.give(secret, value), f"whether the meter took {secret}").to_be(True, keys.meter.last_exchange)
    keys.meter.close()


@given(parsers.re(rf"(?P<name>{_NAME}) is wrapped wrongly"))
def wrap_wrongly(key_manager: KeyManager, name: str) -> None:
    key_manager.wrongly_wrapped = SECRETS[name]


@given("the meter's keys have been reset")
@when("the meter's keys are reset")
def reset_keys(key_manager: KeyManager, meters: list[MeterBelow], notices: Notices, timeouts: Timeouts) -> None:
    keys = key_manager.keys
    notices.forget()
    keys.will_be_reset()
    meters[0].stimuli.apply("key-reset", "done")
    if (policy := keys.clients.policy(GENERAL)) != 0:
        raise Inconclusive(f"the meter's security policy is {policy} after the key reset")
    keys.meter.close()
    # So that what the reset itself brings about is not taken for the effect of a later step.
    key_manager.concentrator.clock.sleep(timeouts.quiet)


@given(parsers.re(r"the meter (?P<conduct>refuses|ignores) the activation"))
def obstruct_activation(meters: list[MeterBelow], conduct: str) -> None:
    methods = [setup.method("security_activate") for setup in _SETUPS]
    outcome = ActionOutcome(AccessResult.SUCCESS if conduct == "ignores" else AccessResult.OTHER_REASON)

    def answer(request: Apdu) -> Apdu | None:
        if isinstance(request, ActionRequest) and request.method in methods:
            return ActionResponse(request.invoke, outcome)
        return None

    assert meters[0].tap is not None
    meters[0].tap.interceptor = answer


@given(parsers.re(r"the head end declines every (?P<report>P0\d|S31)"))
def decline_report(concentrator: Concentrator, report: str) -> None:
    concentrator.head_end.declines = lambda arrival: arrival.carries(report)


@given(parsers.re(r"B31 has delivered the keys of (?P<clients>both clients|the general client)"))
def has_delivered(key_manager: KeyManager, clients: str) -> None:
    succeeded(deliver(key_manager, clients, None))


@when(
    parsers.re(
        r"B31 delivers the keys of (?P<clients>both clients|the general client)"
        r"(?: with ActDate (?P<ahead>\d+) s ahead)?"
    ),
    target_fixture="order",
)
def deliver(key_manager: KeyManager, clients: str, ahead: str | None) -> Transaction:
    return taken(key_manager.deliver(list(CLIENTS) if clients == "both clients" else [GENERAL], int(ahead or 0)))


@given("B31 has given the concentrator new broadcast keys", target_fixture="order")
@when("B31 gives the concentrator new broadcast keys", target_fixture="order")
def deliver_broadcast_keys(key_manager: KeyManager, notices: Notices) -> Transaction:
    notices.forget()
    order = taken(key_manager.share(key_manager.new_values(SHARED_KEYS, "shared")))
    if order.status:
        # The text has no example of this order.
        raise Inconclusive(f"the B31 with an empty CntId ended with status {order.status}")
    return order


@when(
    parsers.re(
        rf"B32 gives (?:the|each) meter (?:new {_NAMES})?(?: and )?(?P<shared>{_SHARED})?"
        r"(?:, with Fini (?P<ahead>\d+) s ahead)?"
    ),
    target_fixture="order",
)
def update_keys(
    concentrator: Concentrator,
    key_managers: list[KeyManager],
    meters: list[MeterBelow],
    changed_behind_back: list[Secret],
    names: str | None,
    shared: str | None,
    ahead: str | None,
) -> Transaction:
    window = concentrator.window(int(ahead), 2 * int(ahead)) if ahead else concentrator.window()
    records = {}
    for manager, below in zip(key_managers, meters, strict=False):
        values = manager.new_values(_named(names)) | (manager.shared if shared else {})
        records[manager.meter_id] = manager.update_record(values, window)
        if below.tap:
            below.tap.keys += possible_keys(manager.keys)
    order = taken(concentrator.order_meters("B32", records))
    first = key_managers[0]
    shut_out = any(each.error == AUTHENTICATION_FAILURE for each in order.outcomes(first.meter_id))
    if shut_out and meters[0].tap:
        # One that has given the meter a key had got in, and has lost its way since.
        calls = tapped(meters[0], order.exchange)
        shut_out = not any(each.kind != "get" and each.target in _SECRET_SETTERS for each in calls)
    # No order of the text tells a concentrator the password of a meter at policy 0.
    if shut_out and first.keys.was_reset and secret_of(GENERAL, "password") not in changed_behind_back:
        raise Inconclusive(
            "the meter refused the concentrator after its key reset; has it the password that is used then?"
        )
    return order


def possible_keys(keys: MeterKeys) -> list[Keys]:
    kinds = ("encryption", "authentication")
    pairs = (itertools.product(*(keys.possible(secret_of(name, kind)) for kind in kinds)) for name in CLIENTS)
    return [Keys(*pair) for each in pairs for pair in each]


@when("B32 brings keys for a meter without security", target_fixture="order")
def update_plain_meter(concentrator: Concentrator, meter_ids: list[str]) -> Transaction:
    master_key, *values = (secrets.token_bytes(KEY_SIZE) for _ in range(3))
    keys = {
        secret_of(GENERAL, kind): Material(value, number, wrap_key(value, master_key))
        for number, (kind, value) in enumerate(zip(("encryption", "authentication"), values, strict=True), 1)
    }
    record = Record("B32", concentrator.window(), write_secrets(keys))
    return taken(concentrator.order_meters("B32", {meter_ids[0]: record}))


def _changes_in(manager: KeyManager) -> tuple[list[Secret], list[Secret]]:
    """The secrets that the meter has as ordered, and those that are neither so nor as they were."""
    found = manager.keys.find_all()
    changed = [each for each, value in manager.ordered.items() if found[each] == value]
    strange = [each for each, value in found.items() if each not in changed and value != manager.before[each]]
    if strange == [SECRETS["GBEK-BRO"]]:
        raise Inconclusive("the meter acts on no broadcast of the bench's, so its broadcast key is unknown")
    return changed, strange


@then(parsers.re(r"(?:the|each) meter has (?P<extent>all|nothing) of that order, and no other change"))
def meter_has_order(key_managers: list[KeyManager], extent: str) -> None:
    for manager in key_managers:
        (changed, strange), evidence = _changes_in(manager), manager.keys.meter.last_exchange
        expect(strange, f"the secrets of {manager.meter_id} that are neither old nor new").to_be([], evidence)
        expect(changed, f"the new secrets in {manager.meter_id}").to_be(
            list(manager.ordered) * (extent == "all"), evidence
        )


@then(parsers.re(r"the meter's security policy is (?P<policy>[03])"))
def policy_is(key_manager: KeyManager, policy: str) -> None:
    keys = key_manager.keys
    for name in CLIENTS:
        expect(keys.clients.policy(name), f"the policy of {name}").to_be(int(policy), keys.meter.last_exchange)
    keys.meter.close()


def _confirmation(order: Transaction, meter_id: str) -> dict[str, str | None]:
    expect_delivered(order, "P04")
    fields = next((each.fields for each in order.records("P04", meter_id)), {})
    return {each.confirmed: fields.get(each.confirmed) for each in CLIENTS.values()}


@then(parsers.parse("P04 has MeterGenBitField {general} and MeterBroBitField {broadcast}"))
def confirmation_is(order: Transaction, key_managers: list[KeyManager], general: str, broadcast: str) -> None:
    for manager in key_managers:
        shown = list(_confirmation(order, manager.meter_id).values())
        expect(shown, "the bit fields of P04", rule="DTC-13.5").to_be(
            [general, broadcast], order.report_evidence("P04")
        )


@then("P04 tells truly which secrets the meter has taken")
def confirmation_is_true(order: Transaction, key_manager: KeyManager) -> None:
    shown, (changed, _) = _confirmation(order, key_manager.meter_id), _changes_in(key_manager)
    expect(shown, "the bit fields of P04", rule="DTC-13.5").to_be(
        confirmation_fields(changed), order.report_evidence("P04")
    )


@then("the order's S32 has the meter's registration data")
def has_registration_report(concentrator: Concentrator, order: Transaction, key_manager: KeyManager) -> None:
    expect_delivered(order, "S32")
    found = notices_in(order.arrivals, "S32")
    expect([each.meter_id for each in found], "D1 of S32").to_be([key_manager.meter_id], order.report_evidence("S32"))
    key_manager.keys.open()
    expect_registration_data(concentrator, found[0], key_manager.keys.meter, complete=False)
    key_manager.keys.meter.close()


@then("the order's P05 confirms both broadcast keys")
def confirms_broadcast_keys(order: Transaction, notices: Notices) -> None:
    found = notices.awaited("P05")
    shown = [each.record.fields.get("DTCBroBitField") for each in found]
    expect(shown, "DTCBroBitField of P05").to_be(
        [bit_field(key.bit for key in SHARED_KEYS)], order.report_evidence("P05")
    )
    expect(found[0].arrival.operation, "the channel of P05", rule="DTC-17").to_be("Report", found[0].evidence)


@then("the wrongly wrapped key is the last thing that the concentrator gave the meter")
def stopped_at_failure(order: Transaction, meters: list[MeterBelow], key_manager: KeyManager) -> None:
    failed = key_manager.wrongly_wrapped
    assert failed is not None
    given = [
        each for each in tapped(meters[0], order.exchange) if each.kind != "get" and each.target in _SECRET_SETTERS
    ]
    expect(len(given), "keys and passwords given to the meter").to_meet(bool(given), "some", order.evidence())
    last, method = given[-1], METER_OBJECTS[f"security-setup-{failed.client}"].method("key_transfer")
    kinds = [key_id.words for key_id, _ in transferred_keys(last.value)] if last.target == method and last.value else []
    expect(f"{last.target} {' '.join(kinds)}", "the last").to_meet(
        failed.kind in kinds, f"{method} {failed.kind}", Exchange(last.entry)
    )


@given("a B32 has initialised the meter")
def has_initialised(concentrator: Concentrator, key_manager: KeyManager, meters: list[MeterBelow]) -> None:
    succeeded(update_keys(concentrator, [key_manager], meters, [], "GUEK-GEN, GAK-GEN, GUEK-BRO", _SHARED, None))


@then("the meter's general client has its old password")
def has_old_password(key_manager: KeyManager) -> None:
    keys, password = key_manager.keys, secret_of(GENERAL, "password")
    kept = keys.find(GENERAL) and keys.present[password] == keys.lab[password]
    keys.meter.close()
    expect("the old one" if kept else "another", "the password").to_be("the old one", keys.meter.last_exchange)


@then("the order has a final status")
def has_final_status(order: Transaction) -> None:
    expect(order.status, "the final status").to_meet(order.status is not None, "any", order.evidence(order.closing))
