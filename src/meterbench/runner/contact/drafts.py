"""What the public client can learn of a meter, written as a lab file and a declaration to start from."""

import json
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC

from meterbench.clients.association import Credentials, Proposal
from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.objects import read_object_list
from meterbench.runner.contact.check import admit
from meterbench.runner.identity import read_identity
from meterbench.specs.idis_identity import DEVICE_TYPES, Identity
from meterbench.specs.object_model import object_model
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings

DECLARATION_FILE, LAB_FILE = "declaration.toml", "lab.toml"
_SHORT_NAME_SERVICES = ("read", "write", "unconfirmed-write", "information-report", "parameterized-access")
_EVERY_SERVICE = Conformance(sum(Conformance) - Conformance.named(_SHORT_NAME_SERVICES))
_COUNTERS = "0.0.43.1."
_CODES_IN_A_LINE = 5


@dataclass
class Survey:
    identity: dict[str, str] = field(default_factory=dict)
    services: list[str] = field(default_factory=list)
    # OBIS codes by class id.
    objects: dict[int, list[str]] = field(default_factory=dict)

    @property
    def idis(self) -> Identity | None:
        """An IDIS meter's logical device name tells its type and extensions."""
        with suppress(ValueError):
            identity = Identity.of_name(self.identity.get("logical device name", "").encode())
            return identity if identity.device_type in DEVICE_TYPES.values() else None
        return None


def survey(link: LinkSettings) -> Survey:
    """Raises a Diagnosis if the public client is not let in. It tries no other client."""
    access = MeterAccess(link, {"public": Credentials(link.client_address)}, UTC)
    with closing(Meter(access, Changes(()))) as meter:
        admit(meter, "public")
        found = Survey(read_identity(meter))
        with suppress(DeviceError, LinkError, WrongType):
            listed = read_object_list(meter.get(object_model("cosem")["association"].attribute("object_list")))
            found.objects = defaultdict(list)
            for each in sorted(listed, key=lambda each: (each.class_id, each.obis)):
                found.objects[each.class_id].append(str(each.obis))
        with suppress(DeviceError, LinkError):
            granted = meter.associate("public", Proposal(_EVERY_SERVICE)).association.granted
            found.services = (granted.conformance & _EVERY_SERVICE).names if granted else []
    return found


def lab_draft(link: str, address: int, is_han: bool) -> str:
    lines = ["# Drafted by `meterbench probe`.", "format = 1", "", "[devices.meter]"]
    lines += [f"declaration = {_quoted(DECLARATION_FILE)}"]
    if is_han:
        lines += [f"han = {{ link = {_quoted(link)}, address = {address} }}"]
    else:
        lines += [f"link = {_quoted(link)}", f"server_address = {address}"]
    lines += ["# With no `allow`, nothing on the meter changes.", '# allow = ["settings"]']
    if not is_han:
        lines += ["", "# For each further client that you declare: a password, or both keys."]
        lines += ["# [devices.meter.secrets.management]", '# password = "env:METER_PASSWORD"']
        lines += ['# encryption_key = "env:METER_EK"', '# authentication_key = "env:METER_AK"']
    return "\n".join(lines) + "\n"


def declaration_draft(found: Survey | None, profile: str | None, client: int) -> str:
    """`found` is None for a HAN port."""
    idis = found and found.idis
    profile = profile or ("han" if found is None else "idis" if idis else "dlms")
    lines = ["# Drafted by `meterbench probe` from what the device says. Correct it to what its vendor claims:"]
    lines += ["# a declaration that only repeats the device cannot show where the two differ."]
    lines += ["format = 1", f"profiles = [{_quoted(profile)}]"]
    if found is None:
        lines += ["", "# A BTN meter needs these; a BTE meter needs `connection` alone.", "# [options]"]
        lines += ['# segment = "btn"', '# connection = "direct"', "# phases = 1", "# han-edition = 2020"]
        return "\n".join(lines) + "\n"
    maker, firmware = found.identity.get("logical device name", "")[:3], found.identity.get("firmware", "")
    lines += ["", "[product]", f"manufacturer = {_quoted(maker)}", 'model = ""', f"firmware = {_quoted(firmware)}"]
    if idis and profile == "idis":
        phases = next(number for number, kind in DEVICE_TYPES.items() if kind == idis.device_type)
        lines += ["", "[options]", f"phases = {phases}", f"extensions = {json.dumps(idis.extensions)}"]
    lines += ["", "[clients.public]", f"address = {client}"]
    lines += [f"services = {json.dumps(found.services)}"] * bool(found.services)
    lines += ["", "[clients.public.objects]"] * bool(found.objects)
    for class_id, codes in found.objects.items():
        rows = [
            ", ".join(map(_quoted, codes[at : at + _CODES_IN_A_LINE])) for at in range(0, len(codes), _CODES_IN_A_LINE)
        ]
        lines += [f"{class_id} = [" + ",\n    ".join(rows) + "]"]
    counter = next((code for code in found.objects.get(1, ()) if code.startswith(_COUNTERS)), f"{_COUNTERS}0.255")
    lines += [
        "",
        "# The probe tries no other client. Take these from the vendor's documents.",
        "# [clients.management]",
    ]
    lines += ["# address = 1", '# authentication = "hls-gmac"', '# security = "authenticated-encrypted"']
    return "\n".join([*lines, f"# counter = {_quoted(counter)}"]) + "\n"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "")
