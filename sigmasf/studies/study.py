"""A study's folder. Each finished case is a file of its own, so an interruption loses none."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from sigmasf import api
from sigmasf.assessment.verdict import Evidence, verdict
from sigmasf.errors import InputError
from sigmasf.files import FileInUse, deliver, is_empty, locked, read, require_free
from sigmasf.model.messages import suggestion
from sigmasf.model.reader import ModelFile
from sigmasf.model.schema.slices import Method
from sigmasf.opened import typed
from sigmasf.packages import code_digest
from sigmasf.results.records.safety import Verdict
from sigmasf.results.records.slices import WEDGES
from sigmasf.studies.values import changed
from sigmasf.workers import PackedModel, Workers, perform

Row = dict[str, Any]
WORST_FIRST: tuple[Verdict, ...] = ("no-result", "fail", "unsettled", "pass")
FORMAT, MARK = 1, "study.json"


class Study:
    """`method` is "fem" or a method of limit equilibrium; "lem" stands for the usual one."""

    def __init__(self, model: Path, folder: Path, method: str) -> None:
        from sigmasf.planning.setup import chosen_solver

        chosen_solver()  # A wrong choice is no fault of a case, and must not be kept as one.
        self.source, self.folder = ModelFile.read(model), folder
        given = self.source.model
        sliced = given.zones and not given.trench
        known = list(WEDGES if given.level_trench else get_args(Method) if sliced else [])
        known += ["infinite-slope"] * bool(given.infinite_slope)
        if method not in (known := ["fem", *["lem"] * bool(known), *known]):
            raise InputError(
                f"--method: '{method}' does not suit this model. {suggestion(method, known)}"
            )
        if method != "fem" and (key := given.other_slurry_level):
            raise InputError(
                f"{model}: {key}: is not seen by the wedge. Remove it, or use --method fem."
            )
        usual = (
            "wedge-integrated" if given.trench else "spencer" if given.zones else "infinite-slope"
        )
        self._with_layers = method == "lem"  # whether a trench's weakest layer may govern
        self.method = usual if method == "lem" else method
        if folder.exists() and not (folder.is_dir() and is_empty(folder)) and not self._is_ours():
            raise InputError(
                f"{folder}: is not empty and is not a study of this SigmaSF, so it is left as it "
                "is. Give --out a new or empty folder."
            )

    @contextmanager
    def writing(self, tables: str) -> Iterator[None]:
        """Hold the folder. A table that is open in Excel is named now, not after the long runs."""
        with locked(self.folder):
            require_free(self.folder / f"{tables}{ending}" for ending in (".csv", ".xlsx", ".png"))
            yield

    def _is_ours(self) -> bool:
        try:
            return bool(json.loads(read(self.folder / MARK))["sigmasf_study"] <= FORMAT)
        except FileInUse:
            raise
        except (OSError, ValueError, LookupError, TypeError):
            return False

    def rows(self, cases: list[Row], workers: Workers | None) -> Iterator[tuple[int, Row]]:
        """Each case's number and outcome, the known ones first. Without workers, solved here."""
        numbers: dict[str, list[int]] = {}
        orders, refused = {}, {}
        for number, case in enumerate(cases):
            data = changed(self.source.data, case)
            try:
                source = ModelFile.read(data)
            except InputError as error:
                refused[number] = _refusal(error)
                continue
            identity = f"{source.digest} {self.method == 'fem'} {code_digest()}"
            name = hashlib.sha256(identity.encode()).hexdigest()[:20]
            numbers.setdefault(name, []).append(number)
            orders[name] = PackedModel.of(source.data), self.method == "fem"
        if not orders:
            raise InputError(f"{self.source.name}: no case is valid. {refused[0]['reason']}")
        deliver(self.folder / MARK, json.dumps({"sigmasf_study": FORMAT}).encode())
        deliver(self.folder / "model.toml", self.source.text.encode())
        yield from refused.items()
        for name in list(orders):
            if (row := self._kept(name)) is not None:
                del orders[name]
                yield from ((number, self._with_factor(row)) for number in numbers[name])
        solved = ((name, perform(solve_case, *order)) for name, order in orders.items())
        for name, row in solved if workers is None else workers.results(solve_case, orders):
            if "lost" in row:  # not kept, so the next run tries it again
                row = {"status": "failed", "reason": row["lost"]}
            else:
                deliver(self.folder / "cases" / f"{name}.json", json.dumps(row).encode())
            yield from ((number, self._with_factor(row)) for number in numbers[name])

    def _kept(self, name: str) -> Row | None:
        try:
            return dict(json.loads(read(self.folder / "cases" / f"{name}.json")))
        except (OSError, ValueError, TypeError):
            return None

    def _with_factor(self, row: Row) -> Row:
        column = "msf" if self.method == "fem" else self.method
        depth = row.get("slip_depths", {}).get(column)
        result = {key: value for key, value in row.items() if key != "slip_depths"}
        if row["status"] == "solved" and row.get(column) is None:
            reason = f"{column} found no surface that slides."
            reason = "The model has no safety phase." if self.method == "fem" else reason
            result |= {"status": "no-factor", "reason": reason}
        factor, layer = row.get(column), row.get("layer_support")
        if self._with_layers and layer is not None and (factor is None or layer < factor):
            factor, depth, result = layer, None, result | {"status": "solved", "reason": None}
        return {"factor": factor, "slip_depth": depth, **result}


def _refusal(error: InputError) -> Row:
    return {"status": "refused", "reason": str(error).removeprefix("model: ")}


def solve_case(model: dict[str, Any], out: Path, by_elements: bool) -> Row:
    """One row of a study. It runs in a worker."""
    try:
        results = typed((api.run if by_elements else api.lem)(model, out, pictures=False))
    except InputError as error:
        return _refusal(error)
    summary, safety = results.summary, results.summary.safety
    row: Row = {"status": "solved"}
    depths = {entry.method: entry.slip_depth for entry in summary.wedges}
    if (worst := results.governing) is not None:
        row |= {"status": worst.status, "msf": worst.msf, "msf_davis": worst.msf_davis}
        row |= {"msf_associated": worst.msf_associated, "msf_reached": worst.msf_reached}
        row |= {
            "mesh_change": worst.mesh_change,
            "msf_floor": worst.msf_floor,
            "msf_error": worst.msf_error,
            "evidence": [asdict(Evidence.of(p)) for p in safety],
        }
        depth = worst.mechanism.depth if worst.mechanism else None
        depths["msf"] = worst.slip_depth if summary.geometry.trench else depth
        if len(safety) > 1:
            row |= {"phase": worst.name, **{f"msf: {p.name}": p.msf for p in safety}}
    if unfinished := [p for p in summary.phases if p.status in ("not-converged", "skipped")]:
        texts = (f"{p.name}: {warning.text}" for p in unfinished for warning in p.warnings)
        row["reason"] = next(texts, unfinished[0].status)
        row["status"] = row["status"] if safety else unfinished[0].status
    if by_elements and summary.standing:
        row["settlement"] = max(phase.peaks.settlement.value for phase in summary.standing)
    warnings = [*summary.warnings, *(item for phase in summary.phases for item in phase.warnings)]
    row |= {entry.method: entry.fs for entry in summary.lem}
    row["layer_support"] = min(
        (e.fs for e in summary.layer_support if e.fs is not None), default=None
    )
    codes = dict.fromkeys(warning.code for warning in warnings)
    return row | {"slip_depths": depths, "warnings": " ".join(codes)}


def verdict_of_row(row: Row, required: float) -> Verdict:
    """The worst over the safety phases of a case, or that of its factor by limit equilibrium."""
    cases = [Evidence(**kept) for kept in row.get("evidence", [])] or [Evidence(row.get("factor"))]
    verdicts = {verdict(case, required) for case in cases}
    return next(found for found in WORST_FIRST if found in verdicts)
