"""The public functions. Each imports the solver only when called, so that start-up is quick."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sigmasf.errors import BadKey, CalculationError, InputError
from sigmasf.notice import notice
from sigmasf.packages import refuse_hidden_packages
from sigmasf.progress import Progress
from sigmasf.results.reader import Results

if TYPE_CHECKING:
    from sigmasf.model.reader import ModelFile

PathLike = str | os.PathLike[str]
ModelSource = PathLike | Mapping[str, Any]

KINDS = ("trench", "slope", "dam", "valley-dam")


def load(path: PathLike) -> dict[str, Any]:
    """Read a model file into a dictionary, to be changed and passed to `run`, `check` or `lem`."""
    with _model(path) as source:
        return source.data


def new(kind: str, path: PathLike | None = None) -> Path:
    """Write a commented model to start from, by default KIND.toml. Never overwrites a file."""
    if kind not in KINDS:
        raise InputError(f"'{kind}' is not a kind of model. Choose from: {', '.join(KINDS)}.")
    target = Path(f"{kind}.toml" if path is None else path)
    text = (files("sigmasf") / "templates" / f"{kind}.toml").read_text(encoding="utf-8")
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        reason = "already exists" if target.exists() else f"cannot be written ({error.strerror})"
        raise InputError(f"{target}: {reason}. Give another file name.") from None
    return target


def check(model: ModelSource, picture: PathLike | None = None) -> dict[str, Any]:
    """Check and mesh a model without solving it, and draw it into a PNG file if one is named."""
    with _model(model) as source:
        from sigmasf.analysis.overview import first_mesh, geometry, overview
        from sigmasf.analysis.setup import Setup

        setup = Setup.of(source)
        if picture is not None:
            from sigmasf.view.pictures import draw_model

            draw_model(Path(picture), source.model.title, geometry(setup), first_mesh(setup))
        return overview(setup)


def run(
    model: ModelSource,
    out: PathLike | None = None,
    *,
    progress: Callable[[Progress], None] | None = None,
    pictures: bool = True,
    fresh: bool = False,
) -> Results:
    """Solve a model into the folder `out`, by default MODEL-results beside its file.

    Phases that the folder already holds for the same model are kept, unless `fresh`. A phase
    that does not converge raises nothing: its status says so.
    """
    report = progress or (lambda _: None)
    with _model(model) as source:
        from sigmasf.results.folder import Folder, require_usable

        path = _folder_path(model, out)
        require_usable(path)
        report(Progress("", "meshing"))
        from materials.compiled import cache_folder
        from sigmasf.analysis.overview import geometry
        from sigmasf.analysis.runner import conclude, solve_phases
        from sigmasf.analysis.setup import Setup
        from sigmasf.analysis.wedge import wedge_entries

        setup = Setup.of(source)
        folder = Folder(path, source, fresh=fresh)
        folder.summary |= {"geometry": geometry(setup), "warnings": list(setup.warnings)}
        folder.summary["derived"] = setup.site.soils.derived
        if source.model.trench is not None:
            try:
                folder.summary["lem"] = wedge_entries(source.model, setup.site.soils)
            except BadKey as reason:
                text = f"There is no wedge factor. {str(reason).rpartition('. Use')[0]}."
                folder.summary["warnings"].append(notice("no-wedge", text))
        if not any(cache_folder().rglob("*update_cells*.nbc")):
            report(Progress("", "compiling the solver, on the first run only"))
        solve_phases(setup, folder, report)
        conclude(setup, folder)
        if pictures:
            from sigmasf.view.pictures import draw_results

            report(Progress("", "drawing"))
            draw_results(folder.results)
        folder.summary["complete"] = True
        folder.save()
        return folder.results


def lem(model: ModelSource, out: PathLike | None = None) -> Results:
    """Limit equilibrium of a trench, into the "lem" list of the summary in `out`."""
    with _model(model) as source:
        from sigmasf.analysis.soils import Soils
        from sigmasf.analysis.wedge import wedge_entries
        from sigmasf.model.plausibility import doubts
        from sigmasf.results.folder import Folder

        soils = Soils(source.model)
        entries = wedge_entries(source.model, soils)
        folder = Folder(_folder_path(model, out), source)
        folder.summary["lem"] = entries
        if "geometry" not in folder.summary:  # no finite-element run shares the folder
            folder.summary |= {"warnings": doubts(source.model) + soils.warnings, "complete": True}
            folder.summary["derived"] = soils.derived
        folder.save()
        return folder.results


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
    except OSError as error:
        raise CalculationError(
            f"{error.filename or source.name}: the results could not be saved ({error.strerror}). "
            "Free the disk or close the file, then run again: finished phases are kept."
        ) from error


def _folder_path(model: ModelSource, out: PathLike | None) -> Path:
    if out is not None:
        return Path(out)
    if isinstance(model, Mapping):
        raise InputError("A model given as a dictionary needs a results folder. Pass out=...")
    return Path(model).with_name(f"{Path(model).stem}-results")
