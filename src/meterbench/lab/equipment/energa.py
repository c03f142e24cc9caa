"""What stands on the USB port of an Energa meter, and the lab's consent to cases that last for days."""

from pydantic import field_validator

from meterbench.lab.equipment.links import LocalLink
from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.transports.schemes import carried_by
from meterbench.user_input import UsageError


class _Link(Equipment):
    link: str


@equipment("usb-link")
class UsbLink(_Link):
    """The HDLC link on which the bench is the home gateway."""

    @field_validator("link")
    @classmethod
    def _is_hdlc(cls, url: str) -> str:
        return LocalLink(link=url).link


@equipment("modem-link")
class ModemLink(_Link):
    """The link that reaches the meter through a modem on its USB port."""

    @field_validator("link")
    @classmethod
    def _carries_dlms(cls, url: str) -> str:
        try:
            if carried_by(url) != "dlms":
                raise ValueError(f"{url} does not carry dlms")
        except UsageError as error:
            raise ValueError(str(error)) from error
        return url


@equipment("soak")
class Soak(Equipment):
    """The lab lets one case keep the meter for more than a week."""
