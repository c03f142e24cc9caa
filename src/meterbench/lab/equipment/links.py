"""Further links to a meter, beside its `link`."""

from pydantic import field_validator

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.transports.schemes import TRAITS, traits_of
from meterbench.transports.schemes import carried_by as check_link
from meterbench.user_input import UsageError


def _with_trait(url: str, trait: str) -> str:
    try:
        check_link(url)
    except UsageError as error:
        raise ValueError(str(error)) from error
    if trait not in traits_of(url):
        raise ValueError(TRAITS[trait])
    return url


@equipment("local-link")
class LocalLink(Equipment):
    """The local (optical) port of a meter whose `link` is its remote one."""

    link: str

    @field_validator("link")
    @classmethod
    def _is_hdlc(cls, url: str) -> str:
        return _with_trait(url, "hdlc")


@equipment("udp-link")
class UdpLink(Equipment):
    """Where the meter serves UDP. It may be the same as the meter's `link`."""

    link: str

    @field_validator("link")
    @classmethod
    def _is_udp(cls, url: str) -> str:
        return _with_trait(url, "udp-wrapper")
