"""The public functions. Each imports the solver only when called, so that start-up is quick."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sigmasf.errors import CalculationError, InputError
from sigmasf.files import FileInUse
from sigmasf.opened import Results, open_results, typed
from sigmasf.packages import refuse_hidden_packages
from sigmasf.progress import Progress

if TYPE_CHECKING:
    from sigmasf.model.reader import ModelFile

PathLike = str | os.PathLike[str]
ModelSource = PathLike | Mapping[str, Any]

KINDS = ("trench", "slope", "dam", "valley-dam", "dyke-trench", "faced-dam")


def load(path: PathLike) -> dict[str, Any]:
    """Read a model file into a dictionary, to be changed and passed to `run`, `check` or `lem`."""
    with _model(path) as source:
        return source.data


def new(kind: str, path: PathLike | None = None, *, lang: str = "en") -> Path:
    """Write a commented model to start from, by default KIND.toml. Never overwrites a file."""
    if kind not in KINDS:
        raise InputError(f"'{kind}' is not a kind of model. Choose from: {', '.join(KINDS)}.")
    from sigmasf.language import speaking
    from sigmasf.language.templates import in_vietnamese

    target = Path(f"{kind}.toml" if path is None else path)
    text = (files("sigmasf") / "templates" / f"{kind}.toml").read_text(encoding="utf-8")
    with speaking(lang):  # which refuses a language that is not known
        text = in_vietnamese(text) if lang == "vi" else text
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        reason = "already exists" if target.exists() else f"cannot be written ({error.strerror})"
        raise InputError(f"{target}: {reason}. Give another file name.") from None
    return target


def import_project(path: PathLike, out: PathLike | None = None) -> dict[str, Any]:
    """Write a model for each SLOPE/W analysis of a GeoStudio file, by default into FILE-models.

    Returns the `models` as paths, and by name the reason for each analysis that was `refused`.
    """
    refuse_hidden_packages()
    from sigmasf.geostudio.importing import import_analyses

    source = Path(path)
    models, refused = import_analyses(
        source, source.parent / f"{source.stem}-models" if out is None else Path(out)
    )
    return {"models": models, "refused": refused}


def check(model: ModelSource, picture: PathLike | None = None) -> dict[str, Any]:
    """Check and mesh a model without solving it, and draw it into a PNG file if one is named."""
    with _model(model) as source:
        from sigmasf.assessment.measurements import measurements
        from sigmasf.planning.overview import first_mesh, geometry, overview
        from sigmasf.planning.setup import Setup

        setup = Setup.of(source)
        measurements(setup)
    if picture is not None:
        from sigmasf.view.pictures import draw_model

        draw_model(Path(picture), source.model.title, geometry(setup), first_mesh(setup))
    return overview(setup) | {"notes": [note.text for note in source.notes]}


def run(
    model: ModelSource,
    out: PathLike | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    pictures: bool = True,
    fresh: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Solve a model into the folder `out`, by default MODEL-results beside its file.

    Phases that the folder already holds for the same model are kept, unless `fresh`. A phase
    that does not converge raises nothing: its status says so. Safety phases are shared among
    `jobs` processes, or the workers of a Dask `scheduler`, if either is given.
    """
    report = progress or (lambda _: None)
    with _model(model) as source, ExitStack() as stack:
        from sigmasf.results.folder import require_usable, writing_results

        path = _folder_path(model, out)
        require_usable(path)
        report(Progress("", "meshing"))
        from materials.compiled import cache_folder
        from sigmasf.assessment.measurements import measurements
        from sigmasf.planning.overview import geometry
        from sigmasf.planning.setup import Setup
        from sigmasf.slices.limit_equilibrium import (
            add_limit_equilibrium,
            check_surfaces,
            refuse_slices_only,
        )
        from sigmasf.solving.runner import conclude, solve_phases

        refuse_slices_only(source.model)
        setup = Setup.of(source)
        check_surfaces(setup)
        measurements(setup)  # a fault in the table shows now, not after the long phases
        folder = stack.enter_context(writing_results(path, source, fresh=fresh))
        summary = folder.summary
        summary.geometry, summary.warnings = geometry(setup), list(setup.warnings)
        summary.notes = source.notes
        summary.derived, summary.lem_only, summary.complete = setup.site.soils.derived, False, False
        if not any(cache_folder().rglob("*update_cells*.nbc")):
            report(Progress("", "compiling the solver, on the first run only"))
        if scheduler is None and jobs in (None, 1):
            solve_phases(setup, folder, report)
        else:
            from sigmasf.solving.parallel import solve_shared
            from sigmasf.workers import Workers

            solve_shared(source, setup, folder, report, Workers(jobs, scheduler))
        first = not any(cache_folder("lem").rglob("*improve_line*.nbc")) and bool(
            source.model.zones
        )
        report(Progress("", "limit equilibrium" + first * ", which is compiled on its first run"))
        add_limit_equilibrium(setup, folder, beside_elements=True)
        conclude(setup, folder)
        if pictures:
            from sigmasf.view.pictures import draw_results

            report(Progress("", "drawing"))
            draw_results(folder)
        summary.complete = True
        folder.save()
        return Results(folder.path, summary.plain())


def lem(model: ModelSource, out: PathLike | None = None, *, pictures: bool = True) -> Results:
    """Limit equilibrium, into the "lem" list of the summary in `out`. No strength is reduced.

    Construction phases are solved only if pore pressures or a given surface need them.
    """
    with _model(model) as source, ExitStack() as stack:
        from sigmasf.model.plausibility import doubts
        from sigmasf.model.soils import Soils
        from sigmasf.planning.overview import first_mesh, geometry
        from sigmasf.planning.setup import Setup
        from sigmasf.results.folder import writing_results
        from sigmasf.slices.limit_equilibrium import (
            ClosedForms,
            add_limit_equilibrium,
            needed_phases,
        )
        from sigmasf.solving.runner import solve_phases

        setup = Setup.of(source) if source.model.zones else None
        soils = setup.site.soils if setup else Soils(source.model)
        phases = needed_phases(setup) if setup else []
        closed = None if setup else ClosedForms.of(source.model, soils)  # It may refuse the model.
        folder = stack.enter_context(writing_results(_folder_path(model, out), source))
        summary = folder.summary
        if alone := summary.lem_only:  # No finite-element run shares the folder.
            summary.warnings = (
                list(setup.warnings) if setup else doubts(source.model) + soils.warnings
            )
            summary.derived, summary.lem_only, summary.notes = soils.derived, True, source.notes
        if closed is not None:
            summary.lem = []
            closed.add_to(summary)
        if setup is not None:
            summary.geometry = geometry(setup)
            solve_phases(setup, folder, lambda _: None, phases)
            add_limit_equilibrium(setup, folder, beside_elements=False)
            if pictures:
                from sigmasf.view.pictures import draw_studies

                draw_studies(folder, first_mesh(setup))
        summary.complete |= alone
        folder.save()
        return Results(folder.path, summary.plain())


def write_report(results: Results | PathLike, out: PathLike, *, lang: str = "en") -> Path:
    """Write the report of a results folder as DOCX, PDF, HTML or XLSX, by the ending of `out`."""
    refuse_hidden_packages()
    from sigmasf.report.build import write_files

    opened = results if isinstance(results, Results) else open_results(results)
    write_files(typed(opened), [Path(out)], lang)
    return Path(out)


@contextmanager
def _model(model: ModelSource) -> Iterator["ModelFile"]:
    """Read a model, and turn whatever fails in the work on it into one of the two errors."""
    refuse_hidden_packages()
    from mesh.errors import MeshingError
    from sigmasf.model.reader import ModelFile, blaming

    source = ModelFile.read(model)
    try:
        with blaming(source.name):
            yield source
    except (MeshingError, ArithmeticError) as error:
        raise CalculationError(f"{source.name}: {error}") from error
    except MemoryError as error:
        raise CalculationError(f"{source.name}: out of memory. Give a larger mesh.size.") from error
    except FileInUse as error:
        raise CalculationError(f"{error} Finished phases are kept.") from error
    except OSError as error:
        raise CalculationError(
            f"{error.filename or source.name}: the results could not be saved ({error.strerror}). "
            "Free the disk, then run again: finished phases are kept."
        ) from error


def _folder_path(model: ModelSource, out: PathLike | None) -> Path:
    if out is not None:
        return Path(out)
    if isinstance(model, Mapping):
        raise InputError("A model given as a dictionary needs a results folder. Pass out=...")
    return Path(model).with_name(f"{Path(model).stem}-results")
