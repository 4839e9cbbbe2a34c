"""`sigmasf soil triaxial --wet`: the two curves of rockfill that collapses on wetting."""

import io
from dataclasses import replace

import numpy as np
from matplotlib.image import imread

from sigmasf.errors import InputError
from sigmasf.model.schema.soils import WetKeys
from sigmasf.soil.findings import Findings, material_block
from sigmasf.view.figure import new_figure, png


def with_wet_form(name: str, dry: Findings, wet: Findings) -> Findings:
    """From the fits to the tests on dry and on flooded samples."""
    if (
        "K" not in dry.values
        or "K" not in wet.values
        or ("Kb" in dry.values) != ("Kb" in wet.values)
    ):
        raise InputError(
            "--wet: needs whole drained curves in both tables, and volume changes in both or in "
            "neither. Add the missing readings."
        )
    before, after = (
        {
            key: float(str(value))
            for key, (value, _) in one.values.items()
            if key in WetKeys.model_fields
        }
        for one in (dry, wet)
    )
    if after["K"] > before["K"]:
        raise InputError(
            f"--wet: has K = {after['K']:.0f}, above the dry {before['K']:.0f}, but wetting only "
            "softens. Check that the two tables are not swapped."
        )
    warnings = [f"Dry: {text}" for text in dry.warnings] + [f"Wet: {text}" for text in wet.warnings]
    if after.get("Kb", 0) > before.get("Kb", 0):
        warnings.append(f"The wet Kb, {after['Kb']:.0f}, is above the dry one, which is kept.")
        after |= {key: before[key] for key in ("Kb", "m")}
    rows = [[state, *row] for state, one in (("dry", dry), ("wet", wet)) for row in one.rows]
    figure = new_figure(11, 17)
    for axes, one in zip(figure.subplots(2), (dry, wet), strict=True):
        axes.imshow(np.asarray(imread(io.BytesIO(png(one.figure)))))
        axes.set_title("Dry" if one is dry else "Wet")
        axes.set_axis_off()
    block = material_block(name, {**dry.values, "wet": (after, "")})
    return replace(
        dry, header=["State", *dry.header], rows=rows, figure=figure, block=block, warnings=warnings
    )
