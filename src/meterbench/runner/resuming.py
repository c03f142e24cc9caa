"""What a run needs to go on from where an earlier one stopped."""

import hashlib
from dataclasses import fields, replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from meterbench import __version__
from meterbench.results.progress import PROGRESS, Start, read_progress
from meterbench.runner.plan import Plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError


def start_of(plan: Plan, started: str) -> Start:
    options = TypeAdapter(RunOptions).dump_python(_anchored(plan.options), mode="json")
    claims = repr([(name, sorted(device.declaration.claims().items())) for name, device in plan.lab.devices.items()])
    declared = hashlib.sha256(claims.encode()).hexdigest()
    return Start(tool=f"meterbench {__version__}", started=started, options=options, declared=declared)


def options_to_resume(folder: Path, given: RunOptions) -> RunOptions:
    """Those of the earlier run. Any that is given again has to be the same."""
    if not (folder / PROGRESS).exists():
        raise UsageError(f"{folder} holds no run to resume: it has no {PROGRESS}, or its run left no case undecided")
    try:
        earlier = TypeAdapter(RunOptions).validate_python(read_progress(folder)[0].options)
    except ValidationError:
        raise UsageError(f"{folder / PROGRESS} is damaged: its options cannot be read") from None
    given, usual = _anchored(given), RunOptions()
    for name in (each.name for each in fields(RunOptions)):
        if getattr(given, name) not in (getattr(usual, name), getattr(earlier, name)):
            raise UsageError(
                f"--resume goes on with the options of the run in {folder}, and {name!r} differs from them"
            )
    return earlier


def require_same_run(earlier: Start, now: Start, folder: Path) -> None:
    if earlier.tool != now.tool:
        raise UsageError(f"the run in {folder} was made by {earlier.tool}, and cannot be resumed by {now.tool}")
    if earlier.declared != now.declared:
        raise UsageError(f"the devices or their declarations have changed since the run in {folder}")


def _anchored(options: RunOptions) -> RunOptions:
    """So that they mean the same in another working folder."""
    paths = {name: value.resolve() for name, value in vars(options).items() if isinstance(value, Path)}
    return replace(options, **paths)  # type: ignore[arg-type]
