"""The `sigmasf-validate` command. It exits 1 when a target is missed."""

import io
import multiprocessing
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

from sigmasf import InputError
from sigmasf.cli import guarded
from sigmasf.console import say
from sigmasf.files import deliver, read, require_free
from sigmasf.model.messages import suggestion
from validation import (
    consolidation,
    dams,
    dossier,
    hidden,
    invariance,
    mechanisms,
    seepage,
    slices,
    slopes,
    soils,
    solids,
    trench,
    twins,
)
from validation.suite import Model, Outcome, Report, shown, solve

SUITES = {
    "trench": trench.TABLE,
    "trench-mesh": trench.MESHES,
    "slopes": slopes.PUBLISHED,
    "solids": solids.SOLIDS,
    "invariance": invariance.INVARIANCE,
    "mechanisms": mechanisms.MECHANISMS,
    "hidden": hidden.HIDDEN,
    "soils": soils.SOILS,
    "seepage": seepage.SEEPAGE,
    "consolidation": consolidation.CONSOLIDATION,
    "dams": dams.DAMS,
    "slices": slices.SLICES,
    "dossier": dossier.DOSSIER,
    "twins": twins.TWINS,
}
_MARK = "<!-- Written by sigmasf-validate. -->"

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


@app.command()
def validate(
    suite: Annotated[str, typer.Argument(help=f"{', '.join(SUITES)} or all.")] = "trench",
    out: Annotated[Path, typer.Option(help="For tables and plots.")] = Path("validation-results"),
    case: Annotated[list[str] | None, typer.Option(help="Only this case; may be repeated.")] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Only the few cases of the tests.")
    ] = False,
    jobs: Annotated[int, typer.Option(min=1, help="Cases to solve at once.")] = 1,
) -> None:
    """Compare SigmaSF with published results; by default, with the trench table Bảng 3."""
    if suite not in (*SUITES, "all"):
        raise InputError(f"'{suite}' is not a suite. Choose from: {', '.join(SUITES)}, all.")
    chosen = {name: SUITES[name].models() for name in (SUITES if suite == "all" else [suite])}
    known = [name for models in chosen.values() for name in models]
    if unknown := set(case or []) - set(known):
        name = unknown.pop()
        raise InputError(f"'{name}' is not a case. {suggestion(name, known)}")
    _prepare(out, list(chosen))
    misses = 0
    for name, models in chosen.items():
        wanted = case or (SUITES[name].quick if quick else models)
        if models := {key: data for key, data in models.items() if key in wanted}:
            report = SUITES[name].judge(dict(_solve_all(models, jobs)))
            say(f"\n{report.title}\n\n{report.table()}\n")
            _write(report, out / f"{name}.md")
            misses += len(report.misses)
    say(f"Targets missed: {misses}." if misses else "Every target was met.")
    say(f"Tables and plots: {out}")
    raise typer.Exit(1 if misses else 0)


def _solve_all(models: dict[str, Model], jobs: int) -> Iterator[tuple[str, Outcome]]:
    def told(outcomes: Iterator[Outcome]) -> Iterator[tuple[str, Outcome]]:
        for number, (name, outcome) in enumerate(zip(models, outcomes, strict=True), 1):
            found = (
                f"ΣMsf = {shown(outcome.safety['msf'])}"
                if outcome.safety
                else f"{outcome.seconds:.0f} s"
            )
            say(f"{number}/{len(models)} {name}: {found}", sys.stderr)
            yield name, outcome

    if jobs == 1:
        yield from told(map(solve, models.values()))
        return
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        yield from told(pool.map(solve, models.values()))


def _prepare(out: Path, suites: list[str]) -> None:
    """Make the folder now, not after the long runs, and spare files that are someone else's."""
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{out}: cannot be made ({error.strerror}). Choose another --out."
        ) from None
    for name in suites:
        page, plot = out / f"{name}.md", out / f"{name}.png"
        ours = page.is_file() and read(page).startswith(_MARK.encode())
        if not ours and (page.exists() or plot.exists()):
            taken = page if page.exists() else plot
            raise InputError(f"{taken}: was not written by sigmasf-validate. Choose another --out.")
        require_free((page, plot))


def _write(report: Report, page: Path) -> None:
    parts = [_MARK, f"# {report.title}", report.table()]
    if report.figure is not None:
        parts.append(f"![{report.title}]({page.stem}.png)")
    deliver(page, ("\n\n".join(parts) + "\n").encode())
    if report.figure is not None:
        report.figure.savefig(picture := io.BytesIO(), format="png", dpi=110)
        deliver(page.with_suffix(".png"), picture.getvalue())


def main() -> None:
    guarded(app)
