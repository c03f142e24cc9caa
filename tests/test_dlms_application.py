"""The scenarios of associations, services and security: lawful variety, other stacks, and care for hardware."""

import itertools
import sys
import threading
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import DECLARATIONS, background, emulated_device, free_port, meter_at
from hypothesis import given
from hypothesis import strategies as st

from meterbench.clients.association import Association, Credentials
from meterbench.clients.changes import UndeclaredChange
from meterbench.clients.conversation import Conversation
from meterbench.clients.counters import InvocationCounter
from meterbench.clients.defects import PROTECTION_DEFECTS
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.probing import probe, probe_as_is
from meterbench.clients.security_setup import SecuritySetup
from meterbench.emulators.faults import FAULTS
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.ports import serve_dlms
from meterbench.lab.declaration import Declaration
from meterbench.lab.toml_files import read_model
from meterbench.protocols.dlms import apdu, wrapper
from meterbench.protocols.dlms.general_blocks import Transfer
from meterbench.protocols.dlms.security import Ciphered, Protection, SecurityError
from meterbench.protocols.dlms.security_setup import (
    KeyId,
    policy_value,
    unwrap_key,
    wrap_key,
    wrap_key_with_wrong_check,
)
from meterbench.protocols.dlms.services import Block, GeneralBlock
from meterbench.runner.catalog import catalog
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Trace
from meterbench.user_input import UsageError

VARIANTS = [sys.executable, Path(__file__).with_name("variants_of_refusals.py")]
KEYS = {
    "encryption_key": bytes(range(16)),
    "authentication_key": bytes(range(0xD0, 0xE0)),
    "master_key": bytes(range(0, 0x100, 0x11)),
    "spare_key": bytes(range(16, 32)),
}
SECRETS = [f'secrets.management.{name} = "text:{key.hex()}"' for name, key in KEYS.items()]
GMAC_CLIENT = """format = 1
profiles = ["dlms"]
clients.public.address = 16
[clients.management]
address = 1
authentication = "hls-gmac"
counter = "0.0.43.1.0.255"
"""
# docs/dlms.md explains each.
PYDLMS_DEVIATIONS = {
    "dlms-aarq-refused[an-unknown-protocol-version]",
    "dlms-aarq-refused[no-context]",
    "dlms-get-blocks-not-negotiated",
    "dlms-get-block-out-of-sequence",
    "dlms-authentication-incomplete[no-ACSE-requirements]",
    "dlms-authentication-incomplete[no-authentication-value]",
}


def only(*features):
    paths = [f"dlms/{name}.feature" for name in features]
    return sorted({f"--only={case.scenario_id}" for case in catalog() if case.path in paths})


def having(done, verdict):
    return {name for name, given in done.verdicts.items() if given == verdict}


@pytest.fixture
def lab(tmp_path):
    """A lab of one meter, with a bundled declaration or with the text of one."""

    def write(declaration, *lines, reply=30):
        path = DECLARATIONS / f"{declaration}.toml"
        if "\n" in declaration:
            (path := tmp_path / "declaration.toml").write_text(declaration)
        head = ["format = 1", f"timeouts.reply = {reply}", "[devices.meter]", f'declaration = "{path.as_posix()}"']
        (tmp_path / "lab.toml").write_text("\n".join([*head, *(lines or ["emulated = true"])]))
        return "--lab", "lab.toml"

    return write


@pytest.fixture
def served(rig):
    def serve(name, *faults, **options):
        device = emulated_device(name)
        emulator = EmulatedMeter(device, rig.clock)
        for fault in faults:
            FAULTS[fault].inject(emulator.parts())
        meter = meter_at(serve_dlms(emulator, rig.reactor), device, rig.clock, **options)
        declaration = device.declaration
        return emulator, meter, SecuritySetup(meter, declaration.security_setup, declaration.security_setup_version)

    return serve


def test_the_pydlms_simulator_with_hls_gmac(bench, lab):
    port = free_port()
    keys = ["--key", KEYS["encryption_key"].hex(), "--auth-key", KEYS["authentication_key"].hex()]
    command = [Path(sys.executable).with_name("pydlms"), "simulate", "--host", "127.0.0.1", "--port", port]
    declaration = GMAC_CLIENT + 'security = "authenticated-encrypted"'
    arguments = lab(declaration, f'link = "tcp://127.0.0.1:{port}"', 'allow = ["data"]', *SECRETS)
    features = ["association", "association_requests", "authentication", "release", "get", "selective_access"]
    with background(*command, "--client", "1:5", *keys) as simulator:
        assert "listening" in simulator.stdout.readline()
        threading.Thread(target=simulator.stdout.read, daemon=True).start()
        done = bench("run", *arguments, *only(*features, "ciphering", "ciphering_refusals"))
    assert having(done, "fail") == PYDLMS_DEVIATIONS, done.out
    assert set(done.verdicts.values()) == {"pass", "fail", "not-applicable"}
    assert having(done, "pass") >= {
        "dlms-hls-gmac-proof",
        "dlms-get-blocks",
        "dlms-forged-request[a-wrong-tag]",
        "dlms-replayed-request[management]",
    }


def test_other_lawful_refusals_pass(bench, lab):
    faults = [f"--fault={name}" for name in ("refuses-with-service-errors", "offers-no-release", "never-streams")]
    features = only("association_requests", "release", "general_block_transfer", "ciphering_refusals")
    done = bench("run", *lab("idis"), *features, *faults, program=VARIANTS)
    assert done.status == 0, done.out
    assert done.verdicts["dlms-release[public]"] == "not-applicable"
    assert having(done, "pass") >= {"dlms-general-blocks-lost-reply", "dlms-plain-request[management]"}


@pytest.mark.parametrize(
    ("behaviour", "verdict"), [("refuses-in-silence", "pass"), ("hangs-at-a-bad-request", "inconclusive")]
)
def test_silence_passes_only_if_the_meter_then_answers(bench, lab, behaviour, verdict):
    arguments = [*lab("idis", reply=2), "--only=dlms-overtaken-request", f"--fault={behaviour}"]
    assert bench("run", *arguments, program=VARIANTS).verdicts == {"dlms-overtaken-request": verdict}


def test_a_meter_with_only_the_general_services_passes(bench, lab):
    services = '["get", "set", "action", "multiple-references", "general-block-transfer", "general-protection"]'
    declaration = f'{GMAC_CLIENT}security = "authenticated-encrypted"\nciphering = "general"\nservices = {services}'
    done = bench(
        "run",
        *lab(declaration),
        "--only=DLMS-general-block-transfer",
        *only("association"),
        "--only=dlms-get-blocks",
        "--only=dlms-general-ciphering",
    )
    assert done.status == 0, done.out
    assert having(done, "pass") >= {"dlms-general-blocks-lost-reply", "dlms-general-ciphering"}
    assert done.verdicts["dlms-get-blocks"] == "not-applicable"


def test_version_0_goes_from_no_policy_to_the_strongest(bench, lab):
    options = "[options]\nsecurity-setup = 0\npolicy-change = true\nkey-transfer = true"
    done = bench("run", *lab(GMAC_CLIENT + options), *only("security_setup"))
    assert done.status == 0, done.out
    assert having(done, "pass") >= {"dlms-policy-strengthened", "dlms-key-transfer[encryption]"}


def test_keys_come_back_unseen_and_the_policy_needs_its_own_permission(bench, lab, emulate):
    """Messages of this meter are not encrypted, so whatever the bench does not hide would show."""
    meter = [f'link = "{emulate("bte-transformer")["link"]}"', *SECRETS]
    done = bench("run", *lab("eredes-transformer", *meter, 'allow = ["keys", "data"]'), *only("security_setup"))
    assert having(done, "not-run") == {"dlms-policy-strengthened"}
    assert len(having(done, "pass")) == 8, done.out
    assert "not restored" not in done.out
    written = "".join(path.read_text() for path in done.folder.rglob("*") if path.is_file())
    packed = "".join(written.upper().split())
    wrapped = [wrap(key, KEYS["master_key"]) for key in KEYS.values() for wrap in (wrap_key, wrap_key_with_wrong_check)]
    assert "(key_transfer)" in written
    assert [secret for secret in [*KEYS.values(), *wrapped] if secret[:8].hex().upper() in packed] == []

    # This run starts from the lab's keys, so they were put back.
    allowed = 'allow = ["keys", "data", "policy"]'
    done = bench("run", *lab("eredes-transformer", *meter, allowed), "--only=dlms-policy-strengthened")
    assert done.verdicts == {"dlms-policy-strengthened": "pass"}
    assert 'left changed: the security policy of meter may now be "authenticated-encrypted"' in done.out


def test_a_wrong_password_in_the_lab_is_not_followed_by_a_deliberate_one(bench, lab, emulate):
    meter = [f'link = "{emulate("eredes")["link"]}"', 'secrets.management.password = "text:mistaken"']
    done = bench("run", *lab("eredes-direct", *meter, 'allow = ["data"]'), "--only=dlms-short-password")
    assert done.verdicts == {"dlms-short-password": "inconclusive"}
    # The first contact has made the one try, so the case sends nothing.
    assert "AARQ as client 1" not in "".join(path.read_text() for path in done.folder.glob("traces/*/*"))


@pytest.mark.parametrize(
    ("fault", "defect"), [("key-wrap-check-skipped", "a wrong check value"), ("new-key-not-installed", None)]
)
def test_the_old_key_is_put_back_on_a_faulty_meter(served, fault, defect):
    emulator, meter, setup = served("idis-meter", fault)
    assert not setup.transfer_spare(KeyId.ENCRYPTION, defect).refused
    assert meter.changes.undo() == []
    assert emulator.clients["management"].keys == setup.original.keys


def test_a_weakened_policy_is_put_back(served):
    emulator, meter, setup = served("bte-transformer", "policy-can-be-weakened")
    setup.weaken()
    assert emulator.clients["management"].protection is Protection.NONE
    assert meter.changes.undo() == []
    assert emulator.clients["management"].protection is Protection.AUTHENTICATED


def test_the_keys_permission_does_not_reach_the_policy(served):
    emulator, _, setup = served("bte-transformer", changes=[Change.KEYS])
    with pytest.raises(UndeclaredChange, match="@changes:policy"):
        setup.strengthen(Protection.AUTHENTICATED_ENCRYPTED)
    assert emulator.clients["management"].protection is Protection.AUTHENTICATED


def test_counters_rise_through_refusals_and_a_change_of_key_and_back(served):
    emulator, meter, setup = served("idis-meter")
    answer, counters = emulator.application.answer, []

    def listening(sessions, address, content):
        message = apdu.decode(content)[0]
        message = apdu.decode(getattr(message, "user_information", None) or content)[0]
        counters.extend([message.counter] if isinstance(message, Ciphered) else [])
        return answer(sessions, address, content)

    emulator.application.answer = listening
    conversation = Conversation.start(meter, "management")
    forged = PROTECTION_DEFECTS["a wrong tag"](conversation.association, conversation.valid_request().encode())
    assert probe_as_is(conversation.association, forged, "forged").refused
    conversation.association.abort()
    setup.transfer_spare(KeyId.ENCRYPTION)
    assert meter.changes.undo() == []
    assert all(earlier < later for earlier, later in itertools.pairwise(counters))
    # The next run starts from what the meter shows.
    assert meter.receive_counter("management") == counters[-1]


def test_a_counter_never_wraps_round():
    with pytest.raises(Refused, match="used up"):
        InvocationCounter(0xFFFFFFFF).next()


def test_a_dedicated_key_is_encrypted_even_if_the_policy_only_authenticates(served):
    emulator, meter, setup = served("bte-transformer")
    emulator.options = emulator.options | {"dedicated-key": True}
    conversation = Conversation.start(meter, "management", replace(setup.original.proposal, dedicated_key=True))
    association = conversation.association
    assert conversation.ask().envelope.dedicated
    entries = association.carrier.link.settings.trace.entries
    assert not any(association.dedicated_key in entry.content + entry.plain for entry in entries)


def association_with(rig, reply):
    """A client of a server that calls `reply` with its connection for each arrival of bytes."""
    port = rig.reactor.listen(lambda connection: lambda content: content and reply(connection))
    link = open_link(LinkSettings(f"tcp://127.0.0.1:{port}", "meter", Trace(rig.clock), 10, client_address=16))
    return closing(link), Association(link, Credentials(16))


def test_a_closed_link_is_a_refusal(rig):
    link, association = association_with(rig, lambda connection: connection.close())
    with link:
        outcome = probe(association, b"\xfe", "unknown")
    assert (outcome.refused, outcome.silent, outcome.text) == (True, True, "a closed link")


@pytest.mark.parametrize(("streaming", "count", "expected"), [(False, 1, "block 2"), (True, 70, "at most 63")])
def test_general_blocks_that_lead_nowhere_end_the_exchange(rig, streaming, count, expected):
    block = GeneralBlock.of(Block(False, 1, b"\xc4"), streaming, 1, 0).encode()
    frames = wrapper.WrapperFrame(1, 16, block).encode() * count
    link, association = association_with(rig, lambda connection: connection.send(frames))
    with link, pytest.raises(Violation, match=expected):
        association.call_raw(b"\xc0", "GET")


@given(st.binary(min_size=1, max_size=200), st.integers(1, 20), st.integers(1, 63), st.sets(st.integers(0, 60)))
def test_a_message_arrives_whichever_streamed_blocks_are_lost(message, size, window, losses):
    sender, receiver, sent = Transfer(1), Transfer(window), itertools.count()
    sender.queue(message, size)
    for _ in range(len(message) + len(losses)):
        stream = sender.due()
        assert len(stream) <= window
        for block in stream:
            if not (next(sent) in losses and block.streaming):
                receiver.accept(apdu.decode(block.encode())[0])
        if receiver.whole:
            break
        sender.accept(*receiver.due())
    assert (receiver.whole, receiver.content) == (True, message)


def test_key_wrap_gives_the_vector_of_rfc_3394():
    master, key = bytes(range(16)), bytes(range(0, 0x100, 0x11))
    wrapped = bytes.fromhex("1FA68B0A8112B447AEF34BD8FB5A7B829D3E862371D2CFE5")
    assert (wrap_key(key, master), unwrap_key(wrapped, master)) == (wrapped, key)
    with pytest.raises(SecurityError):
        unwrap_key(wrap_key_with_wrong_check(key, master), master)


def test_the_policy_has_another_coding_in_each_version():
    policies = [Protection.NONE, Protection.AUTHENTICATED, Protection.ENCRYPTED, Protection.AUTHENTICATED_ENCRYPTED]
    assert [policy_value(each, 0) for each in policies] == [0, 1, 2, 3]
    assert [policy_value(each, 1) for each in policies] == [0, 0x24, 0x48, 0x6C]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("[options]\nkey-transfer = true", "needs options.security-setup"),
        ("[options]\ndedicated-key = true", "needs a management client with security"),
        ('[options]\ngmac-client = ["public"]', "gmac-client"),
        ('[samples.setting]\nclass_id = 1\nobis = "0.0.96.1.0.255"\nattribute = 2\nvalue = "06 00"', "A-XDR"),
    ],
)
def test_a_mistake_in_a_declaration_is_named(tmp_path, lines, cause):
    (tmp_path / "declaration.toml").write_text(GMAC_CLIENT + lines)
    with pytest.raises(UsageError, match=cause):
        read_model(tmp_path / "declaration.toml", Declaration)
