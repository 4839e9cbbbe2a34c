"""The `sigmasf soil` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

soil_commands = typer.Typer(
    help="Soil parameters from field and laboratory data.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

File = Annotated[Path, typer.Argument(help="A CSV or Excel table.", metavar="FILE")]
Out = Annotated[Path | None, typer.Option(help="For the plots. Default: FILE-soil.", metavar="DIR")]
Sheet = Annotated[str | None, typer.Option(help="The worksheet, if several could be meant.")]
Select = Annotated[str | None, typer.Option(help="The layer or sample, if the table has several.")]
Name = Annotated[str, typer.Option(help="Of the material in the block to paste.")]


def _number(text: str, low: float, high: float) -> Any:
    def finite(value: Any) -> Any:
        if any(x != x for x in (value if isinstance(value, list) else [value])):
            raise typer.BadParameter("is not a number.")
        return value

    return typer.Option(help=text, min=low, max=high, callback=finite)


Gamma = Annotated[float | None, _number("The unit weight, kN/m³.", 5, 35)]


@soil_commands.command()
def spt(
    file: Annotated[Path, typer.Argument(help="A log: CSV, Excel or AGS4.", metavar="FILE")],
    out: Out = None,
    borehole: Annotated[str | None, typer.Option(help="If the file has several.")] = None,
    sheet: Sheet = None,
    soil: Annotated[
        str | None,
        typer.Option(help="sand, silty-sand, overconsolidated-sand or clay, for all of it."),
    ] = None,
    energy: Annotated[float | None, _number("The hammer's energy ratio, %.", 20, 100)] = None,
    gamma: Gamma = None,
    water_depth: Annotated[
        float | None, _number("In the borehole, m. Default: dry.", 0, 1e3)
    ] = None,
    pi: Annotated[
        float | None, _number("The plasticity index, %, for Stroud's cu.", 1, 300)
    ] = None,
    f2: Annotated[float | None, _number("Stroud's Eoed/N60, MPa.", 0.01, 20)] = None,
    eu_ratio: Annotated[float, _number("Eu/cu of clay.", 10, 1e4)] = 200.0,
) -> None:
    """Every SPT correlation of a borehole log, side by side."""
    from sigmasf.soil.from_log import LogOptions, from_log

    options = LogOptions(borehole, sheet, soil, energy, gamma, water_depth, pi, f2, eu_ratio)
    from_log(file, options).publish(file, out)


@soil_commands.command()
def triaxial(
    file: File,
    out: Out = None,
    sheet: Sheet = None,
    name: Name = "soil",
    gamma: Gamma = None,
    curved: Annotated[
        bool, typer.Option("--curved", help="Fit φ0 and Δφ with c = 0, as for rockfill.")
    ] = False,
    select: Select = None,
    wet: Annotated[
        Path | None, typer.Option(help="The same tests on flooded samples.", metavar="FILE")
    ] = None,
    wet_sheet: Annotated[str | None, typer.Option(help="Their worksheet.")] = None,
) -> None:
    """c, φ, ψ and the Duncan-Chang numbers from triaxial tests."""
    from sigmasf.soil.from_triaxial import from_triaxial_tests
    from sigmasf.soil.from_wet_tests import with_wet_form

    found = from_triaxial_tests(file, sheet, name, gamma, curved, select)
    if wet is not None or wet_sheet is not None:
        flooded = from_triaxial_tests(wet or file, wet_sheet, name, gamma, curved, select)
        found = with_wet_form(name, found, flooded)
    found.publish(file, out)


@soil_commands.command()
def shear(file: File, out: Out = None, sheet: Sheet = None, name: Name = "soil") -> None:
    """c and φ from direct shear tests."""
    from sigmasf.soil.from_simple_tests import from_shear_tests

    from_shear_tests(file, sheet, name).publish(file, out)


@soil_commands.command()
def oedometer(
    file: File,
    out: Out = None,
    sheet: Sheet = None,
    name: Name = "soil",
    between: Annotated[
        tuple[float, float] | None, typer.Option(help="Two pressures, kPa. Default: 100 200.")
    ] = None,
    nu: Annotated[float, _number("Poisson's ratio, which the test cannot give.", 0, 0.49)] = 0.3,
    e0: Annotated[float | None, _number("The initial void ratio.", 0.01, 20)] = None,
    height: Annotated[float | None, _number("Of the specimen, mm.", 1, 2000)] = None,
    select: Select = None,
) -> None:
    """Eoed, E and Eur from an oedometer test."""
    from sigmasf.soil.from_simple_tests import from_oedometer_test

    found = from_oedometer_test(
        file, sheet, name, between, nu, e0, height and height / 1000, select
    )
    found.publish(file, out)


@soil_commands.command()
def summary(
    file: File,
    out: Out = None,
    sheet: Sheet = None,
    prefer: Annotated[
        str | None, typer.Option(help="Words of the header to take, where c or φ has several.")
    ] = None,
) -> None:
    """[materials] from a site report's summary of soil properties by layer."""
    from sigmasf.soil.from_summary import from_summary

    from_summary(file, sheet, prefer).publish(file, out)


@soil_commands.command()
def test(
    model: Annotated[Path, typer.Argument(help="A model, or only its materials.", metavar="MODEL")],
    material: Annotated[
        str | None, typer.Argument(help="If it has several.", metavar="[MATERIAL]")
    ] = None,
    out: Out = None,
    kind: Annotated[str, typer.Option(help="drained, undrained or oedometer.")] = "drained",
    cell: Annotated[
        list[float] | None,
        _number("A starting pressure, kPa; may be repeated. Default: 100, 200, 400.", 0.1, 1e5),
    ] = None,
    strain: Annotated[float, _number("The axial strain to reach, %.", 0.001, 50)] = 15.0,
    unload_at: Annotated[
        float | None, _number("The strain, %, of an unloading loop.", 0.001, 50)
    ] = None,
) -> None:
    """Test a material as a laboratory would."""
    from sigmasf.soil.from_model import from_material

    found = from_material(model, material, kind, cell or [100.0, 200.0, 400.0], strain, unload_at)
    found.publish(model, out)
