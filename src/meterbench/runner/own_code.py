"""Imports the Python modules of the users' own profiles."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from pathlib import Path

from meterbench.emulators.meter.behaviours import behaviour_of
from meterbench.lab.lab_file import Lab, read_lab
from meterbench.lab.own_profiles import FOLDERS
from meterbench.plugins import modules_in
from meterbench.runner.bench_files import EMULATED_LAB
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import PROFILES
from meterbench.user_input import UsageError


def open_lab(path: Path | None) -> Lab:
    """The lab, with the behaviours and faults of the profiles that it adds. With no path, the emulated one."""
    lab = read_lab(path or EMULATED_LAB)
    for part in ("behaviours", "faults"):
        import_own(part)
    for name in FOLDERS:
        for spec in object_model(name).values() if PROFILES[name].objects else ():
            behaviour_of(spec)
    return lab


def import_own(part: str) -> list[str]:
    """Import the modules of this subfolder of each profile, and return their names."""
    imported = []
    for name, folder in FOLDERS.items():
        package = f"meterbench_profile_{name}"
        if package not in sys.modules:
            sys.modules[package] = module_from_spec(ModuleSpec(package, None, is_package=True))
            sys.modules[package].__path__ = [str(folder)]
        for module in modules_in(folder / part, f"{package}.{part}"):
            try:
                importlib.import_module(module)
            except Exception as error:
                path = folder.joinpath(*module.split(".")[1:])
                raise UsageError(f"{path}.py does not load: {type(error).__name__}: {error}") from error
            imported.append(module)
    return imported
