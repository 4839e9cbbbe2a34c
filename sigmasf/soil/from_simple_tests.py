"""`sigmasf soil shear` and `sigmasf soil oedometer`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from materials.calibration.spt import young_from_oedometer
from materials.calibration.strength_fit import Envelope, FitError, from_direct_shear, from_oedometer
from sigmasf.errors import InputError
from sigmasf.soil.findings import Findings, material_block, shown
from sigmasf.tables.laboratory import read_oedometer, read_shear
from sigmasf.view.figure import SERIES, new_figure


@contextmanager
def fitting(path: Path | str) -> Iterator[None]:
    """Add the file's name to data that cannot be fitted."""
    try:
        yield
    except FitError as error:
        raise InputError(f"{path}: {error}.") from None


def envelope_warnings(envelope: Envelope, count: int) -> list[str]:
    texts = ["Two tests cannot show how straight the envelope is."] if count < 3 else []
    if envelope.through_origin:
        texts.append("The best line has a negative c, so the line through the origin is given.")
    if envelope.phi > 55:
        texts.append(f"φ = {envelope.phi:.0f}° is more than soil has. Check the columns' units.")
    return texts


def from_shear_tests(path: Path, sheet: str | None, name: str) -> Findings:
    layers, notes = read_shear(path, sheet)
    figure = new_figure(7, 5, f"Direct shear tests of {path.name}")
    axes = figure.add_subplot()
    ends = np.array([0, 1.1 * max(normal.max() for normal, _ in layers.values())])
    header, several = ["σ (kPa)", "τ (kPa)", "Fitted τ (kPa)"], len(layers) > 1
    found = Findings(
        ["Layer"] * several + header, [], figure, "", ["τ = c + σ tan φ, by least squares", *notes]
    )
    for number, (layer, (normal, shear)) in enumerate(layers.items()):
        where = f"layer {layer}: " * several
        with fitting(f"{path}: layer {layer}" if several else path):
            line = from_direct_shear(normal, shear)
        slope, colour = math.tan(math.radians(line.phi)), SERIES[number % len(SERIES)]
        axes.plot(
            ends,
            line.c + slope * ends,
            color=colour,
            label=f"{where}c = {line.c:.1f} kPa, φ = {line.phi:.1f}°",
        )
        axes.plot(normal, shear, "o", color=colour)
        rows = np.column_stack([normal, shear, line.c + slope * normal]).tolist()
        found.rows += [[*[layer] * several, *row] for row in rows]
        values = {"c": (line.c, "kPa"), "phi": (line.phi, "degrees")}
        found.block += "\n" * bool(number) + material_block(
            f"{name}-{layer}" if several else name, values
        )
        found.warnings += [where + text for text in envelope_warnings(line, len(normal))]
    axes.set(xlabel="Normal stress (kPa)", ylabel="Shear stress (kPa)", xlim=ends, ylim=(0, None))
    for text in axes.legend().get_texts():
        text.set_parse_math(False)
    axes.grid(alpha=0.3)
    return found


def from_oedometer_test(
    path: Path,
    sheet: str | None,
    name: str,
    between: tuple[float, float] | None,
    nu: float,
    e0: float | None,
    height: float | None,
    select: str | None = None,
) -> Findings:
    pressure, strain, notes = read_oedometer(path, sheet, e0, height, select)
    with fitting(path):
        fit = from_oedometer(pressure, strain, between)
    share = float(young_from_oedometer(np.array(1.0), np.array(nu)))
    low, high = fit.between
    notes = [f"Eoed = Δp/Δε; E = Eoed (1 + ν)(1 − 2ν)/(1 − ν), with ν = {nu:g} assumed", *notes]
    notes.append(
        f"From {low:.0f} to {high:.0f} kPa: Eoed = {shown(fit.modulus)} kPa, "
        f"E = {shown(share * fit.modulus)} kPa"
    )
    if fit.unloading is None or fit.unloaded is None:
        notes.append("The test has no unloading, so it gives no Eur.")
    else:
        notes.append(
            f"Unloading from {fit.unloaded[0]:.0f} to {fit.unloaded[1]:.0f} kPa: Eoed,ur = "
            f"{shown(fit.unloading)} kPa, Eur = {shown(share * fit.unloading)} kPa"
        )
    figure = new_figure(10, 4.8, f"Oedometer test of {path.name}")
    left, right = figure.subplots(1, 2)
    left.plot(pressure, 100 * strain, "o-", color="#0072b2", label="measured")
    chord = np.interp(fit.between, pressure[fit.loading], strain[fit.loading])
    left.plot(fit.between, 100 * chord, "#d55e00", lw=3, label=f"Eoed = {fit.modulus:,.0f} kPa")
    left.set(xlabel="Pressure (kPa)", ylabel="Vertical strain (%)")
    left.invert_yaxis()
    left.legend()
    with np.errstate(divide="ignore", invalid="ignore"):
        moduli = np.diff(pressure) / np.diff(strain)
    moduli[~(np.isfinite(moduli) & (moduli > 0))] = np.nan
    first = fit.loading[1:] - 1
    right.hlines(moduli[first] / 1e3, pressure[first], pressure[first + 1], "#0072b2", lw=2)
    right.set(xlabel="Pressure (kPa)", ylabel="Eoed on first loading (MPa)", ylim=(0, None))
    for axes in (left, right):
        axes.grid(alpha=0.3)
    values = {
        "E": (share * fit.modulus, f"kPa, from {low:.0f} to {high:.0f} kPa"),
        "nu": (nu, "assumed"),
    }
    return Findings(
        ["From (kPa)", "To (kPa)", "Strain (%)", "Eoed (kPa)", "E (kPa)"],
        np.column_stack(
            [pressure[:-1], pressure[1:], 100 * strain[1:], moduli, share * moduli]
        ).tolist(),
        figure,
        material_block(name, values),
        notes,
    )
