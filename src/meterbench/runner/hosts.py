"""Makes sure, before a run, that each other host has the same bench and the same lab files as this one."""

import os
from pathlib import Path
from typing import Any

import execnet
from execnet.gateway_bootstrap import HostNotFound

from meterbench import __version__
from meterbench.lab.hosts import Host
from meterbench.lab.toml_files import FILE_HASHES, read_toml
from meterbench.runner.bench_files import SUITES
from meterbench.runner.own_code import open_lab
from meterbench.runner.plan import Plan
from meterbench.user_input import UsageError

_ANSWER_SECONDS = 120
_LEAVING_SECONDS = 10
_INQUIRY = "from meterbench.runner.hosts import describe; channel.send(describe(channel.receive()))"


def proxy_of(name: str, host: Host) -> str:
    """The gateway through which the host's workers are started."""
    return f"{host.gateway}//id=host-{name}"


def whereabouts(plan: Plan, host: str) -> dict[str, Any]:
    """Where the host finds the run's files. They lie in its folder as they do here in that of the lab file."""
    assert plan.options.lab is not None
    folder = plan.options.lab.resolve().parent
    named = {"lab": plan.options.lab, "waivers": plan.options.waivers}
    files = {option: Path(os.path.relpath(path.resolve(), folder)).as_posix() for option, path in named.items() if path}
    return {"folder": plan.lab.hosts[host].folder or str(folder), "files": files, "suites": str(SUITES)}


def local_files(given: dict[str, Any]) -> dict[str, Path]:
    """On the host: the path of each file, by the option that names it."""
    return {option: Path(given["folder"]).expanduser() / file for option, file in given["files"].items()}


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
        answer = _inquire(plan, name)
        if answer["version"] != __version__:
            raise UsageError(f"host {name} has meterbench {answer['version']}, and this is {__version__}")
        if "error" in answer:
            raise UsageError(f"host {name}: {answer['error']}")
        # The host acts on its own copy, which might allow more than this one.
        if differing := [path for path, digest in answer["hashes"].items() if digest not in FILE_HASHES.values()]:
            raise UsageError(f"host {name}: {differing[0]} differs from the file here; copy it again")


def _inquire(plan: Plan, name: str) -> dict[str, Any]:
    group, host = execnet.Group(), plan.lab.hosts[name]
    try:
        group.makegateway(proxy_of(name, host))
        channel = group.makegateway(f"popen//via=host-{name}").remote_exec(_INQUIRY)
        channel.send(whereabouts(plan, name))
        answer: dict[str, Any] = channel.receive(_ANSWER_SECONDS)
        return answer
    except execnet.RemoteError as error:
        raise UsageError(f"host {name} cannot run meterbench: {str(error).strip().splitlines()[-1]}") from error
    except (OSError, EOFError, HostNotFound, AssertionError) as error:
        raise UsageError(f"host {name} cannot be reached at {host.ssh or host.socket}: {error}") from error
    finally:
        group.terminate(_LEAVING_SECONDS)
