"""Makes sure, before a run, that each other host has the same bench and the same lab files as this one."""

import os
from pathlib import Path
from typing import Any

from meterbench import __version__
from meterbench.lab.lab_file import Lab
from meterbench.lab.toml_files import FILE_HASHES, read_toml
from meterbench.runner.bench_files import SUITES
from meterbench.runner.host_calls import call_on
from meterbench.runner.own_code import open_lab
from meterbench.runner.plan import Plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError


def whereabouts(lab: Lab, options: RunOptions, host: str) -> dict[str, Any]:
    """Where the host finds the run's files. They lie in its folder as they do here in that of the lab file."""
    assert options.lab is not None
    folder = options.lab.resolve().parent
    named = {"lab": options.lab, "waivers": options.waivers}
    files = {option: Path(os.path.relpath(path.resolve(), folder)).as_posix() for option, path in named.items() if path}
    return {"folder": lab.hosts[host].folder or str(folder), "files": files, "suites": str(SUITES)}


def local_files(given: dict[str, Any]) -> dict[str, Path]:
    """On the host: the path of each file, by the option that names it."""
    return {option: Path(given["folder"]).expanduser().absolute() / file for option, file in given["files"].items()}


def describe(given: dict[str, Any]) -> dict[str, Any]:
    """On the host: its release, and its files' hashes or why they do not load."""
    try:
        for option, path in local_files(given).items():
            (open_lab if option == "lab" else read_toml)(path)
    except UsageError as error:
        return {"version": __version__, "error": str(error)}
    return {"version": __version__, "hashes": {str(path): digest for path, digest in FILE_HASHES.items()}}


def check_hosts(plan: Plan) -> None:
    """UsageError for a host that cannot take its part."""
    for name in dict.fromkeys(trial.device.host for trial in plan.applicable if trial.device.host):
        answer = call_on(name, plan.lab.hosts[name], describe, whereabouts(plan.lab, plan.options, name))
        if answer["version"] != __version__:
            raise UsageError(f"host {name} has meterbench {answer['version']}, and this is {__version__}")
        if "error" in answer:
            raise UsageError(f"host {name}: {answer['error']}")
        # The host acts on its own copy, which might allow more than this one.
        if differing := [path for path, digest in answer["hashes"].items() if digest not in FILE_HASHES.values()]:
            raise UsageError(f"host {name}: {differing[0]} differs from the file here; copy it again")
