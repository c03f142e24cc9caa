"""A meter's RS-485 and G3-PLC ports, beside its `link`."""

from pydantic import field_validator

from meterbench.lab.equipment.links import LocalLink
from meterbench.lab.equipment.registry import Equipment, equipment


class BusLink(Equipment):
    link: str

    @field_validator("link")
    @classmethod
    def _is_hdlc(cls, url: str) -> str:
        return LocalLink(link=url).link


@equipment("rs485-link")
class Rs485Link(BusLink):
    """HDLC on the meter's RS-485 port."""


@equipment("g3-link")
class G3Link(BusLink):
    """HDLC through a G3-PLC modem that reaches the meter."""
