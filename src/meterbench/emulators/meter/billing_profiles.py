"""Billing periods, and the scripts that end them."""

from datetime import datetime, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.scripts import ScriptTable


@behaviour("billing-profile")
class BillingProfile(Profile):
    """A script captures it. With the fact `ends` it also does so by itself, each "day" or "month"."""

    def next_due(self, after: float) -> float | None:
        if "ends" not in self.facts:
            return None
        midnight = datetime.fromtimestamp(after, self.meter.zone).replace(hour=0, minute=0, second=0, microsecond=0)
        if self.facts["ends"] == "day":
            return (midnight + timedelta(days=1)).timestamp()
        return (midnight.replace(day=1) + timedelta(days=32)).replace(day=1).timestamp()

    def capture_entry(self) -> None:
        super().capture_entry()
        if contract := self.facts.get("resets_maxima", int("maximum-demand" in self.facts.get("columns", ()))):
            self.meter.metrology.reset_maximum_demand(contract)


@behaviour("billing-scripts")
class BillingScripts(ScriptTable):
    """The scripts that end billing periods."""
