"""Deals a plan out to workers. All that shares a bus goes to one worker, which runs one case at a time."""

from dataclasses import dataclass, field

from meterbench.lab.wiring import sharing_groups
from meterbench.runner.plan import Plan
from meterbench.runner.trial import Trial


@dataclass
class Share:
    """The cases of one worker. With no `host` it runs on this computer."""

    host: str | None
    trials: list[Trial] = field(default_factory=list)
    load: int = 0

    def take(self, trials: list[Trial]) -> None:
        self.trials += trials
        self.load += sum(not trial.gate() for trial in trials)


def shares(plan: Plan, local_workers: int) -> list[Share]:
    """The largest groups are dealt first, each to the worker of its host that has least to do."""
    dealt = [Share(None) for _ in range(max(local_workers, 1))]
    dealt += [Share(name) for name, host in plan.lab.hosts.items() for _ in range(host.workers)]
    lots = [
        [trial for trial in plan.applicable if trial.device_name in group] for group in sharing_groups(plan.lab.devices)
    ]
    lots += [[trial] for trial in plan.applicable if trial.device.emulated]
    for lot in sorted(filter(None, lots), key=lambda lot: -sum(not trial.gate() for trial in lot)):
        able = (share for share in dealt if share.host == lot[0].device.host)
        min(able, key=lambda share: share.load).take(lot)
    return [share for share in dealt if share.trials]
