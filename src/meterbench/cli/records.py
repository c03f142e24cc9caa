"""The commands report, diff and verify."""

from pathlib import Path

from meterbench.results import seal
from meterbench.results.comparison import compare
from meterbench.results.html import option_text
from meterbench.results.run_folder import RunFolder
from meterbench.results.stored import read_record
from meterbench.results.text import harmless
from meterbench.results.verdicts import ExitStatus
from meterbench.user_input import UsageError


def render_again(place: Path, out: Path | None) -> None:
    record = read_record(place)
    folder = RunFolder(out or (place if place.is_dir() else place.parent))
    if folder.sealed:
        raise UsageError(f"{folder.path} is sealed; give --out for another folder")
    folder.write_reports(record)
    print(f"Report: {folder.path / 'report.html'}")


def show_differences(before: Path, after: Path, as_json: bool) -> ExitStatus:
    comparison = compare(read_record(before), read_record(after))
    if as_json:
        print(comparison.model_dump_json(indent=2))
        return comparison.exit_status
    sections = {
        heading: [
            f"{each.device}  {each.name}: {option_text(each.before) or 'none'} -> {option_text(each.after) or 'none'}"
            for each in changes
        ]
        for heading, changes in (("Identity", comparison.identity), ("Declaration", comparison.declaration))
    }
    for heading, cases in (
        ("Regressions", comparison.regressions),
        ("New failures, of cases that had no verdict", comparison.new_failures),
        ("Passes that are not shown again", comparison.lost_passes),
        ("Fixes", comparison.fixes),
        ("Other changes", comparison.other_changes),
    ):
        sections[heading] = [
            f"{each.device}  {each.id}: {each.before or 'absent'} -> {each.after or 'absent'}"
            + f"  ({' '.join(each.reason.split())[:200]})" * bool(each.reason)
            for each in cases
        ]
    for heading, lines in sections.items():
        if lines:
            print(heading, *(f"  {harmless(line)}".replace("\n", "\\n") for line in lines), "", sep="\n")
    print(
        f"Regressions: {len(comparison.regressions)}. Fixes: {len(comparison.fixes)}. "
        f"Unchanged: {comparison.unchanged}, of which failing: {comparison.still_failing}."
    )
    return comparison.exit_status


def verify_folder(folder: Path, key: Path | None) -> ExitStatus:
    inspection = seal.inspect(folder, seal.public_key(key) if key else None)
    if inspection.troubles:
        print(*(harmless(each).replace("\n", "\\n") for each in inspection.troubles), "The seal is broken.", sep="\n")
        return ExitStatus.RULE_BROKEN
    print(f"All {inspection.files} files are as they were sealed.")
    if key:
        print(f"Signed by the given key, {inspection.signer}.")
    elif inspection.signer:
        print(f"Signed by {inspection.signer}. Give --key to check that this is the key you trust.")
    else:
        print("It is not signed, so anyone who changed a file could have sealed it again.")
    return ExitStatus.ALL_WELL
