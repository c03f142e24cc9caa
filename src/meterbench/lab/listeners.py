"""Where the bench listens for a device: for pushes, as a tap, and as a head end."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, field_validator

from meterbench.lab.secrets import Password
from meterbench.lab.toml_files import (
    LabPath,
    Table,
    one_of,
)
from meterbench.protocols.stg.criteria import Criteria
from meterbench.transports.reactor import LOOPBACK
from meterbench.user_input import UsageError

Port = Annotated[int, Field(ge=0, le=0xFFFF)]


class Listener(Table):
    address: str = LOOPBACK
    port: Port = 0


class PushSettings(Listener):
    transport: Annotated[str, one_of("push transport", ("tcp", "udp", "serial"))] = "tcp"
    serial_port: str | None = None
    baud: int = Field(default=9600, gt=0, le=4_000_000)
    parity: Annotated[str, one_of("parity", ("none", "even", "odd"))] = "none"


class HeadEndSettings(Table):
    address: str = LOOPBACK
    soap_port: Port = 0
    ftp_ports: list[Port] = Field(default=[0, 0], min_length=1, max_length=3)
    ftp_user: str = Field(default="meterbench", min_length=1)
    ftp_password: Password = Field(default="text:meterbench", validate_default=True)
    schemas: LabPath | None = None

    @field_validator("schemas")
    @classmethod
    def _usable_schemas(cls, folder: Path) -> Path:
        try:
            Criteria(folder)
        except UsageError as error:
            raise ValueError(str(error)) from error
        return folder
