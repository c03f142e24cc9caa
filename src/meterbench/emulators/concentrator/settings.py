"""The parameters that S12 and S41 report, and B07 and B41 change."""

import tomllib
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from meterbench import __version__
from meterbench.emulators.concentrator.parts import Part
from meterbench.specs.dtc_schemas import own_fields

_FACTORY = tomllib.loads(Path(__file__).with_name("parameters.toml").read_text(encoding="utf-8"))
# The parameters that hold the URL, the user and the password of an FTP server, by its purpose.
FTP_ACCOUNTS = {
    "reports": ("URLftp", "FTPUserReport", "FTPPwdReport"),
    "concentrator firmware": ("URLftpDCUpg", "UserftpDCUpg", "PwdftpDCUpg"),
    "meter firmware": ("URLftpMeterUpg", "UserftpMeterUpg", "PwdftpMeterUpg"),
}


def of_head_end(name: str, head_end: int) -> str:
    return name if head_end == 1 else f"{name}_{head_end}"


@cache
def _names() -> frozenset[str]:
    return frozenset((*own_fields("B07"), *own_fields("B41"))) - {"Fh"}


class Settings(Part):
    def start(self) -> None:
        self.read_only = frozenset((*_FACTORY["read_only"], "Vf", "Fh"))
        given = {"Vf": __version__, **_FACTORY["read_only"], **_FACTORY["writable"]}
        for variant in sorted(self.dtc.variants):
            given |= _FACTORY["variants"].get(variant, {})
        self._values = {name: str(given.get(name, "")) for name in _names()}
        for number, (soap_url, ftp_url) in enumerate(self.dtc.first_head_ends, 1):
            self._values |= self.with_partners(_addresses(number, soap_url, ftp_url))

    def __getitem__(self, name: str) -> int:
        return int(self._values[name])

    def text(self, name: str) -> str:
        return self._values[name]

    def put(self, name: str, value: str) -> None:
        """Change any parameter, even one that the head end can only read."""
        old, self._values[name] = self._values[name], value
        if old != value:
            for part in self.dtc.all_parts:
                part.parameter_changed(name, old, value)

    def update(self, fields: dict[str, str]) -> bool:
        """Apply what can be applied, and say whether that was all."""
        taken = {name: value for name, value in fields.items() if self.accepts(name, value)}
        for name, value in self.with_partners(taken).items():
            self.put(name, value)
        return len(taken) == len(fields)

    def accepts(self, name: str, value: str) -> bool:
        if name.startswith("URL") and value and not _host(value):
            return False
        return name in self._values and name not in self.read_only

    def with_partners(self, fields: dict[str, str]) -> dict[str, str]:
        """An address and its URL follow each other, and the URL prevails (8.15)."""
        partners = {}
        for name, value in fields.items():
            if name.startswith("URL"):
                partners[f"IP{name[3:]}"] = _host(value)
            elif name.startswith("IP") and (url := f"URL{name[2:]}") in self._values and url not in fields:
                partners[url] = _with_host(self._values[url] or ("http://" if "stg" in name else "ftp://"), value)
        return fields | partners

    def report(self, name: str) -> dict[str, str]:
        """The fields of S12 or S41."""
        return {each: self._values[each] if each != "Fh" else self.dtc.timestamp() for each in own_fields(name)}


def _addresses(head_end: int, soap_url: str, ftp_url: str) -> dict[str, str]:
    ftp = urlsplit(ftp_url)
    account = (
        f"ftp://{ftp.netloc.rpartition('@')[2]}{ftp.path}",
        unquote(ftp.username or ""),
        unquote(ftp.password or ""),
    )
    fields = {"URLstg": soap_url}
    for names in FTP_ACCOUNTS.values():
        fields |= zip(names, account, strict=True)
    return {of_head_end(name, head_end): value for name, value in fields.items()}


def _host(url: str) -> str:
    try:
        parts = urlsplit(url)
        return (parts.hostname or "") if parts.port != 0 else ""
    except ValueError:
        return ""


def _with_host(url: str, host: str) -> str:
    parts = urlsplit(url)
    place = (f"[{host}]" if ":" in host else host) + (f":{parts.port}" if parts.port else "")
    return f"{parts.scheme}://{place}{parts.path}" if host else ""
