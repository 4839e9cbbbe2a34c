"""Write a model file for each stability analysis of a project, or say why there is none."""

import csv
import re
import tomllib
from contextlib import closing
from pathlib import Path

from mesh.errors import GeometryError, MeshingError
from sigmasf.errors import BadKey, InputError
from sigmasf.files import deliver, read
from sigmasf.geostudio.archive import Archive, NotCarried
from sigmasf.geostudio.project import GeoAnalysis
from sigmasf.geostudio.stability import SlopeModel
from sigmasf.geostudio.stored import stored_surfaces
from sigmasf.model.reader import ModelFile
from sigmasf.planning.setup import Setup

MAX_ANALYSES = 200


class ModelInTheWay(InputError):
    """An import would replace a file that differs from its own."""


def import_analyses(path: Path, out: Path) -> tuple[list[Path], dict[str, str]]:
    """The files, and by analysis the reason for each refusal. No other file is ever replaced."""
    texts: dict[Path, bytes] = {}
    refused = {}
    with closing(Archive(path)) as archive:
        analyses = GeoAnalysis.all_of(archive.model())
        if not (slopes := [own for own in analyses if own.kind.startswith("SLOPE")]):
            kinds = ", ".join(dict.fromkeys(own.kind for own in analyses)) or "none"
            raise InputError(f"{path}: has no SLOPE/W analysis. Its kinds are: {kinds}.")
        if len(slopes) > MAX_ANALYSES:
            raise InputError(f"{path}: has over {MAX_ANALYSES} analyses. Save a copy with fewer.")
        for analysis in slopes:
            try:
                text = _checked_model(archive, analysis)
            except NotCarried as reason:
                refused[analysis.name] = f"{reason}."
                continue
            texts[_file_for(analysis.name, out, texts)] = text.encode()
    if not texts:
        reasons = "".join(f"\n  '{name}': {reason}" for name, reason in refused.items())
        raise InputError(f"{path}: no analysis can be carried over.{reasons}")
    for file, content in texts.items():
        if file.exists() and (file.is_dir() or read(file) != content):
            raise ModelInTheWay(f"{file}: already exists. Give --out another folder.")
    for file, content in texts.items():
        deliver(file, content)
    return list(texts), refused


def _checked_model(archive: Archive, analysis: GeoAnalysis) -> str:
    try:
        text = str(SlopeModel(analysis, stored_surfaces(archive, analysis), archive.path.name).text)
    except GeometryError as error:
        raise NotCarried(f"one of its regions {error}") from None
    except InputError:
        raise
    except (LookupError, ValueError, StopIteration, csv.Error) as error:
        raise NotCarried(
            f"a part of it is missing or damaged ({type(error).__name__}: {error})"
        ) from None
    try:
        Setup.of(ModelFile.read(tomllib.loads(text)))
    except (InputError, BadKey, MeshingError, tomllib.TOMLDecodeError) as error:
        raise NotCarried(
            f"its model would not run ({str(error).removeprefix('model: ').rstrip('.')})"
        ) from None
    return text


def _file_for(name: str, out: Path, taken: dict[Path, bytes]) -> Path:
    stem = re.sub(r"[\W_]+", "-", name.lower()).strip("-")[:60] or "analysis"
    # Windows keeps these names for devices.
    stem += "-model" * bool(re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem))
    names = (out / f"{stem}{f'-{n}' * (n > 1)}.toml" for n in range(1, len(taken) + 2))
    return next(file for file in names if file not in taken)
