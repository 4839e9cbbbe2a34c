"""The commands `sigmasf sweep` and `sigmasf design`."""

import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sigmasf.console import say
from sigmasf.errors import CalculationError, InputError
from sigmasf.packages import refuse_hidden_packages

if TYPE_CHECKING:
    from sigmasf.studies.design import Answer

Model = Annotated[Path, typer.Argument(help="The model file (TOML).", metavar="MODEL")]
Method = Annotated[str, typer.Option(help="fem, lem, or a method such as bishop or wedge.")]
Out = Annotated[Path | None, typer.Option(help="Default: MODEL-study.", metavar="DIR")]
Jobs = Annotated[int | None, typer.Option(help="Processes on this machine.", metavar="N")]
Scheduler = Annotated[
    str | None, typer.Option(help="A private Dask cluster's address.", metavar="tcp://HOST:PORT")
]
_UNFINISHED = ("failed", "not-converged")


def sweep(
    model: Model,
    vary: Annotated[list[str], typer.Option(help="KEY=A,B,C or KEY=FROM:TO:STEP; may repeat.")],
    paired: Annotated[
        bool, typer.Option("--paired", help="Take the lists side by side, not as a grid.")
    ] = False,
    method: Method = "fem",
    out: Out = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Solve a model for many values of its keys."""
    refuse_hidden_packages()
    from sigmasf.studies.study import Study
    from sigmasf.studies.tables import write_tables
    from sigmasf.studies.values import cases_of
    from sigmasf.workers import Workers

    cases, workers = cases_of(vary, paired), Workers(jobs, scheduler)
    study = Study(model, out or model.with_name(f"{model.stem}-study"), method)
    rows: dict[int, dict[str, Any]] = {}
    with study.writing("sweep"):
        try:
            for number, rows[number] in study.rows(cases, workers):
                say(f"{len(rows)}/{len(cases)} {_told(cases[number], rows[number])}")
        finally:
            if rows:
                whole = [rows.get(number, {"status": "not-run"}) for number in range(len(cases))]
                write_tables(
                    study.folder / "sweep", cases, whole, study.source.model.title, study.method
                )
    if lacking := sum(bool(row.get("reason")) for row in rows.values()):
        say(f"{lacking} of {len(cases)} cases have no result. Their rows give the reason.")
    say(f"Results: {study.folder / 'sweep'}.csv, .xlsx and .png")
    if lacking == len(cases) or any(row["status"] in _UNFINISHED for row in rows.values()):
        raise typer.Exit(3)


def design(
    model: Model,
    question: Annotated[
        str,
        typer.Argument(
            help="slurry-weight, panel-length, slurry-level, load-offset, kh, or any key.",
            metavar="QUESTION",
        ),
    ],
    factor: Annotated[
        float | None, typer.Option(help="Default: safety.required; for kh, 1.")
    ] = None,
    between: Annotated[
        tuple[float, float] | None, typer.Option(help="Where to look.", metavar="A B")
    ] = None,
    method: Method = "fem",
    out: Out = None,
) -> None:
    """Find the value at which a model just reaches a required factor."""
    refuse_hidden_packages()
    from sigmasf.studies.design import answer, question_of
    from sigmasf.studies.study import Study, verdict_of_row
    from sigmasf.studies.tables import write_tables

    study = Study(model, out or model.with_name(f"{model.stem}-study"), method)
    asked = question_of(question, study.source.model, between)
    default = 1.0 if question == "kh" else study.source.model.safety.required
    if not 0 < (required := (default if factor is None else factor) or math.nan) <= 10:
        raise InputError("--factor: give the required factor, such as 1.3.")
    trials: dict[float, dict[str, Any]] = {}

    def factor_at(value: float) -> float:
        ((_, row),) = study.rows([asked.case(value)], None)
        say(_told({asked.key: value}, trials.setdefault(value, row)), sys.stderr)
        if question == "load-offset" and "trench-load-off" in row.get("warnings", ""):
            raise InputError(
                f"{model}: at {value:g} m a load lies off the modelled ground. Give --between."
            )
        if row["status"] == "no-factor" and "wedge" in study.method:  # The slurry alone holds it.
            return math.inf
        row["verdict"] = verdict_of_row(row, required)
        if row["verdict"] == "no-result":  # That says nothing about safety.
            failure = InputError if row["status"] == "refused" else CalculationError
            raise failure(
                f"{model}: {asked.key} = {value:g} has no factor. {row.get('reason', '')}"
            )
        reached = float(row["msf_reached"] if row["factor"] is None else row["factor"])
        # A case can fail whatever its factor, as when the soil fell before it was reduced.
        return (
            min(reached, 0.99 * required)
            if row["verdict"] == "fail" and reached >= required
            else reached
        )

    with study.writing("design"):
        found = answer(asked, required, factor_at)
        cases = [{asked.key: value} for value in trials]
        write_tables(
            study.folder / "design",
            cases,
            list(trials.values()),
            study.source.model.title,
            study.method,
        )
    shown = next(
        row
        for x, row in trials.items()
        if x == (found.beyond if found.value is None else found.value)
    )
    by_layer = shown.get("factor") is not None and shown["factor"] == shown.get("layer_support")
    by = "a layer on its own" if by_layer else study.method
    reached = f"{'ΣMsf' if study.method == 'fem' else f'F ({by})'} = {found.factor:.3f}"
    if found.value is None:
        say(
            f"No value reaches {required:g}. The best, {asked.key} = {found.beyond:g}, "
            f"gives {reached}."
        )
    elif found.beyond is None:
        say(
            f"Every value reaches {required:g}, as far as {asked.key} = {found.value:g}. "
            f"The least of {len(trials)} trials is {reached}."
        )
    else:
        bound = "least" if found.value > found.beyond else "most"
        if found.value < 0 and asked.key.endswith("kh"):  # its sign is only a direction
            bound = f"{'most' if bound == 'least' else 'least'} in size"
        say(f"{asked.key} = {found.value:g} at {bound}, for {required:g}: {reached}.")
    if missed := _missed_elsewhere(found, trials, required):
        say(f"The factor does not move one way with {asked.key}. {missed} See the plot.")
    if found.value is not None and trials[found.value].get("verdict") == "unsettled":
        say("The verdict there is UNSETTLED: that factor is not yet shown to be reached.")
    if found.value is not None and (codes := trials[found.value].get("warnings")):
        say(f"Warnings there: {codes}. Run that model to read them.")
    say(f"Trials: {study.folder / 'design'}.csv, .xlsx and .png")


def _missed_elsewhere(found: "Answer", trials: dict[float, dict[str, Any]], required: float) -> str:
    """What a single limit would hide."""
    if found.value is None or found.beyond is None:
        return ""
    factors = {x: row["factor"] for x, row in trials.items() if row.get("factor") is not None}
    if found.again is not None:
        least = min(factors, key=lambda x: factors[x])
        return (
            f"It falls to {factors[least]:.3f} at {least:g}, "
            f"and reaches {required:g} again at {found.again:g}."
        )
    side = found.value - found.beyond
    short = [x for x, f in factors.items() if f < required and (x - found.value) * side > 0]
    return f"It is below {required:g} at {short[0]:g} too." if short else ""


def _told(case: dict[str, Any], row: dict[str, Any]) -> str:
    values = ", ".join(
        f"{key} = {'none' if value is None else value}" for key, value in case.items()
    )
    if row.get("factor") is None:
        return f"{values}: {row['status']}. {row.get('reason', '')}".rstrip()
    return f"{values}: {row['factor']:.3f}"
