"""What the workbench does in other processes, so that its window never waits.

Each request and each answer is one line of JSON.
"""

import json
import runpy
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from sigmasf import api
from sigmasf.errors import BadKey, CalculationError, InputError
from sigmasf.packages import ROOT

# The same SigmaSF as the window has, and nothing from the user's working folder.
PROGRAM = f"import sys; sys.path.insert(0, {str(ROOT)!a}); import {__name__} as w; w.main()"
Tell = Callable[..., None]


def main() -> None:
    """With arguments it is the command line, and without them it answers requests."""
    if sys.argv[1:]:
        runpy.run_module("sigmasf", run_name="__main__")
        return

    def tell(**answer: Any) -> None:
        print(json.dumps(answer, default=str), flush=True)

    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            _JOBS[request.pop("job")](tell, **request)
        except (InputError, CalculationError, BadKey) as error:
            tell(error=str(error))
        except Exception as error:  # The window must hear of it, and the next request may be fine.
            tell(error=f"{type(error).__name__}: {error}")
        tell(done=True)


def _check(tell: Tell, text: str, folder: str) -> None:
    """The drawing comes first, as meshing takes longer."""
    from pydantic import ValidationError

    from sigmasf.model.attachments import resolved
    from sigmasf.model.ground import with_ground
    from sigmasf.model.reader import ModelFile, parse, validated
    from sigmasf.workbench.sketch import Shape, implied_shapes, listed_shapes

    data = parse("model", text)
    with suppress(ValidationError, BadKey):
        shapes = list(implied_shapes(data))
        if "drawing" in data:
            parts = {key: data[key] for key in ("format", "drawing") if key in data}
            names: dict[str, Any] = {"materials": {name: {} for name in data.get("materials", {})}}
            drawn, _ = with_ground(validated(resolved(parts | names, Path(folder))))
            shapes += [Shape("zone", z.polygon, ("drawing",), z.material) for z in drawn.zones]
            tell(layers={zone.name: zone.material for zone in drawn.zones})
            lines = listed_shapes({"water": {"line": drawn.water.line}})
            shapes += [Shape("water", line.points, ("drawing",)) for line in lines]
        tell(shapes=[asdict(shape) for shape in shapes])
    validated(data)
    source = ModelFile.read(data := resolved(data, Path(folder)))
    tell(digest=source.digest)
    if source.model.zones or source.model.trench:
        tell(overview=api.check(data))


def _solve(tell: Tell, path: str, out: str) -> None:
    api.run(path, out, progress=lambda step: tell(progress=asdict(step)))


def _import(tell: Tell, path: str) -> None:
    """Models of an earlier import that have been changed stay, and the new ones go beside them."""
    from sigmasf.geostudio.importing import ModelInTheWay

    for number in count(1):
        ending = "-models" + f"-{number}" * (number > 1)
        with suppress(ModelInTheWay):
            tell(**api.import_project(path, Path(path).with_name(Path(path).stem + ending)))
            return


def _layers(tell: Tell, path: str) -> None:
    from mesh.errors import GeometryError
    from mesh.files.dxf import DxfFile

    try:
        file = DxfFile.read(Path(path))
    except GeometryError as error:
        raise InputError(f"{path}: {error}.") from None
    tell(layers=[name for name, layer in file.shown.items() if layer.paths], unit=file.unit)


_JOBS: dict[str, Callable[..., None]] = {
    "check": _check,
    "solve": _solve,
    "import": _import,
    "layers": _layers,
}
