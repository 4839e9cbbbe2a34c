"""Each format is read back by an independent library and compared with summary.json."""

import ast
import json
import re
import shutil
import string
from pathlib import Path

import numpy as np
import pytest

import sigmasf
from sigmasf.language import catalogue, number, speaking
from sigmasf.language.released import retold
from sigmasf.model.schema import Material
from sigmasf.model.schema.soils import WetKeys
from sigmasf.report.basis import PARAMETERS
from sigmasf.view import render
from sigmasf.view.contours import by_zone, round_levels
from sigmasf.view.quantities import QUANTITIES
from tests.models import plane_mesh, slope, soil, trench
from tests.reports import FORMATS, read_back, row_of

SOURCE = Path(sigmasf.__file__).parent
HOSTILE = '=cmd|<script>alert(1)</script> #import "x" $\\frac{ & *đất* {0}'


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    model = slope(flow="all", adapt=2, title=HOSTILE + "\x07", report={"client": HOSTILE})
    model["materials"] = {HOSTILE: soil(source=HOSTILE, tension_cutoff=False)}
    model["zones"][0]["material"] = HOSTILE
    model["phases"] = [
        {"name": "initial", "type": "gravity"},
        {"name": HOSTILE, "type": "safety", "required": 1.5},
    ]
    return sigmasf.run(model, tmp_path_factory.mktemp("hostile"), pictures=False)


@pytest.mark.parametrize("ending", FORMATS)
def test_text_stays_text_and_numbers_are_the_summarys(hostile, tmp_path, ending):
    path = sigmasf.write_report(hostile, tmp_path / f"báo cáo{ending}")
    text, rows = read_back(path)
    assert text.replace(" ", "").count(HOSTILE.replace(" ", "")) >= 4
    assert hostile.summary["model_hash"] in text.replace(" ", "")
    lem = {entry["method"]: entry["fs"] for entry in hostile.summary["lem"]}
    factors = [hostile.phase()[key] for key in ("msf", "msf_floor", "msf_davis", "msf_associated")]
    factors[1] = int(1000 * factors[1]) / 1000  # A floor is never rounded up.
    expected = " ".join(f"{x:.3f}" for x in (*factors, lem["bishop"], lem["spencer"]))
    assert f"{expected} 1.50 FAIL" in text
    assert text.index("is not reached in") < text.index(expected)
    if rows:
        assert row_of(rows, HOSTILE)[-1] == "FAIL"
    if ending == ".html":
        page = path.read_text(encoding="utf-8")
        assert "<script" not in page and not re.search(r'(src|href)="(?!data:|#)', page)


def test_a_docx_has_real_styles_and_fields_and_an_edited_one_is_kept(hostile, tmp_path):
    import docx

    path = sigmasf.write_report(hostile.folder, tmp_path / "report.docx")
    sigmasf.write_report(hostile.folder, path)
    word = docx.Document(path)
    assert {"Title", "Heading 1", "Caption", "toc 1"} <= {p.style.name for p in word.paragraphs}
    codes = {node.text.split()[0] for node in word.element.xpath("//w:instrText")}
    assert codes == {"TOC", "PAGEREF", "SEQ"} and list(tmp_path.iterdir()) == [path]
    word.core_properties.last_modified_by = "an engineer"
    word.save(path)
    edited = path.read_bytes()
    sigmasf.write_report(hostile, path)
    assert (tmp_path / "report-edited-1.docx").read_bytes() == edited != path.read_bytes()


def test_what_has_no_result_is_prominent_and_never_a_pass(tmp_path):
    model = slope(flow="direct", safety={"max_iterations": 1, "required": 1.1})
    results = sigmasf.run(model, tmp_path / "out", pictures=False)
    text, rows = read_back(sigmasf.write_report(results, tmp_path / "a.html"))
    assert row_of(rows, "safety")[-1] == "NO RESULT" and "Load cases that pass: 0 of 1" in text

    # An interrupted run lists what it did not reach.
    summary = {**results.summary, "phases": results.summary["phases"][:1], "complete": False}
    (results.folder / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    text, rows = read_back(sigmasf.write_report(results.folder, tmp_path / "b.html"))
    assert row_of(rows, "safety")[-1] == "NO RESULT" and "The run was interrupted" in text


def test_without_opengl_a_trench_gets_sections_and_a_note(tmp_path, monkeypatch):
    monkeypatch.setattr(render, "PROGRAM", "import os; os._exit(139)")
    model = trench(soil(c=15, phi=0), depth=5, length=4) | {"mesh": {"size": 2, "order": 2}}
    results = sigmasf.run(model, tmp_path / "out", pictures=False)
    text, rows = read_back(sigmasf.write_report(results, tmp_path / "a.docx", lang="vi"))
    assert "không có OpenGL" in text and "trên mặt cắt y = 0,0 m" in text
    assert row_of(rows, "tính ổn định")[1] == f"{results.msf:.3f}".replace(".", ",")
    assert row_of(rows, "tính ổn định")[-1] == "CHƯA TIN CẬY"  # one mesh


@pytest.mark.parametrize("model", [slope(), trench(length=5)])
def test_limit_equilibrium_alone_has_a_report(tmp_path, model):
    results = sigmasf.lem(model, tmp_path / "out", pictures=False)
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.pdf"))
    assert f"{results.summary['lem'][0]['fs']:.3f}" in text and "gives no ΣMsf" in text


def test_bad_requests_are_refused(hostile, tmp_path):
    for out, lang, message in (("a.txt", "en", "no known ending"), ("a.pdf", "fr", "--lang")):
        with pytest.raises(sigmasf.InputError, match=message):
            sigmasf.write_report(hostile, tmp_path / out, lang=lang)
    folder = shutil.copytree(hostile.folder, tmp_path / "copy")
    (folder / "initial.vtu").write_text("<VTK", encoding="utf-8")
    with pytest.raises(sigmasf.InputError, match=r"initial\.vtu: is damaged"):
        sigmasf.write_report(folder, tmp_path / "a.pdf")
    text = (folder / "model.toml").read_text(encoding="utf-8")
    (folder / "model.toml").write_text(text.replace("phi = 20", "phi = 30"), encoding="utf-8")
    with pytest.raises(sigmasf.InputError, match="was changed after the run"):
        sigmasf.write_report(folder, tmp_path / "a.pdf")


def test_contours_keep_a_jump_between_zones_and_have_round_levels():
    mesh = plane_mesh([[0, 0], [6, 0], [6, 2], [0, 2]], [[0, 2], [6, 2], [6, 4], [0, 4]])
    _, triangles, values = by_zone(mesh, 100.0 * mesh.zone)
    assert np.allclose(values[triangles], 100.0 * mesh.zone[:, None])
    assert round_levels(3.0, 987.0, QUANTITIES["sigma1"]).tolist() == list(range(0, 1001, 100))


def test_the_table_of_materials_leaves_out_no_key():
    assert set(Material.model_fields) - set(PARAMETERS) == {"model", "source", "spt", "wet"}
    assert set(WetKeys.model_fields) <= set(PARAMETERS)


def nodes():
    for source in SOURCE.rglob("*.py"):
        yield from ast.walk(ast.parse(source.read_text(encoding="utf-8")))


def test_every_text_has_its_translation():
    def bare(text):
        return "".join(t + "{}" * (n is not None) for t, n, _, _ in string.Formatter().parse(text))

    calls = (n for n in nodes() if isinstance(n, ast.Call) and isinstance(n.func, ast.Name))
    firsts = (call.args[0] for call in calls if call.func.id in ("tr", "mark"))
    assert {bare(a.value) for a in firsts if isinstance(a, ast.Constant)} == set(catalogue("vi"))
    for english, vietnamese in (catalogue("vi") | catalogue("vi-released")).items():
        assert english.count("{") == vietnamese.count("{"), english
        vietnamese.format(*["text"] * english.count("{"))  # Numbers come to it as text.


def test_vietnamese_numbers_and_warnings():
    with speaking("vi"):
        assert [number(12345.678, ",.1f"), number(-1e-9, ".3f")] == ["12\u00a0345,7", "0,000"]
        assert number(5.43e-6, ".3g") == "5,43×10⁻⁶"
        told = retold(
            "Left at full strength: '1.5'; soil left of x = -6.00. A lower factor may lie there."
        )
        assert "'1.5'; đất bên trái x = -6,00." in told
        assert retold("A new warning, of 1.5 m.") == "A new warning, of 1.5 m."
