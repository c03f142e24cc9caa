"""The journals that lie on other hosts: which devices they show as changed, and putting those back."""

import os
import subprocess
import sys
from typing import Any

from meterbench.lab.desk import desk
from meterbench.lab.lab_file import Lab
from meterbench.results.text import harmless
from meterbench.runner.custody import Custody
from meterbench.runner.host_calls import call_on
from meterbench.runner.hosts import local_files, whereabouts
from meterbench.runner.own_code import open_lab
from meterbench.runner.plan import Plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError

# Putting back may mean loading firmware.
_RESTORING_SECONDS = 4 * 3600


def unrestored_elsewhere(plan: Plan) -> list[str]:
    """After a run: the devices on other hosts that are left changed. Of a host that cannot say, it warns."""
    by_host: dict[str, set[str]] = {}
    for trial in plan.runnable:
        if trial.device.host and (trial.case.changes or trial.stimuli or trial.device.meters):
            by_host.setdefault(trial.device.host, set()).add(trial.device_name)
    unrestored: list[str] = []
    for host, names in by_host.items():
        given = whereabouts(plan.lab, plan.options, host) | {"devices": sorted(names)}
        try:
            unrestored += call_on(host, plan.lab.hosts[host], list_unrestored, given)
        except UsageError as error:
            doubt = f"{', '.join(sorted(names))} may be left changed; run `meterbench restore` ({error})"
            desk().tell(harmless(doubt))
    return unrestored


def list_unrestored(given: dict[str, Any]) -> list[str]:
    """On the host."""
    with Custody(open_lab(local_files(given)["lab"]), given["devices"]) as custody:
        return custody.unrestored()


def restore_on(host: str, lab: Lab, options: RunOptions, forget: bool) -> bool:
    """Has the host restore its devices, and shows what it says. Whether all are as they were."""
    given = whereabouts(lab, options, host) | {"options": [f"--host={host}", *["--forget"] * forget]}
    try:
        status, said = call_on(host, lab.hosts[host], run_restore, given, _RESTORING_SECONDS)
    except UsageError as error:
        desk().tell(harmless(f"{error}\nIts journals are on that host; run this there, with --host {host}"))
        return False
    desk().tell(harmless("\n".join(f"on {host}, {line}" for line in said.splitlines())))
    return status == 0


def run_restore(given: dict[str, Any]) -> tuple[int, str]:
    """On the host."""
    done = subprocess.run(
        [sys.executable, "-m", "meterbench", "restore", f"--lab={local_files(given)['lab']}", *given["options"]],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    )
    return done.returncode, done.stdout.decode(errors="replace")
