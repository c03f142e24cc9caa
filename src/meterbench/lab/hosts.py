"""Another computer, to which some of the lab's devices are wired."""

import re
from typing import Annotated, Self

from pydantic import Field, model_validator

from meterbench.lab.toml_files import LabPath, Table, matching

# These go into a worker's specification and an ssh command line, so they hold nothing that either would interpret.
_Login = Annotated[str, matching(r"\w[\w.@:-]*", "a destination such as bench@rack.example.org")]
_Socket = Annotated[str, matching(r"\w[\w.-]*:[0-9]{1,5}", "a host and port such as 192.0.2.31:8888")]
_Program = Annotated[str, matching(r"(?!.*//)[\w/~.][\w./:~+-]*", "a path with forward slashes and no spaces")]
# Nobody is there to type a password, and a host that has gone silent is given up after a minute.
_UNATTENDED = ("BatchMode=yes", "ConnectTimeout=20", "ServerAliveInterval=15", "ServerAliveCountMax=4")


class Host(Table):
    """`folder` is where it has its copy of the lab file, by default at the same path as here."""

    ssh: _Login | None = None
    ssh_config: LabPath | None = None
    python: _Program | None = None
    socket: _Socket | None = None
    folder: str | None = None
    workers: int = Field(default=1, ge=1, le=64)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if bool(self.ssh) == bool(self.socket):
            raise ValueError("give either `ssh` or `socket`")
        if self.python and not self.ssh:
            raise ValueError("`python` goes with `ssh`; a socket server uses the Python that runs it")
        if self.ssh_config and not self.ssh:
            raise ValueError("`ssh_config` goes with `ssh`")
        return self

    @property
    def interpreter(self) -> str:
        return self.python or "python3"

    @property
    def login(self) -> list[str]:
        """The arguments of ssh, but for its configuration file and the command."""
        with_port = re.fullmatch(r"([^:]+):([0-9]+)", self.ssh or "")
        destination = ["-p", with_port[2], with_port[1]] if with_port else [self.ssh or ""]
        return ["-T", *(f"-o{option}" for option in _UNATTENDED), *destination]

    @property
    def gateway(self) -> str:
        """As execnet spells it. Threads let the one connection carry several workers."""
        if self.socket:
            return f"socket={self.socket}//execmodel=thread"
        config = f"//ssh_config={self.ssh_config}" if self.ssh_config else ""
        return f"ssh={' '.join(self.login)}{config}//python={self.interpreter}//execmodel=thread"
