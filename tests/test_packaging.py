import os
import subprocess
import sys
import zipfile

from conftest import PROJECT

SCHEME = """
from meterbench.transports.framings import WrapperLink
from meterbench.transports.schemes import Scheme, host_and_port
from meterbench.transports.streams import TcpStream


def prepare(url):
    host, port = host_and_port(url, default_port=4059)
    return lambda settings: WrapperLink(TcpStream(host, port, settings.timeout), settings)


SCHEME = Scheme("dlms", prepare)
"""
PACKAGE = """
[build-system]
requires = ["hatchling"]
build-backend = "hatchling.build"

[project]
name = "modem-link"
version = "1.0"

[project.entry-points."meterbench.links"]
modem = "modem_link:SCHEME"

[tool.hatch.build.targets.wheel]
include = ["modem_link.py"]
"""


def test_the_wheel_runs_the_smoke_suite_outside_the_checkout(bench, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=PROJECT, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name.split("/")[0] for name in archive.namelist() if ".dist-info" not in name} == {"meterbench"}
        assert not [name for name in archive.namelist() if "__pycache__" in name]
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    scripts = tmp_path / "venv" / "bin"
    subprocess.run([scripts / "pip", "install", "-q", "-c", PROJECT / "constraints.txt", wheel], check=True)
    one_of_each = ("idis-alarm-sequence", "eredes-compact-encoding", "han-rearm-locked", "dtc-b03-billing-first")
    # The user's own pytest settings must not reach the bench.
    (tmp_path / "conftest.py").write_text("raise SystemExit('a foreign conftest.py was loaded')")
    environment = {**os.environ, "PYTEST_ADDOPTS": "--collect-only"}
    done = bench(
        "run",
        "--suite",
        "smoke",
        *(f"--only={each}" for each in one_of_each),
        program=[scripts / "meterbench"],
        env=environment,
    )
    assert done.status == 0, done.out + done.err
    assert {case["profile"] for case in done.record["cases"] if case["verdict"] == "pass"} == {
        "dtc",
        "eredes",
        "han",
        "idis",
    }


def test_another_package_adds_a_link_scheme(bench, emulate, tmp_path):
    package, site = tmp_path / "package", tmp_path / "site"
    package.mkdir()
    (package / "modem_link.py").write_text(SCHEME)
    (package / "pyproject.toml").write_text(PACKAGE)
    arguments = ["run", "--profile", "dlms", "--link", emulate("dlms")["link"].replace("tcp:", "modem:")]
    assert "unknown link scheme 'modem'" in bench(*arguments).err
    offline = ["--no-index", "--no-build-isolation", "--no-deps"]
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, package], check=True)
    done = bench(*arguments, "--only", "dlms-clock", env={**os.environ, "PYTHONPATH": str(site)})
    assert (done.status, done.verdicts["dlms-clock"]) == (0, "pass")
