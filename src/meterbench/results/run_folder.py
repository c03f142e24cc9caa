"""The folder into which a run writes its record and reports."""

import json
import re
import shutil
import zlib
from datetime import datetime
from pathlib import Path

from meterbench.lab.checklist import as_form
from meterbench.results import html, junit, supported_options
from meterbench.results.record import CaseRecord, RunRecord
from meterbench.user_input import UsageError


def new_folder() -> Path:
    name = Path("reports") / f"{datetime.now():%Y%m%d-%H%M%S}"
    return next(path for path in (name, *(Path(f"{name}-{n}") for n in range(2, 1000))) if not path.exists())


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.allure = path / "allure-results"

    def prepare(self) -> None:
        """Make the folder, and remove what an earlier run left there and this one would not overwrite."""
        try:
            if (self.path / "results.json").exists():
                for stale in (*self.path.glob("traces/*/*.txt"), self.path / "results.json"):
                    stale.unlink()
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
        relative = f"traces/{case.device}/{plain[:180]}{suffix}.txt"
        (self.path / relative).parent.mkdir(parents=True, exist_ok=True)
        (self.path / relative).write_text(text, encoding="utf-8")
        return relative

    def write(self, record: RunRecord) -> None:
        declaration = json.dumps(supported_options.document(record), indent=2)
        (self.path / "results.json").write_text(record.model_dump_json(indent=2) + "\n", encoding="utf-8")
        (self.path / "declaration.json").write_text(declaration + "\n", encoding="utf-8")
        (self.path / "junit.xml").write_bytes(junit.render(record))
        (self.path / "report.html").write_text(html.render(record), encoding="utf-8")
        for device in record.devices:
            form = self.path / "checklists" / f"{device.name}.toml"
            # An operator may have filled in the one that is there.
            if device.checklist and not form.exists():
                items = [(each.requirement, each.summary, each.answer, each.note) for each in device.checklist]
                form.parent.mkdir(exist_ok=True)
                form.write_text(as_form(device.operator, items), encoding="utf-8")
