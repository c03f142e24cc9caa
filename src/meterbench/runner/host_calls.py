"""Calls one of the bench's functions on another host, and says why if that cannot be done."""

import queue
import subprocess
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import execnet
from execnet.gateway_bootstrap import HostNotFound

from meterbench.lab.hosts import Host
from meterbench.user_input import UsageError

ANSWER_SECONDS = 120
_LEAVING_SECONDS = 10
_SSH_FAILED = 255
_Answer = TypeVar("_Answer")


def proxy_of(name: str, host: Host) -> str:
    """The gateway through which the host's workers are started."""
    return f"{host.gateway}//id=host-{name}"


def call_on(
    name: str,
    host: Host,
    function: Callable[[dict[str, Any]], _Answer],
    given: dict[str, Any],
    seconds: float = ANSWER_SECONDS,
) -> _Answer:
    """What goes and what comes back are plain values. UsageError if no answer comes."""
    if host.ssh:
        _try_login(name, host)
    outcome: queue.Queue[tuple[Any, Exception | None]] = queue.Queue()

    def call() -> None:
        try:
            outcome.put((_call(name, host, function, given), None))
        except Exception as error:
            outcome.put((None, error))

    # execnet puts no limit on connecting, and a socket server that is in use lets a caller wait.
    threading.Thread(target=call, daemon=True).start()
    try:
        answer: _Answer
        answer, error = outcome.get(timeout=seconds)
    except queue.Empty:
        hint = "; a socket server takes one run at a time" * bool(host.socket)
        raise UsageError(f"host {name} did not answer in {seconds:g} s{hint}") from None
    if isinstance(error, execnet.RemoteError):
        raise UsageError(f"host {name} cannot run meterbench: {_last_line(str(error))}") from error
    if isinstance(error, OSError | EOFError | HostNotFound | AssertionError):
        raise UsageError(f"host {name} cannot be reached at {host.ssh or host.socket}: {error}") from error
    if error:
        raise error
    return answer


def _call(name: str, host: Host, function: Callable[..., object], given: dict[str, Any]) -> object:
    group = execnet.Group()
    try:
        group.makegateway(proxy_of(name, host))
        code = f"from {function.__module__} import {function.__name__} as job; channel.send(job(channel.receive()))"
        channel = group.makegateway(f"popen//via=host-{name}").remote_exec(code)
        channel.send(given)
        return channel.receive()
    finally:
        group.terminate(_LEAVING_SECONDS)


def _try_login(name: str, host: Host) -> None:
    """execnet tells no cause when a login fails, so ssh is first run by itself."""
    config = ["-F", str(host.ssh_config)] if host.ssh_config else []
    command = ["ssh", *config, *host.login, f"{host.interpreter} -c pass"]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=ANSWER_SECONDS)
    except OSError as error:
        raise UsageError(f"host {name}: the program ssh does not run on this computer: {error.strerror}") from error
    except subprocess.TimeoutExpired:
        raise UsageError(f"host {name} did not answer in {ANSWER_SECONDS} s") from None
    printed, said = (_last_line(each.decode(errors="replace")) for each in (done.stdout, done.stderr))
    if done.returncode == _SSH_FAILED:
        advice = "ssh has to log in with no question, so the host's key must be known and yours need no passphrase"
        raise UsageError(f"host {name} cannot be reached at {host.ssh}: {said} ({advice})")
    if done.returncode:
        raise UsageError(f"host {name} cannot run {host.interpreter}; set `python` to the one with meterbench: {said}")
    if done.stdout:
        raise UsageError(f"host {name}: its shell prints {printed!r} at login, and has to be silent for a command")


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2][-200:]
