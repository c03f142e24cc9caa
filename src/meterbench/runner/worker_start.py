"""What a worker runs first. On another host, it puts that host's paths in place of the controller's."""

import os
import runpy
import sys
import tempfile
from typing import Any


class _Replayed:
    """A channel whose first message has been read already."""

    def __init__(self, channel: Any, first: object) -> None:
        self._channel, self._unread = channel, [first]

    def receive(self) -> object:
        return self._unread.pop() if self._unread else self._channel.receive()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._channel, name)


def _start(channel: Any) -> None:
    workerinput, arguments, options, import_path = channel.receive()
    with tempfile.TemporaryDirectory(prefix="meterbench-") as evidence:
        if elsewhere := workerinput.get("elsewhere"):
            from meterbench.runner.bench_files import SUITES
            from meterbench.runner.hosts import local_files

            os.environ.update(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1", PYTEST_ADDOPTS="", PYTEST_PLUGINS="")
            theirs = elsewhere["suites"]
            arguments = [
                str(SUITES / each.removeprefix(theirs).lstrip("/\\")) if each.startswith(theirs) else each
                for each in arguments
            ]
            arguments = [f"--alluredir={evidence}" if each.startswith("--alluredir=") else each for each in arguments]
            files = local_files(elsewhere)
            arguments += [f"--{option}={path}" for option, path in files.items()]
            # A login starts in the home folder, where a stimulus command would not find the files that it names.
            os.chdir(files["lab"].parent)
            workerinput["evidence"], options, import_path = evidence, {}, sys.path
        replayed = _Replayed(channel, (workerinput, arguments, options, import_path))
        runpy.run_module("xdist.remote", {"channel": replayed}, "__channelexec__")


if __name__ == "__channelexec__":
    _start(globals()["channel"])
