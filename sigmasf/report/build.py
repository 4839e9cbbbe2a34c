"""Put a report together, and write it in the format that its file's ending names."""

import io
import zipfile
from datetime import date
from importlib import import_module
from itertools import count
from pathlib import Path

from matplotlib import style

from sigmasf.errors import InputError
from sigmasf.files import deliver, move, patiently, read, require_free
from sigmasf.language import language, speaking, tr
from sigmasf.report import basis, caveats, deformation, dossier, stability, structures, trench
from sigmasf.report import conclusion as verdict
from sigmasf.report.analysis import Analysis
from sigmasf.report.content import Document
from sigmasf.report.figures import STYLE
from sigmasf.results.result_set import ResultSet, require_current

FORMATS = (".docx", ".pdf", ".html", ".xlsx")
# Each adds nothing if the results hold nothing for it.
CHAPTERS = (
    verdict.conclusion,
    basis.ground,
    basis.method,
    deformation.seepage,
    deformation.stresses,
    structures.structures,
    deformation.consolidation,
    deformation.cracking,
    dossier.creep,
    dossier.measured,
    dossier.vibration,
    stability.mechanisms,
    stability.limit_equilibrium,
    trench.site_questions,
    dossier.hand_checks,
    caveats.caveats,
)


def write_files(results: ResultSet, paths: list[Path], lang: str) -> dict[Path, Path]:
    """Returns the new name of each edited file that was in the way."""
    for path in paths:
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"{path}: has no known ending. Give it one of: {', '.join(FORMATS)}.")
    require_free(paths)
    require_current(results)
    with speaking(lang), style.context(["default", STYLE]):
        document = describe(Analysis(results))
    require_current(results)  # A run may have begun meanwhile.
    kept: dict[Path, Path] = {}

    def place(finished: Path, path: Path) -> None:
        """An edited file is renamed, not copied: if that is refused, nothing has changed."""
        if _was_edited(path):
            names = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
            kept[path] = next(name for name in names if not name.exists())
            patiently(lambda: path.rename(kept[path]), path)
        move(finished, path)

    for path in paths:
        writer = import_module(f"sigmasf.report.to_{path.suffix.lower()[1:]}")
        deliver(path, writer.written(document), place)
    return kept


def describe(analysis: Analysis) -> Document:
    page, summary = analysis.model.report, analysis.summary
    heading = tr("Slope stability report")
    if analysis.model.trench or analysis.is_dam:
        heading = (
            tr("Stress-deformation and stability report")
            if not analysis.model.trench
            else tr("Slurry trench stability report")
        )
    credits = [
        (tr("Project"), page.project),
        (tr("Client"), page.client),
        (tr("Calculated by"), page.author),
        (tr("Checked by"), page.checker),
        (tr("Date"), f"{date.today():{'%d/%m/%Y' if language.get() == 'vi' else '%Y-%m-%d'}}"),
    ]
    document = Document(
        heading,
        summary.title,
        [(label, text or "." * 50) for label, text in credits],
        tr("SigmaSF {}, model {}", summary.version, summary.model_hash[:12]),
    )
    for chapter in CHAPTERS:
        chapter(document, analysis)
    return document


def _was_edited(path: Path) -> bool:
    """Whether an office program has saved it: each puts its user's name in place of ours."""
    if path.suffix.lower() not in (".docx", ".xlsx") or not path.is_file():
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(read(path))) as package:
            return b"lastModifiedBy>SigmaSF<" not in package.read("docProps/core.xml")
    except (KeyError, zipfile.BadZipFile):
        return True
