"""An OpenSSH server on loopback, with throw-away keys and settings that owe nothing to the user's or the system's."""

import getpass
import os
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest
from conftest import background, free_port


@dataclass
class SshServer:
    """`config` is the client's. It names no port."""

    login: str
    config: Path


@contextmanager
def ssh_server(folder, environment):
    """Commands that come through it get `environment`."""
    program = shutil.which("sshd", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("there is no sshd (on Debian: openssh-server)")
    for key in ("host", "client"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key], check=True)
    port = free_port()
    server = [
        f"ListenAddress 127.0.0.1:{port}",
        f'HostKey "{folder / "host"}"',
        f'AuthorizedKeysFile "{folder / "client.pub"}"',
        "AuthenticationMethods publickey",
        "PidFile none",
        "PermitUserRC no",
        "StrictModes no",
        "SetEnv " + " ".join(f'"{name}={value}"' for name, value in environment.items()),
    ]
    client = [
        f'IdentityFile "{folder / "client"}"',
        f'UserKnownHostsFile "{folder / "known_hosts"}"',
        "GlobalKnownHostsFile none",
        "IdentitiesOnly yes",
        "IdentityAgent none",
    ]
    (folder / "known_hosts").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
    for name, lines in (("sshd_config", server), ("ssh config", client)):
        (folder / name).write_text("\n".join(lines) + "\n")
    with background(program, "-D", "-e", "-f", folder / "sshd_config") as process:
        said = process.stdout.readline()
        if "privilege separation" in said.lower():
            pytest.skip(f"sshd is not set up to run as root: {said}")
        assert "listening" in said, said
        yield SshServer(f"{getpass.getuser()}@127.0.0.1:{port}", folder / "ssh config")
