"""A lab of emulated IDIS meters with every extension, and nothing else."""

import json
from pathlib import Path

from meterbench.runner.bench_files import EMULATED_LAB


def idis_lab(folder: Path, meters: int) -> Path:
    declaration = json.dumps(str(EMULATED_LAB.parent / "declarations" / "idis.toml"))
    devices = (f"[devices.meter-{number}]\ndeclaration = {declaration}\nemulated = true\n" for number in range(meters))
    lab = folder / f"lab-of-{meters}.toml"
    lab.write_text("\n".join(["format = 1", *devices]), encoding="utf-8")
    return lab
