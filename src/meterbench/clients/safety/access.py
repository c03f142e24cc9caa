"""Finds which keys, policy and passwords a meter holds after a change was cut short, and gives it the old ones."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product

from meterbench.clients.association import Credentials
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.safety.remedies import AccessRemedy, OldKey, OldPassword, OldPolicy, SecureKeys, loaded
from meterbench.clients.secure_clients import SECURED
from meterbench.clients.security_setup import CLIENT, SecuritySetup, Way
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId, policy_protection
from meterbench.specs.dtc_security import CLIENTS, SECRETS
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkClosed, Silence

_WAYS: tuple[Way, ...] = ("method", "attribute")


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
    own = [each for each in keys if each.new]
    for key in own:
        meter.will_send_key(bytes.fromhex(key.new or ""))
    _find(meter, CLIENT, _candidates(declared, own, bool(policies)))
    for key in own:
        _restore_own_key(meter, key)
    for policy in policies:
        _restore_policy(meter, policy)
    for key in keys:
        if not key.new and (outcome := _send_old(meter, key)):
            raise Refused(f"the old key got {outcome}")


def restore_secure_keys(meter: Meter, remedy: SecureKeys) -> MeterKeys:
    keys = MeterKeys(meter)
    for secret in SECRETS.values():
        for value in reversed(remedy.possible.get(str(secret), [])):
            keys.may_get({secret: bytes.fromhex(value)})
    keys.was_reset = any(keys.clients.policy(name) != SECURED for name in CLIENTS)
    keys.restore()
    return keys


def _client(meter: Meter, name: str) -> Credentials:
    if name not in meter.clients:
        raise Refused(f"the lab has no secrets of the {name} client")
    return meter.clients[name]


def _candidates(declared: Credentials, own: list[OldKey], any_policy: bool) -> Iterable[Credentials]:
    protections = dict.fromkeys([declared.protection, *(Protection.__members__.values() if any_policy else ())])
    choices = [[(KeyId(key.key_id).words, bytes.fromhex(each or "")) for each in (key.old, key.new)] for key in own]
    for protection, choice in product(protections, product(*choices)):
        yield replace(declared, protection=protection, keys=declared.keys and replace(declared.keys, **dict(choice)))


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


def _restore_policy(meter: Meter, old: OldPolicy) -> None:
    setup = SecuritySetup(meter, Obis.parse(old.obis), old.version)
    protection = policy_protection(old.policy, old.version)
    for way in _WAYS:
        if protection is not None and setup.policy() != old.policy:
            setup.change_policy(protection, way)
    if setup.policy() != old.policy:
        raise Refused(f"the meter does not take back the policy {old.policy}")


def _restore_passwords(meter: Meter, passwords: list[OldPassword]) -> None:
    """All are found first, since one client changes the passwords of the others."""
    for each in passwords:
        client, either = _client(meter, each.client), (loaded(each.old.value).octets, bytes.fromhex(each.new))
        _find(meter, each.client, (replace(client, password=password) for password in either))
    for each in passwords:
        old = loaded(each.old.value)
        if meter.clients[each.client].password != old.octets:
            meter.set(each.old.attribute, old, Change.KEYS)
            meter.clients[each.client] = replace(meter.clients[each.client], password=old.octets)
            meter.associate(each.client)
