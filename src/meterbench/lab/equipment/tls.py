"""The certificates for a concentrator that speaks HTTPS."""

from pathlib import Path
from typing import Self

from pydantic import field_validator, model_validator

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.lab.toml_files import LabPath
from meterbench.transports.tls import Tls, client_context, server_context


@equipment("tls")
class Certificates(Equipment):
    """`authority` signed the concentrator's certificate. With `certificate` and `key` the head end serves HTTPS."""

    serves_concentrator = True

    authority: LabPath | None = None
    certificate: LabPath | None = None
    key: LabPath | None = None

    @field_validator("authority", "certificate", "key")
    @classmethod
    def _present(cls, path: Path) -> Path:
        if not path.is_file():
            raise ValueError(f"there is no file {path}")
        return path

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if bool(self.certificate) != bool(self.key):
            raise ValueError("`certificate` and `key` go together")
        try:
            self.contexts()
        except OSError as error:
            raise ValueError(f"these are not PEM files that fit, with a key that has no passphrase: {error}") from error
        return self

    def contexts(self) -> Tls:
        server = server_context(self.certificate, self.key) if self.certificate and self.key else None
        return Tls(server, client_context(self.authority) if self.authority else None)
