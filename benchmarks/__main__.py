"""Runs the benchmarks that are named, or all but `luck`, and prints the table of docs/speed.md."""

import importlib
import os
import platform
import sys

from benchmarks.figures import show

BENCHMARKS = (
    "decode_profile",
    "ciphered_gets",
    "ninety_days",
    "validate_large_reports",
    "commands",
    "whole_lab",
    "thousand_meters",
    "ten_times_the_cases",
    "time_on_hardware",
)

if __name__ == "__main__":
    chosen = sys.argv[1:] or BENCHMARKS
    if unknown := [name for name in chosen if name not in BENCHMARKS]:
        sys.exit(f"there is no benchmark {unknown[0]}; there are {', '.join(BENCHMARKS)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    print("| Work | Measured | Target | |\n|---|---|---|---|")
    for name in chosen:
        show(importlib.import_module(f"benchmarks.{name}").measure())
