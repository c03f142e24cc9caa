"""The command line. Each command imports what it needs when it runs, so that --help stays quick."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from meterbench import __version__
from meterbench.user_input import UsageError

app = typer.Typer(
    help="Tests smart meters and data concentrators against their specifications.\n\n"
    "Exit status: 0 all is well, 1 a rule was broken, 2 wrong usage, 3 incomplete.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Only = Annotated[
    list[str] | None,
    typer.Option(metavar="X", help="A case id, a requirement id or section, or a profile. Repeatable."),
]
Faults = Annotated[
    list[str] | None,
    typer.Option("--fault", metavar="NAME", help="Give the emulators a fault; see `list --faults`."),
]
Suite = Annotated[str | None, typer.Option(metavar="NAME", help="smoke, readonly, precert, acceptance or nightly.")]
Workers = Annotated[
    int | None, typer.Option("-n", "--workers", min=1, max=64, metavar="N", help="Cases to run at once.")
]
OwnLab = Annotated[
    Path | None, typer.Option("--lab", metavar="FILE", help="A lab file, for the profiles and emulators that it adds.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"meterbench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", is_eager=True, callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    lab: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The lab file. Without one: the emulated lab.")
    ] = None,
    profile: Annotated[str | None, typer.Option(metavar="P", help="With --link: the meter's profile.")] = None,
    link: Annotated[
        str | None, typer.Option(metavar="URL", help="One meter, tested through its public client.")
    ] = None,
    suite: Suite = None,
    only: Only = None,
    fault: Faults = None,
    real_time: Annotated[bool, typer.Option("--real-time", help="Run the emulators on the wall clock.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The run's folder. Default: reports/<time>.")] = None,
    workers: Workers = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="For generated cases. Default: a fixed one.")] = None,
    shuffle: Annotated[
        int | None, typer.Option(metavar="N", help="Run the cases in the random order that this number gives.")
    ] = None,
    waivers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Known deviations, which do not change the exit status.")
    ] = None,
    sign: Annotated[
        Path | None, typer.Option(metavar="FILE", help="acceptance: the Ed25519 private key that signs the seal.")
    ] = None,
    attended: Annotated[
        bool, typer.Option("--attended", help="An operator is there to apply stimuli. Those cases run first.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would run, change and be needed, and for how long.")
    ] = False,
    allow: Annotated[
        list[str] | None, typer.Option(metavar="KIND", help="Permit a kind of change on hardware. Repeatable.")
    ] = None,
    resume: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Go on with the run in this folder, with its options.")
    ] = None,
) -> None:
    """Run scenarios, and write the record and the reports."""
    from meterbench.cli.dry_run import show_plan
    from meterbench.cli.running import run_plan
    from meterbench.runner.run_options import RunOptions

    if dry_run and resume:
        raise UsageError("--dry-run and --resume do not go together")
    faults = tuple(dict.fromkeys(fault or ()))
    options = RunOptions(
        lab,
        profile,
        link,
        suite,
        tuple(only or ()),
        faults,
        real_time,
        seed=seed,
        shuffle=shuffle,
        waivers=waivers,
        sign=sign,
        attended=attended,
        allow=tuple(allow or ()),
    )
    raise typer.Exit(show_plan(options, workers) if dry_run else run_plan(options, out, workers, resume))


@app.command()
def probe(
    link: Annotated[str | None, typer.Option(metavar="URL", help="Where a meter should be.")] = None,
    lab: Annotated[
        Path | None, typer.Option(metavar="FILE", help="In place of --link: check this lab's devices and secrets.")
    ] = None,
    profile: Annotated[str | None, typer.Option(metavar="P", help="The profile for the drafted declaration.")] = None,
    address: Annotated[int, typer.Option(metavar="N", help="The logical device, or the Modbus slave.")] = 1,
    client: Annotated[int, typer.Option(metavar="N", help="The public client's address.")] = 16,
    timeout: Annotated[float, typer.Option(min=0.01, max=600, metavar="S", help="For one answer.")] = 5,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the drafts there.")] = None,
    as_json: Json = False,
) -> None:
    """Find the settings at which a meter answers, or say why it does not; draft a lab file and a declaration."""
    from meterbench.cli.probing import probe_lab, probe_link

    if link and not lab:
        raise typer.Exit(probe_link(link, profile, address, client, timeout, out, as_json))
    if lab and not (link or profile or out):
        raise typer.Exit(probe_lab(lab, as_json))
    raise UsageError("give either --link URL, or --lab FILE with no --profile and --out")


@app.command()
def schema(kind: Annotated[str, typer.Argument(help="lab or declaration.")], lab: OwnLab = None) -> None:
    """Print the JSON Schema of a lab file or a declaration, for an editor."""
    from meterbench.cli import listing

    listing.take_profiles_of(lab)
    listing.show_schema(kind.lower())


@app.command()
def restore(
    lab: Annotated[Path | None, typer.Option(metavar="FILE", help="The lab file.")] = None,
    profile: Annotated[str | None, typer.Option(metavar="P", help="With --link: the meter's profile.")] = None,
    link: Annotated[str | None, typer.Option(metavar="URL", help="One meter, with no lab file.")] = None,
    forget: Annotated[bool, typer.Option("--forget", help="Set aside what still cannot be put back.")] = False,
    host: Annotated[str | None, typer.Option(metavar="NAME", help="Which of the lab's hosts this machine is.")] = None,
) -> None:
    """Put back what a run that was cut short left changed."""
    from meterbench.cli.restoring import restore_lab
    from meterbench.runner.run_options import RunOptions

    raise typer.Exit(restore_lab(RunOptions(lab, profile, link), forget, host))


@app.command()
def prove(
    only: Only = None,
    workers: Workers = None,
    lab: OwnLab = None,
    sound: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A nightly run of the same code, to stand for the runs with no fault."),
    ] = None,
) -> None:
    """Run each scenario against each fault that it claims to catch."""
    from meterbench.cli.running import prove_cases

    raise typer.Exit(prove_cases(tuple(only or ()), workers, lab, sound))


@app.command("list")
def list_cases(
    suite: Suite = None,
    only: Only = None,
    faults: Annotated[bool, typer.Option("--faults", help="List the faults, not the cases.")] = False,
    variants: Annotated[bool, typer.Option("--variants", help="List the emulators' variants.")] = False,
    as_json: Json = False,
    lab: OwnLab = None,
) -> None:
    """List the cases."""
    from meterbench.cli import listing

    listing.take_profiles_of(lab)
    if faults:
        listing.show_faults(as_json)
    elif variants:
        listing.show_variants(as_json)
    else:
        listing.show_cases(suite, only or [], as_json)


@app.command()
def coverage(as_json: Json = False, lab: OwnLab = None) -> None:
    """Show the requirement register, and what covers each entry."""
    from meterbench.cli import listing

    listing.take_profiles_of(lab)
    listing.show_coverage(as_json)


@app.command()
def emulate(
    profile: Annotated[str, typer.Argument(help="A profile, or the name of a device in the emulated lab.")],
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="On loopback. Default: any free one.")] = 0,
    fault: Faults = None,
    head_end: Annotated[list[str] | None, typer.Option(metavar="URL", help="dtc: a head end's web service.")] = None,
    ftp: Annotated[
        list[str] | None, typer.Option(metavar="URL", help="dtc: its ftp://user:password@host:port.")
    ] = None,
    lab: OwnLab = None,
) -> None:
    """Serve an emulator for other programs, until Ctrl-C."""
    from meterbench.cli.emulating import serve

    serve(profile, port, fault or [], head_end or [], ftp or [], lab)


@app.command()
def decode(
    file: Annotated[Path, typer.Argument(help="A capture in hex or binary; - for standard input.")],
    ek: Annotated[str | None, typer.Option(metavar="HEX", help="The encryption key.")] = None,
    ak: Annotated[str | None, typer.Option(metavar="HEX", help="The authentication key.")] = None,
    title: Annotated[str | None, typer.Option(metavar="HEX", help="The system title, if the capture lacks it.")] = None,
    as_json: Json = False,
) -> None:
    """Explain and judge a DLMS or Modbus capture."""
    from meterbench.cli.decoding import decode_file

    raise typer.Exit(decode_file(file, ek, ak, title, as_json))


@app.command()
def validate(
    files: Annotated[list[Path], typer.Argument(help="Files, plain or gzip, and folders; - for standard input.")],
    schemas: Annotated[
        Path | None, typer.Option(help="A folder of official XSDs, to use in place of the bundled.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(help="The devices' zone, such as Europe/Lisbon, to judge S and W.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List each finding, and do not group repeats.")] = False,
    as_json: Json = False,
) -> None:
    """Judge HES-DTC reports, orders and SOAP calls."""
    from meterbench.cli.validating import validate_files

    raise typer.Exit(validate_files(files, as_json, every, schemas, timezone))


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder, or its results.json.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: the run's own folder.")] = None,
) -> None:
    """Render a stored record again."""
    from meterbench.cli.records import render_again

    render_again(folder, out)


@app.command()
def diff(
    before: Annotated[Path, typer.Argument(metavar="A", help="The earlier run's folder, or its results.json.")],
    after: Annotated[Path, typer.Argument(metavar="B", help="The later run's.")],
    as_json: Json = False,
) -> None:
    """Show the regressions, fixes and changes of declaration between two runs."""
    from meterbench.cli.records import show_differences

    raise typer.Exit(show_differences(before, after, as_json))


@app.command()
def verify(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of an acceptance run.")],
    key: Annotated[Path | None, typer.Option(metavar="FILE", help="The public key that must have signed it.")] = None,
) -> None:
    """Name each file that was changed, added or removed since the folder was sealed."""
    from meterbench.cli.records import verify_folder

    raise typer.Exit(verify_folder(folder, key))


def main() -> None:
    # Starting makes many objects that last, and the usual threshold has them walked for a third of that time.
    gc.set_threshold(50_000)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="meterbench")
    except UsageError as error:
        from meterbench.results.text import harmless
        from meterbench.results.verdicts import ExitStatus

        print(f"meterbench: {harmless(str(error))}", file=sys.stderr)
        sys.exit(ExitStatus.WRONG_USAGE)
    finally:
        # Or Python would walk them all once more as it ends.
        gc.freeze()
