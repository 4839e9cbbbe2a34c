import codecs
import re
import unicodedata
from pathlib import Path

import pytest

import sigmasf
from sigmasf.model.schema import Model
from tests.models import slope, soil

ROOT = Path(__file__).parents[3]
SLOPE, TRENCH = (
    (ROOT / name).read_text(encoding="utf-8")
    for name in ("sigmasf/templates/slope.toml", "examples/trench.toml")
)
VIETNAMESE = (
    SLOPE.replace("materials.fill", 'materials."đất đắp"')
    .replace('"fill"', '"đất đắp"')
    .replace("Embankment", "Đập")
)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (
            SLOPE,
            "phi = 28",
            "phi = 95",
            "materials.fill.phi: 95 is out of range. Give the friction",
        ),
        (SLOPE, "nu = 0.35", "nu = 0.5", "materials.clay.nu: 0.5 is out of range.* 0.499"),
        (SLOPE, "gamma = 18", "gama = 18", "materials.clay.gama: .* Did you mean 'gamma'"),
        (SLOPE, "c = 12", "cohesion = 12", "Did you mean 'c'"),
        (SLOPE, "E = 12000", "", "materials.clay.E: is missing. Give Young's modulus in kPa"),
        (SLOPE, "phi = 18", "", "materials.clay.phi: is missing"),
        (SLOPE, "format = 1", "", "format: is missing"),
        (SLOPE, "format = 1", "format = 2\nnew_key = 1", "format: is 2.* Upgrade"),
        (SLOPE, "c = 12", 'c = "12 kPa"', "materials.clay.c: '12 kPa' is text"),
        (SLOPE, "c = 12", "c = nan", "materials.clay.c: nan is out of range"),
        (SLOPE, "c = 12", "c = true", "materials.clay.c: true has the wrong form"),
        (SLOPE, "c = 12", "c = 12,5", "line 17.*`c = 12,5`. Write decimals with a point"),
        (SLOPE, '"fill"', "“fill”", "straight quotes"),
        (SLOPE, "materials.clay", "materials.sét", "in quotes"),
        (SLOPE, "psi = 0", "psi = 30", "materials.fill.psi: 30 is above phi"),
        (SLOPE, "c = 12", 'model = "elastic"', "clay.phi: has no meaning for an elastic"),
        (SLOPE, "c = 12", 'model = "mohr coulomb"', "Did you mean 'mohr-coulomb'"),
        (SLOPE, '= "clay"', '= "Clay"', r"zones\[2\].material: .* Did you mean 'clay'"),
        (SLOPE, "[20, 10], [0, 10]", "[0, 10], [20, 10]", r"zones\[1\].polygon: crosses .* at \("),
        (
            SLOPE,
            "[20, 10], [0, 10]",
            "[20], [0, 10]",
            r"zones\[1\].polygon\[3\]: \[20\] has the wrong",
        ),
        (SLOPE, "[40, -1]]", "[40, -1], [30, 0]]", r"water.line: turns back .* \(30, 0\)"),
        (SLOPE, "[18, 10]]", "[25, 10]]", r"loads\[1\].line: is 2.24 m off the ground at \(25"),
        (SLOPE, "q = 15", "q = [1, 2, 3]", r"loads\[1\].q: has 3 values for 2 points"),
        (SLOPE, "[[loads]]", "[loads]", "loads: .* double brackets"),
        (SLOPE, "# [seismic]", '[supports]\nbase = "free"', "supports: .* free to move"),
        (
            SLOPE,
            "# [seismic]",
            "[mesh]\nsize = 0.001",
            r"mesh.size: 0.001 m would give about .* GB",
        ),
        (SLOPE, "# [seismic]", "[safety]\nmin_depth = 99", "leaves all soil unreduced"),
        (
            SLOPE,
            "# [seismic]",
            '[safety]\nface = "left"',
            "safety.face: the model has no left face",
        ),
        (
            TRENCH,
            "slurry_depth = 0",
            "slurry_depth = -1",
            "trench.slurry_depth: .* above the trench.s rim",
        ),
        (
            TRENCH,
            "slurry_depth = 0",
            "slurry_depth = 15",
            "trench.slurry_depth: 15 leaves no slurry",
        ),
        (
            TRENCH,
            "# thickness = 6",
            '[[trench.layers]]\nmaterial = "sand"\n#',
            r"layers\[1\].thickness",
        ),
        (TRENCH, "# [mesh]", "[seismic]\nkh = 0.1", "seismic: has no meaning for a trench"),
        (
            TRENCH,
            "# [mesh]",
            "[mesh]\nsize = 0.02",
            "mesh.size: .* the limit is 2,000,000 unknowns",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_bad_input_names_the_file_the_key_and_the_mend(tmp_path, text, old, new, message):
    assert old in text
    path = tmp_path / "model.toml"
    path.write_text(text.replace(old, new), encoding="utf-8")
    with pytest.raises(sigmasf.InputError, match=f"^{re.escape(str(path))}: .*{message}"):
        sigmasf.run(path)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("đất", unicodedata.normalize("NFD", "đất"), 1).encode(),
    ],
)
def test_files_as_notepad_saves_them(tmp_path, save):
    clean, saved = tmp_path / "clean.toml", tmp_path / "đập chính.toml"
    clean.write_bytes(VIETNAMESE.encode())
    saved.write_bytes(save(VIETNAMESE))
    assert sigmasf.load(saved) == sigmasf.load(clean)
    assert "đất đắp" in sigmasf.load(saved)["materials"]


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    (path := tmp_path / "old.toml").write_bytes('format = 1\ntitle = "Đê"'.encode("cp1258"))
    with pytest.raises(sigmasf.InputError, match=r"line 2: .* Save the file as UTF-8"):
        sigmasf.load(path)


def test_limits_on_size_points_and_memory(tmp_path, monkeypatch):
    (path := tmp_path / "large.toml").write_bytes(b"#" * 5_000_001)
    with pytest.raises(sigmasf.InputError, match="limit of 5 MB"):
        sigmasf.load(path)
    with pytest.raises(sigmasf.InputError, match="20,001 points; the limit is 20,000"):
        sigmasf.check(slope([[x, x % 2] for x in range(20_001)]))
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"total": 1e9}))
    with pytest.raises(sigmasf.InputError, match=r"need about .* GB .* this machine has 1.0 GB"):
        sigmasf.check(slope(size=0.05))


@pytest.mark.parametrize(
    ("change", "text"),
    [({"E": 30}, "give 30000"), ({"gamma": 1.9}, "give 18.6"), ({"phi": 0.52}, "give 29.8")],
)
def test_values_in_the_wrong_unit_are_flagged(change, text):
    (warning,) = sigmasf.check(slope(material=soil(**change)))["warnings"]
    assert warning.startswith(f"materials.soil.{next(iter(change))} = ") and text in warning


def test_input_without_effect_is_flagged():
    model = slope(material=soil(K0=0.8), water={"line": [[0, -3], [9, -3]]})
    model["materials"]["spare"] = soil()
    warnings = " ".join(sigmasf.check(model)["warnings"])
    assert all(key in warnings for key in ("materials.spare", "water.line", "materials.soil.K0"))


@pytest.mark.parametrize(
    "path",
    [*(ROOT / "examples").glob("*.toml"), *(ROOT / "sigmasf/templates").glob("*.toml")],
    ids=str,
)
def test_examples_and_templates_are_clean(path):
    warnings = sigmasf.check(path)["warnings"]
    if path.name == "small-dam.toml":  # its tutorial explains this one
        assert "no drain to fail" in warnings.pop()
    assert warnings == []


def test_the_manual_names_every_key():
    pages = (
        ROOT / "docs" / f"{page}.md"
        for page in (
            "model-file",
            "dams",
            "water",
            "limit-equilibrium",
            "report",
            "dossier",
            "importing",
            "structures",
            "soils",
            "trench-site",
        )
    )
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    schema = Model.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`\]]", manual)] == []
