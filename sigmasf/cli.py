"""The `sigmasf` command. It exits 0 when finished, 2 on bad input, 3 when it could not finish."""

import gc
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sigmasf import api
from sigmasf.console import live_progress, prepare_streams, say
from sigmasf.errors import CalculationError, InputError
from sigmasf.opened import open_results, typed
from sigmasf.packages import refuse_hidden_packages
from sigmasf.soil.cli import soil_commands
from sigmasf.studies.cli import Jobs, Model, Scheduler, design, sweep
from sigmasf.version import __version__
from sigmasf.workbench.launch import make_shortcut, open_workbench

if TYPE_CHECKING:
    from sigmasf.results.result_set import ResultSet

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(soil_commands, name="soil")

Folder = Annotated[Path, typer.Argument(help="A results folder.", metavar="DIR")]
Language = Annotated[str, typer.Option(help="en or vi.")]
Out = Annotated[
    Path | None, typer.Option(help="The results folder. Default: MODEL-results.", metavar="DIR")
]


def _show_version(asked: bool) -> None:
    if asked:
        say(f"sigmasf {__version__}")
        raise typer.Exit


@app.callback()
def _commands(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Finite-element strength reduction for slopes, dams and slurry trenches."""


@app.command()
def new(
    kind: Annotated[str, typer.Argument(help=", ".join(api.KINDS), metavar="KIND")],
    file: Annotated[
        Path | None, typer.Argument(help="Default: KIND.toml", metavar="[FILE]")
    ] = None,
    lang: Language = "en",
) -> None:
    """Write a commented model to start from."""
    path = api.new(kind, file, lang=lang)
    say(f'Wrote {path}. Edit it, then: sigmasf run "{path}"')


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="A GeoStudio project.", metavar="FILE.gsz")],
    out: Annotated[
        Path | None, typer.Option(help="For the models. Default: FILE-models.", metavar="DIR")
    ] = None,
) -> None:
    """Write a model for each SLOPE/W analysis of a GeoStudio project."""
    found = api.import_project(file, out)
    for name, reason in found["refused"].items():
        say(f"Refused '{name}': {reason}")
    for path in found["models"]:
        say(f'Wrote {path}. Read its comments, then: sigmasf run "{path}"')


@app.command()
def check(
    model: Model,
    out: Annotated[
        Path | None, typer.Option(help="A PNG file or a folder. Default: MODEL-mesh.png.")
    ] = None,
) -> None:
    """Check a model and draw it with its mesh, without solving."""
    picture = out or model.parent
    if picture.suffix.lower() != ".png":
        picture /= f"{model.stem}-mesh.png"
    found = api.check(model, picture)
    say(f"{model} is a valid {found['dimension']}D model. Phases: {', '.join(found['phases'])}.")
    for text in found["notes"]:
        say(text)
    say(
        f"First mesh: size {found['size']:.3g} m, {found['elements']:,} elements, "
        f"{found['unknowns']:,} unknowns."
    )
    minutes = found["seconds"] / 60
    duration = "under a minute" if minutes < 1 else f"about {float(f'{minutes:.1g}'):g} min"
    memory = f"about {found['memory'] / 1e9:.1f} GB"
    say(f"A run will take {duration} and {memory}, or more if ΣMsf is slow to settle.")
    from sigmasf.digest.run import derived_lines
    from sigmasf.model.derivation import DerivedRecord

    for line in derived_lines(list(map(DerivedRecord.model_validate, found["derived"]))):
        say(line)
    for text in found["warnings"]:
        say(f"Warning: {text}")
    say(f"Picture: {picture}")


@app.command()
def run(
    model: Model,
    out: Out = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Solve finished phases again.")] = False,
    pictures: Annotated[bool, typer.Option(help="Draw the pictures.")] = True,
    details: Annotated[
        bool, typer.Option("--details", help="Print every phase and warning, however many.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve a model's phases and find its factor of safety."""
    with live_progress() as progress:
        solved = api.run(
            model,
            out,
            progress=progress,
            pictures=pictures,
            fresh=fresh,
            jobs=jobs,
            scheduler=scheduler,
        )
    from sigmasf.digest.screen import closing_lines
    from sigmasf.results.result_set import older_documents

    results = typed(solved)
    for line in closing_lines(results, details):
        say(line)
    if names := ", ".join(older_documents(results)):
        say(f"Warning: older than these results: {names}. If it is a report, write it again.")
    say(f"Results: {results.folder}")
    if any(phase.status == "not-converged" for phase in results.summary.phases):
        raise typer.Exit(3)


@app.command()
def lem(model: Model, out: Out = None) -> None:
    """Find the factor by limit equilibrium: slices, a trench's wedge, or an infinite slope."""
    results = typed(api.lem(model, out))
    from sigmasf.digest.run import derived_lines
    from sigmasf.digest.slices import lem_lines

    for line in (
        *map(str, results.summary.notes),
        *derived_lines(results.summary.derived),
        *lem_lines(results.summary, brief=False),
    ):
        say(line)
    for warning in results.summary.warnings:
        say(f"Warning: {warning.text}")
    say(f"Results: {results.folder}")


@app.command()
def probe(
    folder: Folder,
    at: Annotated[
        list[str], typer.Option(help="X,ELEVATION or X,Y,ELEVATION. Repeat it for a line.")
    ],
    phase: Annotated[str | None, typer.Option(help="Default: every phase in equilibrium.")] = None,
) -> None:
    """Print the values at a point or along a line, as CSV."""
    results = _opened(folder)
    from sigmasf.results.probe import probed

    say(probed(results, at, phase).rstrip())


@app.command()
def report(
    folder: Folder,
    lang: Language = "en",
    out: Annotated[
        list[Path] | None,
        typer.Option(
            help="Ends in .docx, .pdf, .html or .xlsx; may repeat. Default: DIR/report-LANG.docx.",
            metavar="FILE",
        ),
    ] = None,
) -> None:
    """Write the calculation report of a results folder."""
    results, paths = _opened(folder), out or [folder / f"report-{lang}.docx"]
    from sigmasf.report.build import write_files

    for path, kept in write_files(results, paths, lang).items():
        say(f"{path} had been edited, and is kept as {kept}")
    say(f"Wrote {', '.join(map(str, paths))}")


@app.command()
def view(
    folder: Folder,
    phase: Annotated[str | None, typer.Option(help="Default: the least safe, or the last.")] = None,
    field: Annotated[str | None, typer.Option(help="Such as settlement or sigma3.")] = None,
    screenshot: Annotated[
        Path | None, typer.Option(help="Save a picture, without a window.", metavar="FILE.png")
    ] = None,
    animate: Annotated[
        Path | None,
        typer.Option(help="Save the failure, or the phases up to this one.", metavar="FILE.gif"),
    ] = None,
    lang: Language = "en",
) -> None:
    """Look at a results folder in the workbench."""
    results = _opened(folder)
    from sigmasf.language import speaking
    from sigmasf.view.choice import chosen_field, chosen_phase, fields_of
    from sigmasf.view.viewer import show

    asked = {"picture": screenshot, "animation": animate}
    with speaking(lang):
        for kind, path in asked.items():
            if path is not None:
                show(results, phase, field, kind, path)
                say(f"Wrote {path}")
        if not any(asked.values()):
            entry = chosen_phase(results, phase)
            field = chosen_field(fields_of(results, entry), entry, field)
            open_workbench(folder, lang, entry.name, field)


@app.command()
def gui(
    path: Annotated[
        Path | None,
        typer.Argument(help="A model, results folder, DXF or .gsz file.", metavar="[MODEL or DIR]"),
    ] = None,
    lang: Annotated[str | None, typer.Option(help="en or vi. Default: as last time.")] = None,
    shortcut: Annotated[
        bool, typer.Option("--shortcut", help="Only put SigmaSF into the Start menu of Windows.")
    ] = False,
) -> None:
    """Open the workbench: draw a model, solve it, and write its report."""
    if shortcut:
        say(f"Wrote {make_shortcut()}")
    else:
        open_workbench(path, lang)


@app.command()
def schema(
    file: Annotated[Path, typer.Argument(metavar="[FILE]")] = Path("sigmasf.schema.json"),
) -> None:
    """Write the JSON Schema of the model file, for an editor."""
    refuse_hidden_packages()
    from sigmasf.files import deliver
    from sigmasf.model.editors import json_schema

    if file.suffix.lower() != ".json":
        raise InputError(f"{file}: is not a .json file. Give it that ending.")
    deliver(file, json_schema().encode())
    say(f"Wrote {file}. Make this the first line of a model: #:schema {file.as_posix()}")


app.command()(sweep)
app.command()(design)


def _opened(folder: Path) -> "ResultSet":
    refuse_hidden_packages()
    return typed(open_results(folder))


def guarded(command: Callable[[], object]) -> None:
    """Run a command line, ending a foreseen failure with its one message and its exit code."""
    prepare_streams()
    try:
        command()
    except (InputError, CalculationError) as error:
        say(f"Error: {error}", sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except SystemExit as exit_:
        if exit_.code == 130:  # typer's answer to Ctrl-C
            say("Interrupted. Finished phases and cases are saved; run again to go on.", sys.stderr)
        raise


def main() -> None:
    # Importing makes a great many objects that stay, and looking them over slows a short run.
    gc.set_threshold(50_000)
    try:
        guarded(app)
    finally:
        gc.freeze()
