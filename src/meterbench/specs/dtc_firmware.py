"""Facts of DEF-C98-407/N on the firmware of meters (9.5)."""

import re

from meterbench.specs.dtc import METER_OBJECTS

DLMS_VERSION, PRIME_VERSION = "Vfapp", "Vprime"
# The fields of S19, and where a meter shows each.
VERSION_FIELDS = {
    "Vf": METER_OBJECTS["core-firmware"].value,
    PRIME_VERSION: METER_OBJECTS["prime-application"].value,
    DLMS_VERSION: METER_OBJECTS["application-firmware"].value,
    "CommFW": METER_OBJECTS["communication-firmware"].value,
}
# The client that updates a secure meter, and the one that updates any other.
FIRMWARE_CLIENTS = ("secure-broadcast", "firmware")
IDENTIFIER_FORM = re.compile(r"[A-Z]{3}_[0-9A-Fa-f]{2,4}_(?:DLMS|PRIME|GPRS)_(?P<version>[Vv]\w{4})")
