"""Another computer, to which some of the lab's devices are wired."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from meterbench.lab.toml_files import Table, matching

# These go into a worker's specification and an ssh command line, so they hold nothing that either would interpret.
_Login = Annotated[str, matching(r"\w[\w.@:-]*", "a destination such as bench@rack.example.org")]
_Socket = Annotated[str, matching(r"\w[\w.-]*:[0-9]{1,5}", "a host and port such as 192.0.2.31:8888")]
_Program = Annotated[str, matching(r"(?!.*//)[\w/~.][\w./:~+-]*", "a path with forward slashes and no spaces")]


class Host(Table):
    """`folder` is where it has its copy of the lab file, by default at the same path as here."""

    ssh: _Login | None = None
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
        return self

    @property
    def gateway(self) -> str:
        """As execnet spells it. Threads let the one connection carry several workers."""
        way = f"ssh={self.ssh}//python={self.python or 'python3'}" if self.ssh else f"socket={self.socket}"
        return f"{way}//execmodel=thread"
