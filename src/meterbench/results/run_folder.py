"""The folder into which a run writes its record and reports."""

import json
import re
import shutil
import zlib
from datetime import datetime
from pathlib import Path

from meterbench.lab.checklist import as_form
from meterbench.results import html, junit, supported_options, traceability
from meterbench.results.allure_environment import allure_environment
from meterbench.results.progress import PROGRESS, write_whole
from meterbench.results.record import CaseRecord, RunRecord
from meterbench.results.seal import MANIFEST
from meterbench.results.stored import RECORD
from meterbench.user_input import UsageError


def new_folder() -> Path:
    name = Path("reports") / f"{datetime.now():%Y%m%d-%H%M%S}"
    return next(path for path in (name, *(Path(f"{name}-{n}") for n in range(2, 1000))) if not path.exists())


def _file_name(device: str) -> str:
    """Windows keeps some names for its ports, and a device may well be called com3."""
    return f"_{device}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", device) else device


class RunFolder:
    def __init__(self, path: Path, resumed: bool = False) -> None:
        self.path, self.resumed = path, resumed
        self.allure = path / "allure-results"

    @property
    def sealed(self) -> bool:
        return (self.path / MANIFEST).exists()

    @property
    def resumable(self) -> bool:
        return (self.path / PROGRESS).exists()

    def prepare(self) -> None:
        """Make the folder, and remove what an earlier run left there and this one would not overwrite."""
        if self.sealed:
            raise UsageError(f"{self.path} holds a sealed run; choose another folder")
        try:
            if not self.resumed and (self.resumable or (self.path / RECORD).exists()):
                for stale in (*self.path.glob("traces/*/*.txt"), self.path / RECORD, self.path / PROGRESS):
                    stale.unlink(missing_ok=True)
                shutil.rmtree(self.allure, ignore_errors=True)
            self.allure.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(f"cannot write to {self.path}: {error.strerror}") from error

    def write_trace(self, case: CaseRecord, text: str) -> str:
        """Returns the file's path within the folder."""
        name = case.id + (f"+{case.fault}" if case.fault else "")
        plain = re.sub(r"[^\w.,+\[\]-]", "_", name)
        # Two ids may differ only in characters that a file name cannot hold.
        suffix = "" if plain == name else f"-{zlib.crc32(name.encode()):08x}"
        relative = f"traces/{_file_name(case.device)}/{plain[:180]}{suffix}.txt"
        (self.path / relative).parent.mkdir(parents=True, exist_ok=True)
        (self.path / relative).write_text(text, encoding="utf-8")
        return relative

    def write(self, record: RunRecord) -> None:
        # One line to a case: quick to write, and a search still finds its way.
        head = record.model_dump_json(indent=1, exclude={"cases"}).removesuffix("\n}")
        cases = ",\n".join(case.model_dump_json() for case in record.cases)
        on_hardware = not all(device.emulated for device in record.devices)
        write_whole(self.path / RECORD, f'{head},\n "cases": [\n{cases}\n ]\n}}\n'.encode(), on_hardware)
        (self.allure / "environment.properties").write_text(allure_environment(record), encoding="ascii")
        self.write_reports(record)
        self.write_checklists(record)

    def write_reports(self, record: RunRecord) -> None:
        lines = traceability.matrix(record)
        contents = {
            "declaration.json": (json.dumps(supported_options.document(record), indent=2) + "\n").encode(),
            "declaration.html": html.render_declaration(record).encode(),
            "junit.xml": junit.render(record),
            "traceability.csv": traceability.as_csv(lines),
            "report.html": html.render(record, lines).encode(),
        }
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            for name, content in contents.items():
                write_whole(self.path / name, content)
        except OSError as error:
            raise UsageError(f"cannot write to {self.path}: {error.strerror}") from error

    def write_checklists(self, record: RunRecord) -> None:
        for device in record.devices:
            form = self.path / "checklists" / f"{_file_name(device.name)}.toml"
            # An operator may have filled in the one that is there.
            if device.checklist and not form.exists():
                items = [(each.requirement, each.summary, each.answer, each.note) for each in device.checklist]
                form.parent.mkdir(exist_ok=True)
                form.write_text(as_form(device.operator, items), encoding="utf-8")
