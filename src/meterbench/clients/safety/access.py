"""Finds which keys, policy and passwords a meter holds after a change was cut short, and gives it the old ones."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

from meterbench.clients.association import Credentials
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clients.passwords import write_password
from meterbench.clients.safety.remedies import AccessRemedy, OldKey, OldPassword, OldPolicy, loaded
from meterbench.clients.security_setup import CLIENT, SecuritySetup
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.specs.obis import Obis
from meterbench.transports.errors import LinkClosed, Silence


def restore_access(meter: Meter, remedies: Sequence[AccessRemedy]) -> None:
    """It may itself be cut short at any point, and run again."""
    passwords = [each for each in remedies if isinstance(each, OldPassword)]
    keys = [each for each in remedies if isinstance(each, OldKey)]
    policies = [each for each in remedies if isinstance(each, OldPolicy)]
    _restore_passwords(meter, passwords)
    if not keys and not policies:
        return
    declared = _client(meter, CLIENT)
    if keys and not (declared.keys and declared.master_key):
        raise Refused("the lab lacks the management client's keys or its master_key")
    masters = [each for each in keys if each.key_id == KeyId.MASTER]
    own = [each for each in keys if each.new and each not in masters]
    for key in own:
        meter.will_send_key(bytes.fromhex(key.new or ""))
    _find(meter, CLIENT, _candidates(declared, own, bool(policies)))
    for key in masters:
        _restore_master_key(meter, key)
    for key in own:
        _restore_own_key(meter, key)
    for policy in policies:
        SecuritySetup(meter, Obis.parse(policy.obis), policy.version).put_back_policy(policy.policy)
    for key in keys:
        if not key.new:
            _restore_other_key(meter, key)


def _client(meter: Meter, name: str) -> Credentials:
    if name not in meter.clients:
        raise Refused(f"the lab has no secrets of the {name} client")
    return meter.clients[name]


def _candidates(declared: Credentials, own: list[OldKey], any_policy: bool) -> Iterable[Credentials]:
    protections = dict.fromkeys([declared.protection, *(Protection.__members__.values() if any_policy else ())])
    choices = []
    for key in own:
        name, either = KeyId(key.key_id).words, (bytes.fromhex(key.old), bytes.fromhex(key.new or ""))
        choices.append([(name, each) for each in _likelier_first(either, getattr(declared.keys, name))])
    for protection, choice in product(protections, product(*choices)):
        yield replace(declared, protection=protection, keys=declared.keys and replace(declared.keys, **dict(choice)))


def _likelier_first(secrets: Iterable[bytes], believed: bytes | None) -> list[bytes]:
    """Each wrong try counts towards a lock-out."""
    return sorted(secrets, key=lambda each: each != believed)


def _find(meter: Meter, name: str, candidates: Iterable[Credentials]) -> None:
    for candidate in candidates:
        meter.clients[name] = candidate
        try:
            meter.associate(name)
            return
        except DeviceError:
            continue
        except (Silence, LinkClosed):
            # A meter may meet a wrong key with silence. On a dead link this raises, and nothing more is tried.
            if "public" in meter.clients:
                meter.associate("public")
    raise Refused(f"the meter takes neither the old nor the new secrets of the {name} client")


def _restore_own_key(meter: Meter, key: OldKey) -> None:
    held, key_id, old = meter.clients[CLIENT], KeyId(key.key_id), bytes.fromhex(key.old)
    assert held.keys is not None
    tagged = held.mechanism is Mechanism.HLS_GMAC or Protection.AUTHENTICATED in held.protection
    proven = tagged if key_id is KeyId.AUTHENTICATION else held.uses_keys
    # A needless transfer would restart the meter's counters.
    if proven and getattr(held.keys, key_id.words) == old:
        return
    # Whatever the answer, the next association shows which key the meter has.
    refusal = ""
    with suppress(DeviceError):
        refusal = _send_old(meter, key)
    if refusal and not proven:
        raise Refused(f"the old key got {refusal}")
    meter.clients[CLIENT] = replace(held, keys=replace(held.keys, **{key_id.words: old}))
    meter.associate(CLIENT)


def _send_old(meter: Meter, key: OldKey) -> str:
    """The refusal, if any."""
    outcome = SecuritySetup(meter, Obis.parse(key.obis), 0).transfer(KeyId(key.key_id), bytes.fromhex(key.old))
    return outcome.text if outcome.refused else ""


def _restore_other_key(meter: Meter, key: OldKey) -> None:
    if refusal := _send_old(meter, key):
        raise Refused(f"the old key got {refusal}")
    if key.client and (held := _client(meter, key.client)).keys:
        old = {KeyId(key.key_id).words: bytes.fromhex(key.old)}
        meter.clients[key.client] = replace(held, keys=replace(held.keys, **old))
        meter.associate(key.client)


def _restore_master_key(meter: Meter, key: OldKey) -> None:
    """It cannot be read. The meter shows that it has it by taking a key that is wrapped with it."""
    setup, old = SecuritySetup(meter, Obis.parse(key.obis), 0), bytes.fromhex(key.old)
    held = setup.original
    if not (held.keys and held.keys.authentication):
        raise Refused("the lab lacks the management client's authentication key")
    setup.original = replace(held, master_key=bytes.fromhex(key.new or ""))
    setup.transfer(KeyId.MASTER, old)
    setup.original = replace(held, master_key=old)
    if setup.transfer(KeyId.AUTHENTICATION, held.keys.authentication).refused:
        raise Refused("the meter takes no key that is wrapped with the old master key")


def _restore_passwords(meter: Meter, passwords: list[OldPassword]) -> None:
    """All are found first, since one client changes the passwords of the others."""
    for each in passwords:
        client, either = _client(meter, each.client), (loaded(each.old.value).octets, bytes.fromhex(each.new))
        _find(
            meter,
            each.client,
            (replace(client, password=password) for password in _likelier_first(either, client.password)),
        )
    for each in passwords:
        old = loaded(each.old.value).octets
        if meter.clients[each.client].password != old:
            if (outcome := write_password(meter, each.client, each.old.attribute, old, each.writer)).refused:
                raise Refused(f"the old password got {outcome.text}")
            meter.associate(each.client)
