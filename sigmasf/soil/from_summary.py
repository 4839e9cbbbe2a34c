"""`sigmasf soil summary`: a site report's soil properties by layer, as materials."""

import math
import re
from decimal import Decimal
from pathlib import Path

from matplotlib.figure import Figure

from sigmasf.soil.findings import Findings, material_block
from sigmasf.tables.soil_summary import SoilSummary, read_summary
from sigmasf.view.figure import SERIES, new_figure

_LABELS = {
    "gamma": "γ (kN/m³)",
    "gamma_sat": "γsat (kN/m³)",
    "c": "c (kPa)",
    "phi": "φ (°)",
    "E": "E (kPa)",
    "k": "k (m/s)",
}
_NEEDED = ("gamma", "c", "phi", "E")


def from_summary(path: Path, sheet: str | None, prefer: str | None) -> Findings:
    table, blocks = read_summary(path, sheet, prefer), []
    for row, layer in enumerate(table.layers):
        source = ", ".join(filter(None, (path.name, layer, table.descriptions[row])))
        values: dict[str, tuple[object, str]] = {"source": (source, "")}
        for key, column in table.values.items():
            if not math.isnan(column[row]):
                derived = key == "gamma_sat" and table.derived_saturated
                values[key] = _value(key, column[row]), "γw (Gs + e)/(1 + e)" * derived
            elif key in _NEEDED:
                values[key] = None, "not in the table"
        name = f"layer-{layer}" if re.match(r"\d", layer) else layer or "soil"
        blocks.append(material_block(name, values | {"nu": (0.3, "assumed")}))
    return Findings(
        ["Layer", *_LABELS.values()],
        [
            [layer, *(_cell(key, table.values[key][row]) for key in _LABELS)]
            for row, layer in enumerate(table.layers)
        ],
        _figure(path, table),
        "\n".join(blocks),
        table.notes,
        [
            "Check which test c and φ are from. "
            "A quick shear test of clay gives no effective strength."
        ],
    )


def _value(key: str, value: float) -> float | Decimal:
    return Decimal(f"{value:.3g}") if key == "k" else float(value)


def _cell(key: str, value: float) -> float | str:
    return f"{value:.3g}" if key == "k" and value > 0 else float(value)


def _figure(path: Path, table: SoilSummary) -> Figure:
    figure = new_figure(10, 2 + 0.35 * len(table.layers), f"Soil properties of {path.name}")
    rows = range(len(table.layers))
    for axes, key in zip(figure.subplots(1, len(_NEEDED), sharey=True), _NEEDED, strict=True):
        axes.barh(rows, table.values[key], color=SERIES[0], height=0.6)
        axes.set(xlabel=_LABELS[key], ylim=(len(rows) - 0.5, -0.5))
        axes.set_yticks(rows, [name[:24] for name in table.layers], parse_math=False)
        axes.grid(axis="x", alpha=0.3)
    return figure
