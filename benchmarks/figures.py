"""What a benchmark hands back, and how it is printed."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    work: str
    # With units, and with the peer's figure where there is one: "9 ms; gurux-dlms 210 ms; 23 times".
    measured: str
    target: str = ""
    # None where the figure has no target.
    met: bool | None = None


def show(figures: Iterable[Figure]) -> None:
    """As rows of a Markdown table."""
    for each in figures:
        met = {True: "met", False: "**missed**", None: ""}[each.met]
        print(f"| {each.work} | {each.measured} | {each.target} | {met} |", flush=True)
