"""The lab file as a whole: its devices, and what holds for all of them."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationError, field_validator, model_validator

from meterbench.lab.device import Device, HanSettings, LockoutSettings
from meterbench.lab.hosts import Host
from meterbench.lab.listeners import HeadEndSettings, Listener, PushSettings
from meterbench.lab.own_profiles import take_in
from meterbench.lab.timeouts import HdlcTimeouts, Timeouts
from meterbench.lab.toml_files import LabPath, Table, explain, matching, read_model
from meterbench.lab.wiring import sharing_groups
from meterbench.specs.vocabulary import PROFILES, PUBLIC_CLIENT_ADDRESS
from meterbench.transports.schemes import carried_by
from meterbench.user_input import UsageError, unknown

__all__ = [
    "Device",
    "HanSettings",
    "HdlcTimeouts",
    "HeadEndSettings",
    "Lab",
    "Listener",
    "LockoutSettings",
    "PushSettings",
    "Timeouts",
    "lab_of_one_meter",
    "read_lab",
]

DeviceName = Annotated[str, matching(r"\w[\w.-]{0,63}", "a name of up to 64 letters, digits, dots and dashes")]


class Lab(Table):
    format: Literal[1]
    # Before the devices, whose declarations may name them.
    profiles: list[LabPath] = Field(default_factory=list)
    timeouts: Timeouts = Timeouts()
    state_folder: LabPath | None = None
    hosts: dict[DeviceName, Host] = Field(default_factory=dict)
    devices: dict[DeviceName, Device] = Field(min_length=1)

    @model_validator(mode="after")
    def _each_device_has_one_host(self) -> Self:
        for name, device in self.devices.items():
            if device.host and device.host not in self.hosts:
                raise ValueError(f"devices.{name}.host: {unknown('host', device.host, self.hosts)}")
        for group in sharing_groups(self.devices):
            if len({self.devices[name].host for name in group}) > 1:
                raise ValueError(f"devices {', '.join(group)} share a bus, link or instrument, and so need one `host`")
        return self

    @field_validator("devices")
    @classmethod
    def _none_is_below(cls, devices: dict[str, Device]) -> dict[str, Device]:
        if name := next((name for name, device in devices.items() if device.attach or device.plc_only), None):
            raise ValueError(f"{name}: `attach` and `plc_only` are for a meter under a concentrator")
        return devices

    @field_validator("profiles")
    @classmethod
    def _take_in(cls, folders: list[Path]) -> list[Path]:
        for folder in folders:
            take_in(folder)
        return folders


def read_lab(path: Path) -> Lab:
    return read_model(path, Lab)


def lab_of_one_meter(profile: str, url: str, address: int = 1, client: int = PUBLIC_CLIENT_ADDRESS) -> Lab:
    """A meter that is known by its link alone: the public client, and no declared option."""
    profile = profile.lower()
    if profile not in PROFILES:
        raise unknown("profile", profile, PROFILES)
    if PROFILES[profile].device != "meter":
        raise UsageError("a concentrator needs a lab file, for its id, its meters and the head end's address")
    dlms = {"link": url, "server_address": address}
    link: dict[str, Any] = dlms if carried_by(url) == "dlms" else {"han": {"link": url, "address": address}}
    device = {"declaration": {"format": 1, "profiles": [profile], "clients": {"public": {"address": client}}}, **link}
    try:
        return Lab.model_validate({"format": 1, "devices": {"meter": device}})
    except ValidationError as error:
        raise UsageError(explain(error.errors()[0])) from None
