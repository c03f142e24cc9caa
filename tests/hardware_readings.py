"""What the safety tests read from a meter and from its traffic."""

from contextlib import suppress
from datetime import datetime

from hardware_bench import (
    KEYS,
)

from meterbench.clients.association import CLIENT_TITLE
from meterbench.lab.lab_file import read_lab
from meterbench.protocols.dlms import apdu, security
from meterbench.protocols.dlms.acse import AcseApdu
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.security import Ciphered, Keys, SecurityError
from meterbench.specs.object_model import object_model

IDIS = object_model("idis")
KEY_CHANGE = "dlms-key-transfer[encryption]"
# A key, a setting, the calendars, the breaker and the clock, in cases that wait for nothing.
MIXED = [
    "dlms-key-transfer[authentication]",
    "dlms-set-blocks",
    "idis-calendar-size",
    "idis-breaker-remote-disconnect[1]",
    "idis-clock-below-limit[60,59]",
]
GLO_SET, GLO_ACTION, AARQ, AARE = 0xC9, 0xCB, 0x60, 0x61
KEY_TRANSFER = bytes.fromhex("0040 00002B0000FF 02")


def state_of(bench):
    """It is read with the lab's keys, so it also shows that the meter holds them."""
    setting = read_lab(bench.folder / "lab.toml").devices["meter"].declaration.samples.setting.target
    objects = [each for each in IDIS.values() if each.interface.id in (20, 70)]
    attributes = [each.attribute(name) for each in objects for name in each.interface.attributes]
    with bench.meter() as meter:
        state = {each: meter.read(each).result for each in [setting, IDIS["clock-shift-limit"].value, *attributes]}
        assert sum(isinstance(each, Data) for each in state.values()) > 12
        # Whole quarters of an hour are the meter's zone.
        return state, round((meter.time().wall - datetime.now()).total_seconds() / 30)


def ciphered_in(content):
    message = apdu.decode(content)[0]
    if isinstance(message, AcseApdu) and message.user_information:
        message = apdu.decode(message.user_information)[0]
    return message if isinstance(message, Ciphered) else None


def opened(content):
    """The encryption key under which a request went, its counter, and what it holds."""
    if message := ciphered_in(content):
        for encryption in ("encryption_key", "spare_key"):
            for authentication in ("authentication_key", "spare_key"):
                with suppress(SecurityError):
                    keys = Keys(KEYS[encryption], KEYS[authentication])
                    return encryption, message.counter, security.unprotect(message, keys, CLIENT_TITLE)
    return None, None, b""


def is_key_transfer(_, is_request, content):
    return is_request and KEY_TRANSFER in opened(content)[2]


def after_a_key_transfer():
    """Holds for the first message after the meter has taken a key."""
    sent = []
    return lambda *message: bool(sent) or (is_key_transfer(*message) and sent.append(1))
