"""Whether a meter is on its network, and how the bench restarts it."""

from collections.abc import Callable
from contextlib import closing

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.transports.errors import LinkError, Unreachable

# Longer than a meter rides through, and shorter than any inactivity timeout.
POWER_CUT_SECONDS = 15


def answers(meter: Meter) -> bool:
    """Whether anything answers an AARQ of the public client."""
    try:
        meter.associate("public")
    except LinkError:
        return False
    except DeviceError:
        pass
    meter.close()
    return True


def comes_up(meter: Meter, clock: Clock, timeout: float) -> bool:
    return poll(clock, lambda: answers(meter), bool, timeout)


class OnNetwork(Remedy):
    """It waits for a meter whose settings for the network have just been put back."""

    needs_identity = False

    kind: str = "on-network"
    patience: float

    def put_back(self, site: Site) -> None:
        with closing(site.meter.beside()) as second:
            if not comes_up(second, site.clock, self.patience):
                raise Unreachable(second.link_url, f"the meter was not back on its network in {self.patience:g} s")


def cut_power(switch: Callable[[str, str], None], clock: Clock, meanwhile: Callable[[], object] = bool) -> None:
    switch("mains", "off")
    clock.sleep(POWER_CUT_SECONDS)
    meanwhile()
    switch("mains", "on")
