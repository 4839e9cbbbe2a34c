"""GeoStudio projects, written here in the form that GeoStudio 2021 and later save."""

import math
import zipfile

import numpy as np
import pytest
from typer.testing import CliRunner

import sigmasf
from sigmasf.cli import app
from tests.models import codes

# Fredlund and Krahn (1977), in feet, with the circle on which Bishop's method gives them 2.080.
POINTS = [(0, 0), (170, 0), (170, 20), (140, 20), (60, 60), (0, 60)]
CENTRE, RADIUS = (120, 90), 80
SOIL = "<UnitWeight>120</UnitWeight><CohesionPrime>600</CohesionPrime><PhiPrime>20</PhiPrime>"
FOOT, PSF = 0.3048, 0.04788


def data_points(*points):
    listed = "".join(
        f'<DataPoint Number="{n}" X="{x}" Y="{y}"/>' for n, (x, y) in enumerate(points, 1)
    )
    return f"<DataPoints>{listed}</DataPoints>"


def chain(*numbers):
    return f"<DataPoints>{''.join(f'<DataPoint>{n}</DataPoint>' for n in numbers)}</DataPoints>"


def project(
    path,
    entry="",
    water="None",
    soil=SOIL,
    model="MohrCoulomb",
    fs=2.08,
    flows=(),
    name="Dry",
    step=1,
):
    """`flows` are the boundaries of a steady SEEP/W analysis and of a transient one after it."""
    uses = '<GeometryUsesMaterials><GeometryUsesMaterial ID="Regions-1" Entry="1"/></GeometryUsesMaterials>'
    analyses = [
        f"<ID>9</ID><Name>{name}</Name><Kind>SLOPE/W</Kind><Method>Bishop</Method><ParentID>{len(flows)}</ParentID>"
    ]
    contexts, conditions = [f"<AnalysisID>9</AnalysisID>{uses}"], ""
    for n, flow in enumerate(flows, 1):
        times = '<TimeIncrements><TimeSteps><TimeStep ElapsedTime="86400"/><TimeStep ElapsedTime="864000"/></TimeSteps></TimeIncrements>'
        method = (
            "<Method>SteadyState</Method>"
            if n == 1
            else f"<Method>Transient</Method><ParentID>1</ParentID>{times}"
        )
        analyses.append(f"<ID>{n}</ID><Name>Flow {n}</Name><Kind>SEEP/W</Kind>{method}")
        conditions += "".join(
            f'<BC ID="{n}{line}" Name="On {line}" Hydraulic="{kind}"/>'
            for line, kind in flow.items()
        )
        on = "".join(
            f'<GeometryUsesHydraulicBC ID="Lines-{line}" Entry="{n}{line}"/>' for line in flow
        )
        contexts.append(
            f"<AnalysisID>{n}</AnalysisID>{uses}<GeometryUsesHydraulicBCs>{on}</GeometryUsesHydraulicBCs>"
        )
    points = "".join(f'<Point ID="{n}" X="{x}" Y="{y}"/>' for n, (x, y) in enumerate(POINTS, 1))
    lines = "".join(
        f"<Line><ID>{n}</ID><PointID1>{n}</PointID1><PointID2>{n % 6 + 1}</PointID2></Line>"
        for n in range(1, 7)
    )
    # Mualem's curve for α = 0.5 /m and n = 2, against suction in psf.
    x = np.geomspace(0.01, 30, 15)
    shares = (1 + x**2) ** -0.25 * (1 - x / np.sqrt(1 + x**2)) ** 2
    curve = "".join(
        f'<Point X="{s}" Y="{1e-5 * k}"/>'
        for s, k in zip([0, *(x / 0.5 * 9.807 / PSF)], [1, *shares], strict=True)
    )
    xml = f"""<GSIData><Analyses>{"".join(f"<Analysis>{own}</Analysis>" for own in analyses)}</Analyses>
<BCs>{conditions}</BCs><Contexts>{"".join(f"<Context>{own}</Context>" for own in contexts)}</Contexts>
<Coordinates><EngCoords UnitSystem="Imperial"/></Coordinates>
<Functions><Material><Hydraulic><KFns><KFn><ID>1</ID><Points>{curve}</Points></KFn></KFns></Hydraulic></Material>
<Boundary><Hydraulic><BoundFns><BoundFn><ID>1</ID><Points><Point Y="50"/><Point X="432000" Y="25"/></Points>
</BoundFn></BoundFns></Hydraulic></Boundary></Functions>
<Geometries><Geometry><Points>{points}</Points><Lines>{lines}</Lines>
<Regions><Region><ID>1</ID><PointIDs>1,2,3,4,5,6</PointIDs></Region></Regions></Geometry></Geometries>
<Materials><Material><ID>1</ID><Name>Sét "A"</Name><SlopeModel>{model}</SlopeModel><SeepModel>SatUnsat</SeepModel>
<StressStrain>{soil}</StressStrain><Hydraulic KFnNum="1" KYXRatio="0.25"/></Material></Materials>
<StabilityItems><StabilityItem><AnalysisID>9</AnalysisID><Entry>{entry}</Entry></StabilityItem></StabilityItems>
<WaterItems><WaterItem><AnalysisID>9</AnalysisID><Entry><UnitWaterWeight>62.4</UnitWaterWeight>
<ResultInputInfo><Option>{water}</Option></ResultInputInfo></Entry></WaterItem></WaterItems></GSIData>"""
    x = np.linspace(120 - math.sqrt(80**2 - 30**2), 120 + math.sqrt(80**2 - 70**2), 41)
    y = CENTRE[1] - np.sqrt(RADIUS**2 - (x - CENTRE[0]) ** 2)
    slices = "".join(f"{x[i]},{x[i + 1]},{y[i]},{y[i + 1]}\n" for i in range(40))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.xml", xml)
        trials = (
            f"SlipNum,SlipFOS,SlipCenterX,SlipCenterY\n1,994,0,0\n2,{fs},120,90\n3,{fs + 1},0,0\n"
        )
        archive.writestr(f"{name}/00{step}/slip_surface.csv", trials)
        archive.writestr(
            f"{name}/00{step}/slice_2.csv", "XLeft,XRight,YBotLeft,YBotRight\n" + slices
        )
    return path


@pytest.fixture
def imported(tmp_path):
    return lambda **parts: sigmasf.import_project(project(tmp_path / "a.gsz", **parts))["models"][0]


PIEZO = f"""{data_points((0, 40), (140, 20), (170, 20))}<MaterialUsesPiezs><MaterialUsesPiez ID="1" UsesID="1"/></MaterialUsesPiezs>
<PiezometricSurfaces><PiezometricSurface><ID>1</ID>{chain(3, 2, 1)}</PiezometricSurface></PiezometricSurfaces>"""
RU = '<MaterialUsesRuParams><MaterialUsesRuParam><ID>1</ID><Entry Function="0.25"/></MaterialUsesRuParam></MaterialUsesRuParams>'


@pytest.mark.parametrize(("water", "fs"), [("None", 2.080), ("Ru", 1.766), ("PiezoSurface", 1.834)])
def test_the_stored_factor_is_found_on_the_stored_surface(imported, water, fs):
    """Fredlund and Krahn's cases 1, 3 and 5. Only the chosen kind of pore pressure counts."""
    summary = sigmasf.lem(imported(entry=PIEZO + RU, water=water, fs=fs), pictures=False).summary
    (surface,) = summary["lem_phases"][0]["surfaces"]
    assert surface["fs_given"] == fs and surface["factors"]["bishop"] == pytest.approx(
        fs, rel=0.006
    )
    assert "given-differs" not in codes(summary)


def test_a_factor_that_is_not_found_again_is_warned_of(imported):
    assert "given-differs" in codes(sigmasf.lem(imported(fs=1.7), pictures=False).summary)


def test_loads_earthquake_and_crack(imported):
    entry = f"""{data_points((10, 65), (30, 65), (40, 60), (0, 56), (55, 56))}
<Surcharges><Surcharge><ID>1</ID><Pressure>100</Pressure>{chain(1, 2)}</Surcharge></Surcharges>
<LineLoadPoints><LineLoadPoint><ID>3</ID><LineLoad><Value>2000</Value><Direction Trend="180" Plunge="30"/></LineLoad></LineLoadPoint></LineLoadPoints>
<Seismic Horizontal="0.1" Vertical=""/><SlipSurface><DirectionOfSlip>RightToLeft</DirectionOfSlip></SlipSurface>
<TensionCrack><TensionOption>Surface</TensionOption><PctFilledWithWater>0.5</PctFilledWithWater>{chain(4, 5)}</TensionCrack>"""
    model = sigmasf.load(imported(entry=entry, fs=999))
    strip, point = model["loads"]
    assert strip["q"] == pytest.approx([500 * PSF] * 2, rel=1e-4) and strip["line"][1] == [
        30 * FOOT,
        60 * FOOT,
    ]
    force = 2000 * PSF * FOOT
    assert (point["force"], point["force_x"]) == pytest.approx(
        (force / 2, -force * math.sqrt(0.75)), rel=1e-4
    )
    assert model["seismic"] == {"kh": -0.1}
    assert model["lem"] == pytest.approx({"crack_depth": 4 * FOOT, "crack_water": 0.5})


HEAD, FACE = (
    "HydHeadvsTime(Variability=Constant,Value={})",
    "HydTotalFlux(Variability=Constant,Value=0,Review=true)",
)
FALLING = "HydHeadvsTime(Variability=Function,HydHeadvsTimeFnNum=1)"


def test_a_parent_seepage_with_a_falling_reservoir(imported):
    steady = {6: HEAD.format(45), 3: HEAD.format(50), 4: HEAD.format(50)}
    model = sigmasf.load(
        imported(water="Parent", flows=(steady, steady | {3: FALLING, 4: FALLING}), step=2)
    )
    (soil,), seepage = model["materials"].values(), model["seepage"]
    expected = {"k": 1e-5 * FOOT, "k_vertical": 0.25e-5 * FOOT, "vg_alpha": 0.5, "vg_n": 2}
    assert {key: soil[key] for key in expected} == pytest.approx(expected, rel=0.01)
    assert (seepage["reservoir"], seepage["upstream"], seepage["heads"][0]["head"]) == (
        15.24,
        "right",
        13.716,
    )
    timed = [(phase["days"], phase["reservoir"]) for phase in model["phases"] if "days" in phase]
    assert timed == [(5, 7.62), (5, 7.62)] and model["lem"]["surfaces"][0]["phase"] == "day 10"


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        (
            {
                "entry": '<ReinforcementLines Len="1"><ReinforcementLine ID="1"/></ReinforcementLines>'
            },
            "reinforcement",
        ),
        (
            {"entry": "<Control><IsRapidDrawdown>true</IsRapidDrawdown></Control>"},
            "staged rapid drawdown",
        ),
        ({"entry": "<SomethingNew>1</SomethingNew>"}, "'SomethingNew'"),
        ({"model": "Bilinear"}, "strength model 'Bilinear'"),
        ({"soil": SOIL + "<ShearAnisoFnNum>2</ShearAnisoFnNum>"}, "'ShearAnisoFnNum'"),
        ({"soil": SOIL.replace("600", "six")}, "missing or damaged"),
        ({"water": "Bbar"}, "'Bbar'"),
        (
            {
                "water": "Parent",
                "flows": [{6: HEAD.format(45), 5: "HydUnitFlux(Variability=Constant,Value=1e-6)"}],
            },
            "'On 5' .* a given flux",
        ),
    ],
)
def test_what_cannot_be_carried_over_is_refused_by_name(imported, tmp_path, parts, reason):
    with pytest.raises(sigmasf.InputError, match=f"'Dry': .*{reason}"):
        imported(**parts)
    assert not (tmp_path / "a-models").exists()


def test_names_stay_text_and_no_file_is_replaced(tmp_path):
    path = project(tmp_path / "a.gsz", name="../x&#10;[seismic]&#10;kh = 1")
    done = CliRunner().invoke(
        app, ["import", str(path), "--out", str(tmp_path / "out")], catch_exceptions=False
    )
    (model,) = (tmp_path / "out").iterdir()
    assert done.exit_code == 0 and "seismic" not in sigmasf.load(model)
    model.write_text("mine", encoding="utf-8")
    with pytest.raises(sigmasf.InputError, match="already exists"):
        sigmasf.import_project(path, tmp_path / "out")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<!DOCTYPE a [<!ENTITY b "c">]><GSIData>&b;</GSIData>', "is not plain XML"),
        (b" " * 50_000_001, "over the limit of 50 MB"),
        (b"<Other/>", "no GeoStudio model"),
    ],
    ids=["entities", "large", "other"],
)
def test_the_xml_is_read_safely(tmp_path, content, message):
    with zipfile.ZipFile(tmp_path / "a.gsz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.xml", content)
    with pytest.raises(sigmasf.InputError, match=message):
        sigmasf.import_project(tmp_path / "a.gsz")
