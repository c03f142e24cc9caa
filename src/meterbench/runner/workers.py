"""Runs a lab with hardware on pytest-xdist: the controller's side, and that of each worker."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import execnet
import pytest

from meterbench.interruption import checkpoint
from meterbench.lab.desk import desk, use_desk
from meterbench.results.text import harmless
from meterbench.runner import worker_start
from meterbench.runner.host_calls import proxy_of
from meterbench.runner.hosts import whereabouts
from meterbench.runner.plan import Plan
from meterbench.runner.racks import Share, shares
from meterbench.runner.trial import Trial

_POLL_SECONDS = 0.1
# How long a worker waits for an answer beyond the operator's own time, during which other workers have their turns.
_QUEUE_SECONDS = 3600


def deal_out(config: pytest.Config, plan: Plan, by_command_line: bool) -> None:
    """In the controller, before xdist starts. Emulators alone are left to xdist's own scheduling."""
    if all(device.emulated for device in plan.lab.devices.values()) or config.option.collectonly:
        return
    dealt = shares(plan, len(getattr(config.option, "tx", ())))
    hosts = dict.fromkeys(share.host for share in dealt if share.host)
    if hosts and not by_command_line:
        raise pytest.UsageError("devices on other hosts are run by `meterbench run`")
    if not hosts and not getattr(config.option, "tx", None):
        return
    by_worker = {f"worker-{number}": share for number, share in enumerate(dealt)}
    config.option.px = [proxy_of(name, plan.lab.hosts[name]) for name in hosts]
    config.option.tx = [
        f"popen//id={name}" + f"//via=host-{share.host}" * bool(share.host) for name, share in by_worker.items()
    ]
    # Each worker collects its own share and runs all of it. One that dies leaves its devices alone.
    config.option.dist, config.option.maxworkerrestart = "each", "0"
    config.pluginmanager.register(_Controller(config, plan, by_worker))


def own_share(config: pytest.Config, plan: Plan) -> list[Trial]:
    """The cases that this process may run."""
    given = getattr(config, "workerinput", {})
    if "share" not in given:
        return plan.applicable
    config.pluginmanager.register(_Worker(config, given["controller"], given.get("evidence")))
    keys = set(given["share"])
    return [trial for trial in plan.applicable if trial.key in keys]


def _is_open(channel: execnet.Channel) -> bool:
    return not channel.isclosed() and isinstance(channel.gateway, execnet.Gateway) and channel.gateway.hasreceiver()


class _Controller:
    def __init__(self, config: pytest.Config, plan: Plan, by_worker: dict[str, Share]) -> None:
        self._config, self._plan, self._by_worker = config, plan, by_worker
        self._channels: list[execnet.Channel] = []
        self._deafness = contextlib.ExitStack()

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_sessionstart(self) -> Iterator[None]:
        """ssh starts with Ctrl-C ignored, and keeps that. It must outlive one, while its host undoes a change."""
        if any(host.ssh for host in self._plan.lab.hosts.values()):
            self._deafness.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_IGN))
        with self._deafness:
            return (yield)

    def pytest_xdist_setupnodes(self) -> None:
        """The hosts are connected, and the workers are yet to start."""
        self._deafness.close()

    def pytest_xdist_getremotemodule(self) -> ModuleType:
        return worker_start

    def pytest_configure_node(self, node: Any) -> None:
        share, channel = self._by_worker[node.gateway.id], node.gateway.newchannel()
        channel.setcallback(partial(self._hear, channel))
        self._channels.append(channel)
        node.workerinput |= {"share": [trial.key for trial in share.trials], "controller": channel}
        if share.host:
            node.workerinput["elsewhere"] = whereabouts(self._plan.lab, self._plan.options, share.host)

    def pytest_keyboard_interrupt(self) -> None:
        """Gives the workers time to undo their changes, which xdist would cut short. A second Ctrl-C ends the wait."""
        for channel in self._channels:
            with contextlib.suppress(OSError):
                channel.send("stop")
        deadline = time.monotonic() + self._plan.lab.timeouts.event
        with contextlib.suppress(KeyboardInterrupt):
            while time.monotonic() < deadline and any(map(_is_open, self._channels)):
                time.sleep(_POLL_SECONDS)

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        """execnet would ask a host that is lost to end its workers, and raise."""
        lost = set()
        for gateway in (channel.gateway for channel in self._channels):
            assert isinstance(gateway, execnet.Gateway)
            if gateway.spec.via and not gateway._group[gateway.spec.via].hasreceiver():
                gateway.exit()
                gateway._group._gateways_to_join.remove(gateway)
                lost.add(self._by_worker[gateway.id].host)
        for host in lost:
            desk().tell(f"The connection to host {host} was lost.")

    def _hear(self, channel: execnet.Channel, message: tuple[Any, ...]) -> None:
        match message:
            case "tell", text:
                desk().tell(harmless(text))
            case "ask", request, timeout:
                threading.Thread(target=self._relay, args=(channel, request, timeout), daemon=True).start()
            case "file", name, content if folder := getattr(self._config.option, "allure_report_dir", None):
                (Path(folder) / Path(name).name).write_bytes(content)

    def _relay(self, channel: execnet.Channel, request: str, timeout: float) -> None:
        done = desk().ask(harmless(request), timeout)
        with contextlib.suppress(OSError):
            channel.send((request, done))


class _Worker:
    """It is this process's desk. `evidence` is the folder of Allure's files, on another host than the controller."""

    def __init__(self, config: pytest.Config, controller: execnet.Channel, evidence: str | None) -> None:
        self._controller, self._evidence = controller, evidence
        self._answers: dict[str, bool | None] = {}
        self._session: pytest.Session = config.pluginmanager.get_plugin("session")  # type: ignore[assignment]
        controller.setcallback(self._hear)
        use_desk(self)

    def tell(self, text: str) -> None:
        self._controller.send(("tell", text))

    def ask(self, request: str, timeout: float) -> bool | None:
        self._answers.clear()
        self._controller.send(("ask", request, timeout))
        deadline = time.monotonic() + timeout + _QUEUE_SECONDS
        while request not in self._answers and time.monotonic() < deadline and not self._controller.isclosed():
            checkpoint()
            time.sleep(_POLL_SECONDS)
        return self._answers.get(request)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_protocol(self) -> Iterator[None]:
        try:
            return (yield)
        finally:
            for file in Path(self._evidence).iterdir() if self._evidence else ():
                self._controller.send(("file", file.name, file.read_bytes()))
                file.unlink()

    def pytest_sessionfinish(self) -> None:
        self._controller.close()

    def _hear(self, message: Any) -> None:
        if message != "stop":
            self._answers[message[0]] = message[1]
            return
        self._session.shouldstop = "the run was interrupted"
        # A worker beside the controller has had the terminal's Ctrl-C, and a second would cut its undoing short.
        if self._evidence:
            signal.raise_signal(signal.SIGINT)
