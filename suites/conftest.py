"""Loads the bench's hooks, fixtures and steps."""

import sys
from pathlib import Path

from meterbench.plugins import modules_in

_ROOT = Path(__file__).resolve().parents[1]
# pytest.ini does this too, but a --lab path on the command line can make pytest choose another ini file.
if str(_ROOT) not in sys.path:
    sys.path.insert(0, str(_ROOT))

pytest_plugins = [name for package in ("fixtures", "steps") for name in modules_in(_ROOT / package, package)]
