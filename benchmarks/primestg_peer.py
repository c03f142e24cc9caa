"""Runs primestg, an open reader of STG-DC reports, in a virtual environment of its own that is made on first use."""

import sys
from pathlib import Path

from benchmarks.processes import Finished, finish

_REQUIREMENTS = Path(__file__).parent / "primestg" / "requirements.txt"
_ENVIRONMENT = _REQUIREMENTS.with_name(".venv")
_PYTHON = _ENVIRONMENT / "bin" / "python"
_PARSE = "import sys; from primestg.report import Report; print(len(Report(open(sys.argv[1])).values))"


def install() -> None:
    installed, wanted = _ENVIRONMENT / "installed.txt", _REQUIREMENTS.read_bytes()
    if _PYTHON.exists() and installed.exists() and installed.read_bytes() == wanted:
        return
    print(f"installing primestg in {_ENVIRONMENT}", file=sys.stderr)
    finish(sys.executable, "-m", "venv", "--clear", _ENVIRONMENT)
    finish(_PYTHON, "-m", "pip", "install", "--quiet", "--requirement", _REQUIREMENTS)
    installed.write_bytes(wanted)


def parse(report: Path, records: int) -> Finished:
    """Has it turn the report into its values, and checks that it gave one for each record."""
    finished = finish(_PYTHON, "-W", "ignore", "-c", _PARSE, report)
    if finished.output.split() != [str(records)]:
        raise RuntimeError(f"primestg did not give the {records} records of {report}: {finished.output[-400:]}")
    return finished
