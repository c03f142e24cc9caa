"""What a scenario's @needs tags ask of the declaration and of the lab."""

from dataclasses import dataclass
from functools import cache
from typing import Self

from meterbench.lab.equipment import EQUIPMENT
from meterbench.lab.lab_file import Device
from meterbench.lab.meter_choice import KINDS, is_on_power_line
from meterbench.specs.conditions import condition
from meterbench.specs.vocabulary import CLIENT_ROLES, DEFECT, OPTIONS, STIMULI
from meterbench.transports.schemes import TRAITS, traits_of
from meterbench.user_input import UsageError, unknown

_COUNTS = ("1", "2", "3")


def _facilities() -> dict[str, tuple[str, ...]]:
    """The needs that are no option, with the values that each takes."""
    return {
        "client": tuple(CLIENT_ROLES),
        "link": ("dlms", "han", *TRAITS),
        "hdlc-timeout": ("inactivity", "inter-octet"),
        "push-listener": (),
        "spare-key": (),
        "stimulus": (*STIMULI, DEFECT),
        "own-stimulus": (*STIMULI, DEFECT),
        "meters": _COUNTS,
        "ftp-servers": _COUNTS,
        "tap": (),
        "prime-meter": (),
        **dict.fromkeys(KINDS, _COUNTS),
        **dict.fromkeys(EQUIPMENT, ()),
    }


@dataclass(frozen=True, order=True)
class Need:
    name: str
    value: str = ""
    negated: bool = False

    @classmethod
    @cache
    def parse(cls, text: str) -> Self:
        asked, facilities = condition(text), _facilities()
        name = asked.name
        if name not in OPTIONS and name not in facilities:
            raise unknown("need", name, [*OPTIONS, *facilities])
        values = OPTIONS[name].values if name in OPTIONS else facilities[name]
        if asked.values and not values:
            raise UsageError(f"the need {name} takes no value")
        if name not in OPTIONS and (asked.negated or (len(asked.values) > 1 and name != "client")):
            raise UsageError(f"only an option can be denied or have alternatives, and {name} is none")
        for value in asked.values or [""] * bool(values and name not in OPTIONS):
            if value not in values:
                raise unknown(f"{name} value", value, values)
        return cls(name, ",".join(asked.values), asked.negated)

    def __str__(self) -> str:
        denial = "!" * self.negated
        return f"{self.name}{denial}={self.value}" if self.value else denial + self.name

    @property
    def _asks_for_codes(self) -> bool:
        """A device has the function whether or not its vendor tells the code, so the case still applies."""
        return self.name.endswith("-codes") and bool(self.value) and not self.negated

    def undeclared(self, device: Device) -> str | None:
        """Why the scenario does not apply to this device."""
        declaration = device.declaration
        if self.name == "client" and not declaration.is_concentrator and not declaration.meets(str(self)):
            return f"no {self.value.replace(',', ' or ')} client is declared"
        if self.name == "link" and self.value in TRAITS and not declaration.is_concentrator and device.dlms_link:
            return None if self.value in traits_of(device.dlms_link) else TRAITS[self.value]
        if self.name == "hdlc-timeout" and getattr(device.hdlc_timeouts, self.value.replace("-", "_")) is None:
            return f"the lab file states no {self.value} timeout"
        if self.name not in OPTIONS or self._asks_for_codes:
            return None
        if declaration.meets(str(self)):
            return None
        return f"{str(self).replace('!', '')} is {'declared' if self.negated else 'not declared'}"

    def lacking(self, device: Device, meters_used: int) -> str | None:
        """What the lab lacks. For a concentrator, equipment is that of the meters which the scenario uses."""
        if self._asks_for_codes:
            absent = [key for key in self.value.split(",") if not device.declaration.meets(f"{self.name}={key}")]
            return f"the declaration's {self.name} lack {', '.join(absent)}" if absent else None
        if self.name == "meters":
            enough = len(device.meters) >= int(self.value)
            return None if enough else f"the lab has {len(device.meters)} meters under it, not {self.value}"
        if self.name in KINDS:
            found = sum(map(KINDS[self.name], device.meters))
            return None if found >= int(self.value) else f"the lab has {found} {self.name.replace('-', ' ')} under it"
        if self.name == "prime-meter":
            by_ip = [meter.id for meter in device.meters[:meters_used] if not is_on_power_line(device, meter)]
            return f"{by_ip[0]} is not on the concentrator's power line" if by_ip else None
        if self.name == "own-stimulus":
            present = device.emulated or self.value in device.stimuli
            return None if present else f"the lab has no stimulus {self.value} for the concentrator itself"
        if self.name == "ftp-servers":
            enough = len(device.head_end.ftp_ports) >= int(self.value)
            return None if enough else f"the lab's head end has fewer than {self.value} FTP servers"
        own = self.name in EQUIPMENT and EQUIPMENT[self.name].serves_concentrator
        meters = device.meters[:meters_used] if device.declaration.is_concentrator and not own else [device]
        return next((lack for meter in meters if (lack := self._lacking_at(meter))), None)

    def _lacking_at(self, meter: Device) -> str | None:
        where = f" for {meter.id}" if meter.id else ""
        if self.name == "client":
            if not (meter.emulated or meter.link):
                return f"the lab has no DLMS link{where}"
            return (
                None
                if meter.credentials().keys() & set(self.value.split(","))
                else f"the lab has no secrets of the {self.value} client{where}"
            )
        if self.name == "spare-key":
            name = "secure-general" if "secure-general" in meter.declaration.clients else "management"
            client = meter.credentials().get(name)
            ready = client is None or (client.master_key and client.spare_key)
            return None if ready else f"the lab has no master_key and spare_key of the {name} client{where}"
        if meter.emulated:
            return None
        present = {
            "link": meter.han.link if self.value == "han" else meter.link and meter.credentials(),
            "push-listener": meter.push,
            "stimulus": self.value in meter.stimuli,
            "tap": meter.tap,
            **{name: name in meter.equipment for name in EQUIPMENT},
        }
        return None if present.get(self.name, True) else f"the lab has no {str(self).replace('=', ' ')}{where}"
