"""Runs the benchmarks that are named, or all but `luck`, and prints the table of docs/speed.md."""

import os
import platform
import subprocess
import sys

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
    print("| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
    for name in chosen:
        # A process of its own, since a child's peak memory counts from its parent's.
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
