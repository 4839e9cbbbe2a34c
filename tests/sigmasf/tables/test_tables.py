import datetime
import unicodedata

import numpy as np
import openpyxl
import pytest

from sigmasf import InputError
from sigmasf.model.soil_kinds import kind_of
from sigmasf.tables.borehole import read_log
from sigmasf.tables.laboratory import read_oedometer, read_shear, read_triaxial

CLEAN = "Depth (m),N,Soil\n1.5,7,Sét\n3,15,Cát\n4.5,50,Cát\n"
VIETNAMESE = (
    "HÌNH TRỤ HỐ KHOAN;;\n\nĐỘ SÂU (m);Số búa SPT;Mô tả\n"
    "1,5 - 1,95;2/3/4;Sét\n;;\n3,0÷3,45;4-6-9;Cát\n4,5-4,95;50/10cm;\nGhi chú: xong\n"
)
AGS = """"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_MAIN","ISPT_NVAL","ISPT_REP"
"UNIT","","m","","",""
"TYPE","ID","2DP","0DP","0DP","X"
"DATA","BH1","1.50","7","7",""
"DATA","BH1","3.00","15","","2,3/3,4,4,4 N=15"
"DATA","BH1","4.50","50","","50/110mm"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"UNIT","","m","m",""
"DATA","BH1","0.00","2.25","Sét"
"DATA","BH1","2.25","9.00","Cát"
"""


def windows_1258(text):
    """That code page has the vowels' shapes as letters, and most tones as separate marks."""
    parts = unicodedata.normalize("NFD", text.replace("÷", "-"))
    for tone in "\u0300\u0301\u0303\u0309\u0323":
        for shape in "\u0302\u0306\u031b":
            parts = parts.replace(tone + shape, shape + tone)
    for letter in "âăêôơưÂĂÊÔƠƯ":
        parts = parts.replace(unicodedata.normalize("NFD", letter), letter)
    return parts.encode("cp1258")


def saved(tmp_path, content, name="table.csv"):
    path = tmp_path / name
    if isinstance(content, list):
        book = openpyxl.Workbook()
        book.active.append(["A cover sheet"])
        sheet = book.create_sheet("Log")
        for row in content:
            sheet.append(row)
        book.save(path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        VIETNAMESE,
        unicodedata.normalize("NFD", VIETNAMESE),
        windows_1258(VIETNAMESE),
        'sep=,\nsoil,SPT N-value,depth_cm\nSét,7,150\nCát,"4,6,9",300\nCát,>50,450\n',
        "Depth,N,Soil\n(m),(blows),\n4.5,R,Cát\n3,15,Cát\n1.5,7,Sét\n",
        AGS,
        "Độ sâu đáy lớp (m);Mô tả;Độ sâu thí nghiệm (m);N\n2,25;Sét;1,5;7\n9;Cát;3;15\n;;4,5;50\n",
        "Layer top,Layer bottom,Soil,SPT "
        "depth,N\n0,2.25,Sét,1.5,7\n2.25,9,Cát,3,15/30cm\n,,,4.5,50\n",
        [
            ["Borehole log"],
            [],
            ["Depth (m)", "N", "Soil"],
            [1.5, 7, "Sét"],
            [3, "4/6/9", "Cát"],
            ["4,5", ">50"],
        ],
        [
            ["STT", "Độ sâu (m)", None, "Số búa", None, None, "Tên đất"],
            [None, "Từ", "Đến", "N1", "N2", "N3"],
            [1, 1.5, 1.95, 2, 3, 4, "Sét"],
            [2, 3, 3.45, 4, 6, 9, "Cát"],
            [3, 4.5, 4.95, 20, "50/8cm", None, "Cát"],
        ],
    ],
    ids=range(13),
)
def test_a_log_reads_the_same_however_it_is_saved(tmp_path, content):
    log = read_log(saved(tmp_path, content))
    assert log.depth.tolist() == [1.5, 3, 4.5] and log.blows.tolist() == [7, 15, 50]
    assert [(s.name, s.top) for s in log.strata] == [("Sét", 0), ("Cát", 2.25)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Depth (m),N\n1.5,7\n3,4/6\n", r"row 3, 'N': '4/6' is not a blow count"),
        ("Depth (m),N\n1,5,7\n", "row 2: has more cells than the header"),
        ("Depth (m);N\n1.500;7\n", "row 2.*decimal mark or a thousands mark"),
        ("Depth (m),N\n#DIV/0!,7\n3,8\n", "row 2.*is not a number"),
        ("Depth (m),N\n1.5,7\n1.5,9\n", "row 3.*repeats an earlier depth"),
        ("Depth (m),N\n-1.5,7\n", "row 2.*Measure down"),
        ("Depth (m),N\n1.5,3/10cm\n", "is not a blow count"),
        ("Depth (m),N,Trọng lượng riêng (g/cm3)\n1.5,3,2.7\n", "too heavy for soil"),
        ("Depth x 0.1 (m),N\n15,7\n", "has a factor in it"),
        ("Depth (yd),N\n1.5,7\n", "the unit 'yd'"),
        ("Borehole,Depth (m),N\nA,1.5,7\nB,1.5,9\n", "has the boreholes A, B"),
        ("Depth (m),N,N\n1.5,7,8\n", "both 'N' and 'N'"),
        ("Depth (m),Soil\n1.5,sand\n", "a column like 'N'"),
        ([["Depth (m)", "N"], [1.5, datetime.date(2009, 6, 4)]], "row 2, 'N': is a date"),
        ([["Depth (m)", "N"], [1.5, "=3+4"]], "row 2, 'N'"),
        (b"PK\x03\x04 torn", "is not a whole XLSX file"),
        (CLEAN.encode() + b"6,9,\xff", "row 5: has a damaged letter"),
    ],
)
def test_an_unclear_log_is_refused_with_its_row(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_log(saved(tmp_path, content))


@pytest.mark.parametrize(
    "text",
    [
        "Normal stress (kPa),Shear stress (kPa)\n98.0665,49.03325\n1961.33,980.665\n",
        "σ, MPa;τ, MPa\n0,0980665;0,04903325\n1,96133;0,980665\n",
        "Áp lực nén [kG/cm²];Ứng suất cắt [kG/cm2]\n1,0;0,5\n20;10\n",
        'sigma_n,tau\n98.0665,49.03325\n"1,961.33",980.665\n',
        "Normal stress (kPa);Shear stress (kPa)\n98,0665;49,03325\n1.961,33;980,665\n",
    ],
)
def test_pressures_come_out_in_kilopascals(tmp_path, text):
    normal, shear = read_shear(saved(tmp_path, text), None)[0][""]
    assert normal == pytest.approx([98.0665, 1961.33]) and shear == pytest.approx(normal / 2)


def test_small_pressures_without_a_unit_are_not_guessed(tmp_path):
    with pytest.raises(InputError, match="'Normal stress' has no unit"):
        read_shear(saved(tmp_path, "Normal stress,Shear stress\n1,0.6\n2,1.0\n"), None)


@pytest.mark.parametrize(
    "text",
    [
        "σ3 (kPa),ε1 (%),σ1-σ3 (kPa)\n100,1,50\n,2,80\n200,1,90\n,2,150\n",
        "Áp lực buồng (kPa);Biến dạng dọc trục (%);Ứng suất lệch (kPa)\n"
        "100;1;50\n100;2;80\n200;1;90\n200;2;150\n",
        "sigma3_kPa,axial strain,sigma1_kPa\n"
        "100,0.01,150\n100,0.02,180\n200,0.01,290\n200,0.02,350\n",
    ],
)
def test_triaxial_tables(tmp_path, text):
    (first, second), _ = read_triaxial(saved(tmp_path, text), None)
    assert (first.cell, second.cell) == (100, 200) and second.q.tolist() == [90, 150]
    assert second.axial == pytest.approx([0.01, 0.02])


def test_an_oedometer_table_of_void_ratios_or_of_settlements(tmp_path):
    voids = read_oedometer(saved(tmp_path, "p (kPa),e\n0,1\n100,0.9\n"), None, None, None)
    path = saved(tmp_path, "Áp lực (kPa);Độ lún (mm)\n0;0\n100;1\n")
    assert np.allclose([voids[1], read_oedometer(path, None, None, 0.02)[1]], [0, 0.05])


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("Cát pha sét", "silty-sand"),
        ("Sét pha cát, dẻo mềm", "clay"),
        ("CÁT THÔ lẫn sỏi", "sand"),
        ("Bùn sét", "clay"),
        ("Đá cát kết", None),
        ("Đất đắp: sét pha", None),
        ("sandy clay with gravel", "clay"),
        ("Dense silty SAND, some clay", "silty-sand"),
        ("sandy gravel", None),
        ("SP-SM", "sand"),
        ("Very soft clay, trace sand", "clay"),
        ("Loose, grey sand. Traces of clay", "silty-sand"),
        ("Clay and sand", None),
        ("Dăm sạn lẫn sét", None),
        ("Bụi lẫn cát", None),
    ],
)
def test_the_main_soil_of_a_name(name, kind):
    assert kind_of(name) == kind


def test_a_sampler_that_sinks_is_no_refusal(tmp_path):
    log = read_log(saved(tmp_path, "Depth (m),N\n1,1/45cm\n2,2/300mm\n"))
    assert log.blows == pytest.approx([2 / 3, 2]) and not log.refusal.any()


@pytest.mark.parametrize(
    "text",
    [
        "σ3 (kPa),σ1 (kPa),u (kPa),σ3' (kPa),σ1' (kPa)\n100,220,40,60,180\n",
        "σ'3 (kPa),σ'1 (kPa),u (kPa)\n60,180,40\n",
        "Effective cell pressure (kPa),Axial load (N),q (kPa)\n60,5,120\n",
        "Cell pressure (kPa),Back pressure (kPa),Deviator stress (kPa)\n260,200,120\n",
        "σ3 (kPa),Back pressure (kPa),Δu (kPa),q (kPa)\n300,200,40,120\n",
    ],
)
def test_pore_pressure_is_taken_off_once(tmp_path, text):
    (test,), _ = read_triaxial(saved(tmp_path, text), None)
    assert (test.cell - (0 if test.pore is None else test.pore[0]), test.q[0]) == (60, 120)


def test_two_samples_of_direct_shear_both_count(tmp_path):
    text = (
        "Sample,σ (kPa),Displacement (mm),τ "
        "(kPa)\nA,100,3,60\nA,200,4,110\nB,100,3,40\nB,200,4,70\n"
    )
    assert read_shear(saved(tmp_path, text), None)[0][""][1].tolist() == [60, 110, 40, 70]
