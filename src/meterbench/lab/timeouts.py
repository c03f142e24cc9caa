"""How long the bench waits, and how long a meter's HDLC port does."""

from typing import Annotated

from pydantic import Field

from meterbench.lab.toml_files import Table

Seconds = Annotated[float, Field(gt=0, le=86400)]


class Timeouts(Table):
    """`reply` is for one answer, `event` for what a device does by itself, `quiet` for showing that it does not."""

    reply: Seconds = 5
    event: Seconds = 300
    quiet: Seconds = 10
    operator: Seconds = 600


class HdlcTimeouts(Table):
    """What the meter's HDLC port is set to, in seconds."""

    inactivity: Seconds | None = None
    inter_octet: float | None = Field(default=None, ge=0.02, le=6)
