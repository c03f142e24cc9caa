"""One device of a lab file: how to reach it, and what the bench may do to it."""

from datetime import tzinfo
from typing import Annotated, Any, Self, TypeVar
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

from pydantic import Field, ValidationError, ValidationInfo, field_validator, model_validator

from meterbench.clients.association import Credentials
from meterbench.lab.checklist import Checklist
from meterbench.lab.client_secrets import ClientSecrets, usable_clients
from meterbench.lab.declaration import ClientName, Declaration
from meterbench.lab.equipment import EQUIPMENT, Equipment
from meterbench.lab.listeners import HeadEndSettings, Listener, PushSettings
from meterbench.lab.stimulus_settings import StimulusSettings
from meterbench.lab.timeouts import HdlcTimeouts
from meterbench.lab.toml_files import (
    Table,
    Word,
    explain,
    in_lab_folder,
    matching,
    one_of,
    read_model,
    spelled,
)
from meterbench.specs.vocabulary import PROFILES, STIMULI, VARIANTS, Change
from meterbench.transports.reactor import LOOPBACK
from meterbench.transports.schemes import DLMS_SCHEMES, Carried, carried_by, hdlc_options, host_and_port, traits_of
from meterbench.user_input import UsageError, unknown

DeviceId = Annotated[str, matching(r"[A-Z]{3}[0-9S][0-9]{9}", "three capital letters and ten digits")]


class HanSettings(Table):
    link: str | None = None
    address: int = Field(default=1, ge=1, le=247)
    gap: float = Field(default=0, ge=0, le=5)


class LockoutSettings(Table):
    """The meter locks at this many failed authentications within so many seconds."""

    attempts: int = Field(ge=2)
    seconds: float = Field(default=86400, gt=0)
    reset_by_success: bool = False


_Equipment = TypeVar("_Equipment", bound=Equipment)


class Device(Table):
    declaration: Declaration
    checklist: Checklist | None = None
    emulated: bool = False
    link: str | None = None
    emulated_link: str | None = None
    host: str | None = None
    # Devices that name the same one take turns, as do those whose links show that they share something.
    bus: Word | None = None
    variants: list[Annotated[str, one_of("variant", VARIANTS)]] = Field(default_factory=list)
    hdlc_timeouts: HdlcTimeouts = HdlcTimeouts()
    id: DeviceId | None = None
    server_address: int = Field(default=1, ge=1, le=0xFFFF)
    timezone: str | None = None
    allow: list[Annotated[Change, one_of("kind of change", list(Change))]] = Field(default_factory=list)
    identity: str | None = Field(default=None, min_length=1)
    lockout: LockoutSettings | None = None
    reliable_link: bool = False
    secrets: dict[ClientName, ClientSecrets] = Field(default_factory=dict)
    han: HanSettings = HanSettings()
    push: PushSettings | None = None
    stimuli: dict[Annotated[str, one_of("stimulus", STIMULI)], StimulusSettings] = Field(default_factory=dict)
    equipment: dict[str, Equipment] = Field(default_factory=dict)
    head_end: HeadEndSettings = HeadEndSettings()
    meters: list["Device"] = Field(default_factory=list)
    # The ids of the meters with which a concentrator runs the cases of the whole chain, if not all.
    pairs: list[DeviceId] | None = None
    tap: Listener | None = None
    # For a concentrator's meter: the bench inserts it by B38 for each case; or the bench has no link to it.
    attach: Annotated[str, one_of("way to attach a meter", ("tcp", "rs485"))] | None = None
    plc_only: bool = False

    @field_validator("declaration", "checklist", mode="before")
    @classmethod
    def _read_named_file(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, str):
            return given
        path = in_lab_folder(given, info)
        try:
            return read_model(path, Checklist if info.field_name == "checklist" else Declaration)
        except UsageError as error:
            raise ValueError(str(error)) from error

    @field_validator("equipment", mode="before")
    @classmethod
    def _read_equipment(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        read = {}
        for name, table in given.items():
            if spelled(name) not in EQUIPMENT:
                raise ValueError(str(unknown("equipment", name, EQUIPMENT)))
            try:
                read[spelled(name)] = EQUIPMENT[spelled(name)].model_validate(table, context=info.context)
            except ValidationError as error:
                raise ValueError(f"{name}: {explain(error.errors()[0])}") from None
        return read

    @field_validator("stimuli")
    @classmethod
    def _fitting_stimuli(cls, stimuli: dict[str, StimulusSettings]) -> dict[str, StimulusSettings]:
        for name, settings in stimuli.items():
            settings.check_fits(name)
        return stimuli

    @field_validator("variants", mode="before")
    @classmethod
    def _every_variant(cls, given: Any) -> Any:
        return list(VARIANTS) if spelled(given) == "all" else given

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError) as error:
            raise ValueError(f"{name!r} is not a time zone such as Europe/Lisbon") from error
        return name

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.plc_only and (self.emulated or self.link or self.tap or self.attach):
            raise ValueError("a meter with `plc_only = true` has no `emulated`, `link`, `tap` or `attach`")
        if self.emulated == bool(self.link or self.han.link) and not self.plc_only:
            raise ValueError("give either `emulated = true` or a `link`")
        if self.emulated_link and (not self.emulated or self.declaration.is_concentrator):
            raise ValueError("`emulated_link` is for a meter with `emulated = true`")
        if self.host and self.emulated:
            raise ValueError("`host` is for a real device")
        if any(meter.host for meter in self.meters):
            raise ValueError("a meter is reached from its concentrator's `host`, and takes none of its own")
        if (self.identity or self.lockout) and (not self.link or self.declaration.is_concentrator):
            raise ValueError("`identity` and `lockout` are for a meter with a DLMS `link`")
        if self.identity and "public" not in self.declaration.clients:
            raise ValueError("`identity` is read by the public client, and the declaration has none")
        if "neighbours" in self.equipment and not (self.emulated and self.declaration.is_concentrator):
            raise ValueError("`equipment.neighbours` is for an emulated concentrator")
        if self.variants and not self.emulated:
            raise ValueError("`variants` is for a device with `emulated = true`")
        if self.push and bool(self.push.serial_port) != (self.push.transport == "serial" and not self.emulated):
            raise ValueError('push.serial_port goes with transport = "serial", on a meter that is not emulated')
        if undeclared := self.secrets.keys() - self.declaration.clients.keys():
            raise ValueError(f"secrets.{min(undeclared)}: the declaration has no such client")
        if strangers := set(self.pairs or ()) - {meter.id for meter in self.meters}:
            raise ValueError(f"pairs: {min(strangers)} is not among its `meters`")
        if self.declaration.is_concentrator:
            self._check_concentrator()
        elif self.meters:
            raise ValueError("only a concentrator has `meters`")
        else:
            _check_link("link", self.link, "dlms")
            _check_link("han.link", self.han.link, "modbus")
            _check_link("emulated_link", self.emulated_link and _with_a_place(self.emulated_link), "dlms")
            self._check_hdlc()
        return self

    def _check_hdlc(self) -> None:
        url = self.dlms_link
        if url is None or "hdlc" not in traits_of(url):
            if self.hdlc_timeouts != HdlcTimeouts():
                raise ValueError("`hdlc_timeouts` needs an HDLC link")
        elif urlsplit(url).scheme in DLMS_SCHEMES:
            options = hdlc_options(urlsplit(url))
            for client in self.declaration.clients.values():
                options.addresses(client.address, self.server_address)

    def _check_concentrator(self) -> None:
        ids = [meter.id for meter in self.meters]
        if not self.id or None in ids or len(set(ids)) < len(ids):
            raise ValueError("a concentrator and each of its meters need an `id` of their own")
        if self.link:
            url = urlsplit(self.link)
            if url.scheme not in ("http", "https"):
                raise ValueError("link: a concentrator's link starts with http:// or https://")
            host_and_port(url, 80)
        for meter in self.meters:
            if meter.declaration.object_model != "eredes" or not (meter.emulated or meter.link or meter.plc_only):
                raise ValueError(
                    f"meter {meter.id} must declare the profile eredes, and have a DLMS link or `plc_only`"
                )
            if self.emulated and not meter.emulated:
                raise ValueError(f"meter {meter.id}: an emulated concentrator takes emulated meters only")
            if not self.emulated and meter.emulated and not (meter.attach or (meter.tap and meter.tap.port)):
                raise ValueError(
                    f"meter {meter.id} needs `tap`, the address and port at which the concentrator finds it"
                )
            if meter.attach and not (meter.emulated or meter.tap):
                raise ValueError(f"meter {meter.id}: `attach` needs `tap`, at which the concentrator then finds it")
            if meter.attach == "rs485" and not meter.emulated:
                raise ValueError(f'meter {meter.id}: `attach = "rs485"` is for a meter with `emulated = true`')
            if meter.emulated_link:
                raise ValueError(f"meter {meter.id}: a meter under a concentrator takes no `emulated_link`")
            if meter.tap and meter.link and not meter.link.startswith("tcp://"):
                raise ValueError(f"meter {meter.id}: a tap needs a tcp:// link")

    @property
    def dlms_link(self) -> str | None:
        """The URL of a meter's link. That of an emulator lacks its port."""
        return (self.emulated_link or f"tcp://{LOOPBACK}") if self.emulated else self.link

    @property
    def zone(self) -> tzinfo:
        default = max((PROFILES[name].timezone for name in self.declaration.profiles), key=lambda name: name != "UTC")
        return ZoneInfo(self.timezone or default)

    def equipped_with(self, kind: type[_Equipment]) -> _Equipment | None:
        return next((each for each in self.equipment.values() if isinstance(each, kind)), None)

    def permits(self, change: Change) -> bool:
        return self.emulated or change in self.allow

    def credentials(self) -> dict[str, Credentials]:
        """The declared clients for which the lab has all the secrets."""
        return usable_clients(self.declaration, self.secrets, self.emulated)


def _with_a_place(emulated_link: str) -> str:
    """An emulator's link as it will be once the bench has chosen its port."""
    url = urlsplit(emulated_link)
    if url.scheme not in DLMS_SCHEMES:
        raise ValueError(f"emulated_link: {unknown('link scheme', url.scheme, DLMS_SCHEMES)}")
    serial = url.scheme in ("hdlc+serial", "optical")
    hosts = ("",) if serial else (LOOPBACK, "[::1]")
    if url.netloc not in hosts or url.path:
        forms = " or ".join(f"{url.scheme}://{host}" for host in hosts)
        raise ValueError(f"emulated_link: the bench chooses the port, so write {forms}, and then any options")
    return f"{url.scheme}://{url.netloc}{'PORT' if serial else ':1'}?{url.query}"


def _check_link(key: str, url: str | None, carried: Carried) -> None:
    try:
        if url and carried_by(url) != carried:
            raise ValueError(f"{key}: {url} does not carry {carried}")
    except UsageError as error:
        raise ValueError(f"{key}: {error}") from error
