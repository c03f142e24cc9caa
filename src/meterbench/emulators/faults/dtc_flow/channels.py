"""Faults in the channel of a report."""

from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault


@fault("voltage-profile-by-web-service")
class VoltageProfileByWebService(Delivery):
    """Sends S14 by the web service, like the reports of instantaneous values."""

    def by_ftp(self, work: Work, report: str) -> bool:
        return report != "S14" and super().by_ftp(work, report)
