"""Runs the command line in a Python that lacks what Windows lacks, and that refuses the bench a default encoding."""

import importlib
import os
import select
import signal
import socket
import sys
import time
import warnings

# Each has a way of its own for Windows, which it chooses when it is imported.
PORTABLE = ("asyncio", "filelock", "getpass", "platformdirs", "pyftpdlib.handlers", "serial", "subprocess")
MODULES = ("crypt", "curses", "fcntl", "grp", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty")
NAMES = {
    os: "chown fork forkpty getgid getuid geteuid killpg mkfifo nice openpty pread pwrite sched_getaffinity "
    "set_blocking setsid ttyname uname wait4 O_CLOEXEC O_DIRECTORY O_SYNC",
    select: "epoll poll",
    signal: "alarm pause pthread_kill pthread_sigmask setitimer SIGALRM SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1",
    socket: "MSG_DONTWAIT MSG_NOSIGNAL SO_REUSEPORT TCP_CORK TCP_QUICKACK",
    time: "clock_gettime tzset",
}

if __name__ == "__main__":
    for name in PORTABLE:
        importlib.import_module(name)
    sys.modules.update(dict.fromkeys(MODULES))
    for module, names in NAMES.items():
        for name in names.split():
            delattr(module, name)
    warnings.filterwarnings("error", category=EncodingWarning, module=r"(meterbench|steps|fixtures)\b")

    from meterbench.cli.main import main

    main()
