"""The optical port's passwords (D01), the firmware key (D02) and the secure clients' timeouts (D03)."""

from contextlib import closing, suppress
from dataclasses import replace

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from pydantic import Field
from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.key_manager import KeyManager
from meterbench.clients.meter import Meter
from meterbench.clients.meter_keys import MeterKeys, derived
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.lab.equipment.firmware_key import FirmwareKey
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms import axdr
from meterbench.protocols.firmware_key import SealedKey
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import MASTER_KEY, OPTICAL_PASSWORDS, TIMEOUTS
from meterbench.specs.vocabulary import Change
from steps.flow import expect_delivered, taken

_KEY_ID = METER_OBJECTS["firmware-key-id"].value


class OpticalPasswords:
    """By the field of D01."""

    def __init__(self, port: Meter, keys: MeterKeys) -> None:
        self.port, self.keys = port, keys
        self.old = {name: port.clients[client].password or b"" for name, client in OPTICAL_PASSWORDS.items()}
        self.new = {name: derived(self.keys.spare_key, f"{port.id} {name} new", password=True) for name in self.old}

    def state(self, name: str) -> str:
        client = OPTICAL_PASSWORDS[name]
        for state, password in (("old", self.old[name]), ("new", self.new[name])):
            self.port.clients[client] = replace(self.port.clients[client], password=password)
            with suppress(DeviceError):
                self.port.associate(client)
                self.port.close()
                return state
        return "unknown"

    def restore(self) -> None:
        for name in [each for each in self.old if self.state(each) != "old"]:
            self.keys.open()
            self.keys.clients.set_password(OPTICAL_PASSWORDS[name], self.old[name])
            self.keys.meter.close()
            if self.state(name) != "old":
                raise Refused(f"the {OPTICAL_PASSWORDS[name]} client does not get its old password back")


class NewOpticalPasswords(Remedy):
    """`port` is the link of the optical port. `new` is in hex; the old passwords are the lab's."""

    kind: str = "optical-passwords"
    port: str
    new: dict[str, str] = Field(repr=False)

    def put_back(self, site: Site) -> None:
        site.meter.close()
        # New clients, since those of the case no longer have all of the lab's secrets.
        with closing(site.meter.over(self.port)) as port, closing(site.meter.beside()) as meter:
            passwords = OpticalPasswords(port, MeterKeys(meter))
            passwords.new = {name: bytes.fromhex(text) for name, text in self.new.items()}
            passwords.restore()


@pytest.fixture
def optical_passwords(optical_port: Meter, key_manager: KeyManager) -> OpticalPasswords:
    return OpticalPasswords(optical_port, key_manager.keys)


@pytest.fixture
def sealed_key(device: Device, key_manager: KeyManager) -> SealedKey:
    """The lab's, or for an emulator a new one."""
    if given := device.meters[0].equipped_with(FirmwareKey):
        return given.sealed()
    public_key = ec.generate_private_key(ec.SECP256R1()).public_key()
    point = public_key.public_bytes(serialization.Encoding.X962, serialization.PublicFormat.UncompressedPoint)
    return SealedKey.seal(point, key_manager.keys.present[MASTER_KEY])


def _order(concentrator: Concentrator, name: str, meter: Meter, fields: dict[str, str]) -> Transaction:
    meter.close()
    record = Record(name, concentrator.window(), [Record("DASec", fields)])
    return taken(concentrator.order_meters(name, {meter.id: record}))


def _key_id(meter: Meter) -> bytes:
    return axdr.encode(meter.get(_KEY_ID))[-4:]


@when(parsers.re(r"D01 brings new passwords in (?P<names>LLS\w+(?:, LLS\w+)*)"), target_fixture="order")
def send_passwords(
    concentrator: Concentrator, meter: Meter, optical_passwords: OpticalPasswords, names: str
) -> Transaction:
    if any(optical_passwords.state(name) != "old" for name in OPTICAL_PASSWORDS):
        raise Inconclusive("the optical port does not take the lab's passwords")
    what = f"the optical passwords of {meter.id}, which may now be those that follow from spare_key,"
    meter.changes.require(Change.KEYS, "D01")
    new = {name: password.hex() for name, password in optical_passwords.new.items()}
    meter.will_put_back(what, NewOpticalPasswords(port=optical_passwords.port.link_url, new=new))
    fields = {name: optical_passwords.new[name].decode() for name in names.split(", ")}
    return _order(concentrator, "D01", meter, fields)


@when(parsers.re(r"D02 brings a firmware key(?: with a wrong (?P<wrong>AuthTag|FWUpdKeyId))?"), target_fixture="order")
def send_firmware_key(
    concentrator: Concentrator, meter: Meter, sealed_key: SealedKey, wrong: str | None
) -> Transaction:
    if wrong is None and _key_id(meter) == sealed_key.key_id:
        raise Inconclusive("the meter already has the lab's firmware key")
    concentrator.changes.cannot_undo(f"{meter.id} may now have the firmware key {sealed_key.key_id.hex().upper()}")
    fields = sealed_key.fields()
    if wrong:
        fields[wrong] = bytes(byte ^ 0xFF for byte in bytes.fromhex(fields[wrong])).hex().upper()
    return _order(concentrator, "D02", meter, fields)


@when(parsers.re(r"D03 lengthens (?P<names>TimeOut\w+(?:, TimeOut\w+)*)"), target_fixture="order")
def send_timeouts(concentrator: Concentrator, meter: Meter, wanted_timeouts: dict[str, int], names: str) -> Transaction:
    for number, (name, attribute) in enumerate(TIMEOUTS.items(), 1):
        wanted_timeouts[name] = meter.preserve(attribute, Change.SETTINGS).integer + 10 * number * (name in names)
    fields = {name: str(wanted_timeouts[name]) for name in names.split(", ")}
    return _order(concentrator, "D03", meter, fields)


@pytest.fixture
def wanted_timeouts() -> dict[str, int]:
    return {}


@then(
    parsers.re(r"the optical port takes the new passwords of (?P<names>LLS\w+(?:, LLS\w+)*), and the old of the others")
)
def passwords_are(optical_passwords: OpticalPasswords, names: str) -> None:
    for name in OPTICAL_PASSWORDS:
        state = expect(optical_passwords.state(name), f"the password of the {OPTICAL_PASSWORDS[name]} client")
        state.to_be("new" if name in names else "old", optical_passwords.port.last_exchange)


@then("the meter shows the id of that firmware key")
def has_firmware_key(meter: Meter, sealed_key: SealedKey) -> None:
    shown = _key_id(meter)
    expect(shown, "the id of the meter's firmware key").to_be(sealed_key.key_id, meter.last_exchange)


@then("the meter has the timeouts of that order, and keeps any other")
def has_timeouts(meter: Meter, wanted_timeouts: dict[str, int]) -> None:
    for name, attribute in TIMEOUTS.items():
        shown = meter.get(attribute).integer
        expect(shown, f"the meter's value for {name}").to_be(wanted_timeouts[name], meter.last_exchange)


@then(parsers.re(r"the order's (?P<report>P06|P07) has the bits (?P<bits>[01]{8})"))
def confirmation_bits(order: Transaction, meter_ids: list[str], report: str, bits: str) -> None:
    expect_delivered(order, report)
    records = order.records(report, meter_ids[0])
    shown = [text for each in records for name, text in each.fields.items() if name.endswith("BitField")]
    expect(shown, f"the bit field of {report}").to_be([bits], order.report_evidence(report))
