"""`sigmasf soil triaxial`: strength, dilatancy and the Duncan-Chang numbers."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

from materials.calibration.spt import NU
from materials.calibration.strength_fit import FitError, from_triaxial
from materials.calibration.triaxial_fit import (
    Curve,
    Specimen,
    curved_envelope,
    fit_curve,
    power_law,
)
from materials.laws.duncan_chang import PA
from mesh.simplex import Floats
from sigmasf.soil.findings import Findings, material_block, shown
from sigmasf.soil.from_simple_tests import envelope_warnings, fitting
from sigmasf.tables.laboratory import read_triaxial
from sigmasf.view.figure import new_figure

Values = dict[str, tuple[object, str]]
POOR_FIT = 0.05  # of qf


def from_triaxial_tests(
    path: Path,
    sheet: str | None,
    name: str,
    gamma: float | None,
    curved: bool,
    select: str | None = None,
) -> Findings:
    specimens, notes = read_triaxial(path, sheet, select)
    specimens = _compression_positive(specimens, notes)
    # A pore pressure that changes marks an undrained test, whose curve is not the soil's own.
    undrained = any(
        s.pore is not None and (len(s.q) == 1 or np.ptp(s.pore) > 0.05 * s.q.max())
        for s in specimens
    )
    with fitting(path):
        curves = (
            []
            if undrained
            else [
                fit_curve(_effective(s)) for s in specimens if s.axial is not None and len(s.q) > 1
            ]
        )
        if curves and len(curves) < len(specimens):
            raise FitError("a test has one reading only. Give whole curves, or only the failures")
        minor, qf = np.array([(c.cell, c.qf) for c in curves] or list(map(_failure, specimens))).T
        if minor.min() < 0 or qf.min() <= 0 or (minor.min() == 0 and (curves or curved)):
            raise FitError("a test has no effective cell pressure or no strength. Leave it out")
        # One Mohr's circle has one tangent through the origin.
        alone = len(qf) == 1 and minor[0] > 0 and not curves and not curved
        line = (
            from_triaxial(*(np.r_[0, x] for x in (minor, qf)))
            if alone
            else from_triaxial(minor, qf)
        )
    numbers = {"c": line.c, "phi": line.phi}
    warnings = [] if curved or alone else envelope_warnings(line, len(qf))
    if alone:
        warnings.append(
            "One test cannot tell c from φ, so c is taken as 0. If the soil has cohesion, "
            "φ is lower."
        )
    if curved:
        phi, fall = curved_envelope(minor, qf)
        if fall < 0:
            warnings.append("φ rises with the pressure, so its mean is given and Δφ is 0.")
            phi, fall = phi - fall * float(np.log10(minor / PA).mean()), 0.0
        numbers = {"c": 0.0, "phi": phi, "delta_phi": fall}
    values: Values = {"gamma": (gamma, "" if gamma else "kN/m³; the test does not give it")}
    values |= {key: (value, "") for key, value in numbers.items()}
    if undrained:
        notes.append("With pore pressures, c and φ are effective. Stiffness needs drained tests.")
    if curves:
        values = {
            "model": ("duncan-chang", ""),
            **values,
            **_stiffness(curves, numbers, notes, warnings),
        }
    header = ["σ3 (kPa)", "qf (kPa)"]
    rows: list[list[str | float | None]] = np.column_stack([minor, qf]).tolist()
    if curves:
        header += ["Ei (kPa)", "Rf", "Eur (kPa)", "ν", "B (kPa)", "ψ (°)", "Misfit (%)"]
        for row, c in zip(rows, curves, strict=True):
            row += [c.Ei, c.qf / c.ultimate, c.Eur, c.nu, c.bulk, c.psi, round(100 * c.misfit, 1)]
    figure = _figure(path, specimens, curves, minor, qf, numbers)
    block = material_block(name, values)
    return Findings(header, rows, figure, block, notes, warnings, values)


def _compression_positive(specimens: list[Specimen], notes: list[str]) -> list[Specimen]:
    """Every soil shrinks at first, so early volume changes show which sign a laboratory uses."""
    early = [
        s.volume[s.q.cumsum() <= s.q[:3].sum()].sum() for s in specimens if s.volume is not None
    ]
    if not early or max(early) >= 0:
        return specimens
    notes.append("Volumetric strain is read as positive in dilation, as all tests begin below 0.")
    return [
        Specimen(s.cell, s.q, s.axial, None if s.volume is None else -s.volume, s.pore)
        for s in specimens
    ]


def _effective(specimen: Specimen) -> Specimen:
    back = 0.0 if specimen.pore is None else float(specimen.pore.mean())
    return Specimen(specimen.cell - back, specimen.q, specimen.axial, specimen.volume)


def _failure(specimen: Specimen) -> tuple[float, float]:
    peak = int(specimen.q.argmax())
    return specimen.cell - (0 if specimen.pore is None else specimen.pore[peak]), specimen.q[peak]


def _stiffness(
    curves: list[Curve], numbers: dict[str, float], notes: list[str], warnings: list[str]
) -> Values:
    """The Duncan-Chang keys; the numbers that the plot needs are added to `numbers`."""
    cell = np.array([curve.cell for curve in curves])

    def within(key: str, value: float, low: float, high: float) -> float:
        if not low - 1e-3 <= value <= high + 1e-3:
            warnings.append(
                f"The fit gives {key} = {value:.3g}, which is held to {low:g} to {high:g}."
            )
        return min(max(value, low), high)

    def number(moduli: list[float | None], exponent: float) -> float | None:
        logs = [
            math.log(e / PA / (s / PA) ** exponent)
            for e, s in zip(moduli, cell, strict=True)
            if e and e > 0
        ]
        return math.exp(float(np.mean(logs))) if logs else None

    n = within("n", power_law(cell, np.array([curve.Ei for curve in curves]))[1], 0, 1.2)
    loading, unloading = (number([getattr(c, key) for c in curves], n) for key in ("Ei", "Eur"))
    assert loading is not None
    ratio = within("Rf", float(np.mean([c.qf / c.ultimate for c in curves])), 0, 0.98)
    numbers |= {"K": loading, "n": n}
    values: Values = {"K": (loading, ""), "n": (n, ""), "Rf": (ratio, "")}
    if unloading is None:
        values["Kur"] = 2 * loading, "NOT MEASURED: 2 K is assumed"
        warnings.append("No test has an unloading loop. Kur is an assumption.")
    else:
        values["Kur"] = within("Kur", unloading, loading, 1e7), ""
    if curves[0].nu is None:
        values["nu"] = float(NU.of({"φ": np.array(numbers["phi"])})), f"NOT MEASURED: {NU.source}"
        warnings.append("Without volume changes, ν is a correlation and ψ is left at 0.")
    else:
        nu = within("nu", float(np.mean([c.nu or 0.0 for c in curves])), 0, 0.49)
        values["psi"] = min(float(np.mean([c.psi or 0.0 for c in curves])), numbers["phi"]), ""
        if all(c.bulk for c in curves):
            m = within("m", power_law(cell, np.array([c.bulk for c in curves]))[1], -0.5, 1.2)
            numbers |= {"Kb": number([c.bulk for c in curves], m) or 1.0, "m": m}
            values |= {
                "Kb": (numbers["Kb"], f"for the E-ν form, nu = {nu:.3f} in place of Kb and m"),
                "m": (m, ""),
            }
        else:
            values["nu"] = nu, ""
    half = [c.Ei * (1 - 0.5 * c.qf / c.ultimate) for c in curves]
    secants = ", ".join(
        f"{shown(e, 3)} at σ3 = {shown(s, 3)}" for e, s in zip(half, cell, strict=True)
    )
    notes.append(f"For Mohr-Coulomb, the secant E at half the strength is, in kPa: {secants}.")
    for curve in curves:
        if curve.misfit > POOR_FIT:
            warnings.append(
                f"The test at {curve.cell:g} kPa is {curve.misfit:.0%} off a hyperbola."
            )
        if curve.seating:
            warnings.append(
                f"The test at {curve.cell:g} kPa stiffens at first, "
                "as when the ram seats. That makes "
                "K and Rf too low: take the seating off its strains."
            )
        if not curve.failed:
            warnings.append(
                f"The test at {curve.cell:g} kPa was still rising; its last q is taken as qf."
            )
    return values


def _figure(
    path: Path,
    specimens: list[Specimen],
    curves: list[Curve],
    minor: Floats,
    qf: Floats,
    numbers: dict[str, float],
) -> Figure:
    figure = new_figure(
        11 if curves else 8, 8.5 if curves else 4.5, f"Triaxial tests of {path.name}"
    )
    grid = figure.subplots(*((2, 2) if curves else (1, 1)), squeeze=False).ravel()
    colours = colormaps["viridis"](np.linspace(0, 0.8, len(qf)))
    _circles(grid[1 if curves else 0], minor, qf, numbers, colours)
    for specimen, curve, colour in zip(specimens, curves, colours, strict=False):
        assert specimen.axial is not None
        axial, dots = np.linspace(0, specimen.axial.max(), 200), {"color": colour, "ms": 3}
        grid[0].plot(
            100 * specimen.axial, specimen.q, "o", label=f"σ3 = {curve.cell:.0f} kPa", **dots
        )
        grid[0].plot(100 * axial, curve.q(axial), color=colour, lw=1)
        if specimen.volume is not None:
            grid[2].plot(100 * specimen.axial, 100 * specimen.volume, "o", **dots)
        else:
            loaded = specimen.q > 0
            grid[2].plot(
                100 * specimen.axial[loaded],
                1e3 * specimen.axial[loaded] / specimen.q[loaded],
                "o",
                **dots,
            )
            grid[2].plot(
                100 * axial, 1e3 * (1 / curve.Ei + axial / curve.ultimate), color=colour, lw=1
            )
    if curves:
        grid[0].set(
            xlabel="Axial strain (%)", ylabel="σ1 − σ3 (kPa)", title="Readings and hyperbolas"
        )
        grid[0].legend()
        lower = (
            "ε / (σ1 − σ3) (1/MPa)"
            if specimens[0].volume is None
            else "Volumetric strain (%, compression +)"
        )
        grid[2].set(xlabel="Axial strain (%)", ylabel=lower)
        _power_laws(grid[3], curves, numbers)
    for axes in grid:
        axes.grid(alpha=0.3)
    return figure


def _circles(
    axes: Axes, minor: Floats, qf: Floats, numbers: dict[str, float], colours: Floats
) -> None:
    angle = np.linspace(0, np.pi, 90)
    for low, q, colour in zip(minor, qf, colours, strict=True):
        axes.plot(low + q / 2 * (1 + np.cos(angle)), q / 2 * np.sin(angle), color=colour)
    # Where the circle of each cell pressure touches the envelope.
    cell = np.linspace(1e-3, 1.3 * minor.max(), 80)
    phi = np.radians(
        numbers["phi"] - numbers.get("delta_phi", 0) * np.log10(np.maximum(cell, 10) / PA)
    )
    radius = (numbers["c"] * np.cos(phi) + cell * np.sin(phi)) / (1 - np.sin(phi))
    label = f"c = {numbers['c']:.1f} kPa, φ = {numbers['phi']:.1f}°"
    label += f", Δφ = {numbers['delta_phi']:.1f}°" if "delta_phi" in numbers else ""
    axes.plot(cell + radius * (1 - np.sin(phi)), radius * np.cos(phi), "#d55e00", label=label)
    axes.set(
        xlabel="Normal stress (kPa)",
        ylabel="Shear stress (kPa)",
        aspect="equal",
        xlim=(0, None),
        ylim=(0, None),
    )
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), frameon=False)


def _power_laws(axes: Axes, curves: list[Curve], numbers: dict[str, float]) -> None:
    ratio = np.array([curve.cell for curve in curves]) / PA
    for key, symbol, number, power, colour in (
        ("Ei", "Ei", "K", "n", "#0072b2"),
        ("bulk", "B", "Kb", "m", "#d55e00"),
    ):
        if number in numbers:
            axes.loglog(ratio, [getattr(curve, key) / PA for curve in curves], "o", color=colour)
            label = f"{symbol}: {number} = {numbers[number]:.0f}, {power} = {numbers[power]:.2f}"
            axes.loglog(ratio, numbers[number] * ratio ** numbers[power], color=colour, label=label)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7)))
        axis.set_major_formatter(ScalarFormatter())
        axis.set_minor_formatter(NullFormatter())
    axes.set(xlabel="σ3 / pa", ylabel="Modulus / pa")
    axes.legend()
