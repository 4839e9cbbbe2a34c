"""Logs and laboratory tables as offices lay them out."""

import math
import tomllib
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

from sigmasf import InputError
from sigmasf.model.soil_kinds import is_rock, kind_of
from sigmasf.soil.from_summary import from_summary
from sigmasf.soil.from_triaxial import from_triaxial_tests
from sigmasf.tables.borehole import read_log
from sigmasf.tables.laboratory import read_oedometer, read_shear

KG = 98.0665  # kPa in a kG/cm²
TITLE = "PHIẾU KHOAN\nHố khoan:;K7;;Độ sâu hố (m):;9\n"
ROWS = "1;1,45;Sét;1;2;3;5\n3;3,45;nt;2;3;4;7\n5;5,45;Cát;4;8;9;17\n"
PLAIN = "Độ sâu (m);Số búa;Mô tả\n1;5;Sét dẻo\n3;7;Sét dẻo\n5;17;Cát mịn\n"


@pytest.fixture
def saved(tmp_path):
    def saved(text, kind="csv", encoding="utf-8"):
        path, rows = tmp_path / f"a.{kind}", [line.split(";") for line in text.splitlines()]
        if kind == "xls":
            sheet = (book := xlwt.Workbook()).add_sheet("K7")
            for row, column in ((r, c) for r, cells in enumerate(rows) for c in range(len(cells))):
                sheet.write(
                    row, column, float(cell) if (cell := rows[row][column]).isdigit() else cell
                )
            book.save(path)
        elif kind == "xlsx":
            book = openpyxl.Workbook()
            for cells in rows:
                book.active.append(cells)
            book.save(path)
        else:
            path.write_bytes(text.encode(encoding, "replace"))
        return path

    return saved


def strata(log):
    return [(stratum.name, stratum.top) for stratum in log.strata]


@pytest.mark.parametrize("kind", ["csv", "xlsx", "xls"])
@pytest.mark.parametrize(
    "text",
    [
        "Độ sâu (m);;Mô tả;Số búa SPT;;;\n" + ROWS,
        TITLE + "Độ sâu (m);;Mô tả;Số búa;;;\nTừ;Đến;;N1;N2;N3;N = N2 + N3\n1;2;3;4;5;6;7\n" + ROWS,
        TITLE
        + "Độ sâu;;Mô tả;Thí nghiệm SPT;;;\nTừ;Đến;;Số búa/15cm;;;N30\n(m);(m);;N1;N2;N3;(búa)\n"
        + ROWS,
        "Từ (m);Đến (m);Mô tả;Số búa;;;;Biểu đồ\n;;;N1;N2;N3;N30;0;25;50\n" + ROWS,
        "Từ (m);Đến (m);Mô tả;N1;N2;N3;N30\n(1);(2);(3);(4);(5);(6);(7)\n"
        + ROWS
        + "Người lập;;Kiểm tra\nA;;B\n",
    ],
)
def test_headers_of_every_build(saved, text, kind):
    log = read_log(saved(text, kind))
    assert (log.depth.tolist(), log.blows.tolist()) == ([1, 3, 5], [5, 7, 17])
    assert strata(log) == [("Sét", 0), ("Cát", 4)]


@pytest.mark.parametrize(
    ("text", "kind", "encoding"),
    [
        ("§é s©u (m);Sè bóa;M« t¶\n1;5;SÐt dÎo\n3;7;SÐt dÎo\n5;17;C¸t mÞn\n", "csv", "latin-1"),
        ("§é s©u (m);Sè bóa;M« t¶\n1÷1,45;5;SÐt dÎo\n3;7;SÐt dÎo\n5;17;C¸t mÞn\n", "xls", None),
        (
            "Ñoä saâu (m);Soá buùa;Moâ taû\n1;5;Seùt deûo\n3;7;Seùt deûo\n5;17;Caùt mòn\n",
            "xlsx",
            None,
        ),
        (PLAIN, "csv", "cp1252"),
        (PLAIN, "xlsx", None),
    ],
)
def test_old_fonts_and_lost_letters(saved, text, kind, encoding):
    assert strata(read_log(saved(text, kind, encoding))) == [("Sét dẻo", 0), ("Cát mịn", 4)]


def test_western_accents_are_not_taken_for_an_old_font(saved):
    text = "Depth (m);N;Soil\n1;5;Argile très molle\n3;7;Sable à grès\n5;9;Lös\n"
    assert read_log(saved(text, "xlsx")).strata[1].name == "Sable à grès"


def test_boreholes_one_below_another(saved):
    second = "Độ sâu (m);Số búa;Mô tả\n2;30;Cát\n4;31;Cát\n6;32;Cát\n"
    path = saved(f"{TITLE}{PLAIN}\n{TITLE.replace('K7', 'K8')}{second}")
    with pytest.raises(InputError, match="has the boreholes K7, K8"):
        read_log(path)
    assert [read_log(path, hole).blows.tolist() for hole in ("K7", "K8")] == [
        [5, 7, 17],
        [30, 31, 32],
    ]
    with pytest.raises(InputError, match=r"row 6.*begins again from the top"):
        read_log(saved(PLAIN + second))


@pytest.mark.parametrize(
    "text",
    [
        "Lớp;Độ sâu (m);Mô tả;Độ sâu SPT (m);N30\n1;2,2;Sét;1;5\n2;8;;3;7\n;;Cát;5;17\n",
        "Lớp;Bề dày (m);Mô tả;Độ sâu (m);N30\n1;2,2;Sét;1;5\n2;;;3;7\n;5,8;Cát;5;17\n",
        "Độ sâu lớp (m);Mô tả;Độ sâu (m);N30\n0 - 2,2;Sét;1;5\n2,2 - 8;Cát;3;7\n;;5;17\n",
        "Độ sâu lớp;;Mô tả;Độ sâu "
        "SPT;;N30\nTừ;Đến;;Từ;Đến;\n0;2,2;Sét;1;1,45;5\n2,2;8;Cát;3;3,45;7\n;;;5;5,45;17\n",
    ],
)
def test_the_layers_own_depths_set_the_strata(saved, text):
    log = read_log(saved(text))
    assert log.depth.tolist() == [1, 3, 5] and strata(log) == [
        ("Sét", 0),
        ("Cát", pytest.approx(2.2)),
    ]


def test_two_layers_of_one_description_stay_two(saved):
    log = read_log(saved("Độ sâu (m);N30;Tên lớp;Mô tả\n1;2;3a;Sét\n3;20;3b;Sét\n"))
    assert strata(log) == [("Sét (3a)", 0), ("Sét (3b)", 2)] and kind_of("Sét (3b)") == "clay"


def test_n_is_held_against_its_drives(saved):
    log = read_log(saved("Depth (m);N1;N2;N3;N\n1;4;6;8;18\n2;4;6;8;14\n"))
    assert log.blows.tolist() == [14, 14] and "Row 2 has N = 18, but its drives give 14" in str(
        log.notes[-1]
    )


@pytest.mark.parametrize(
    ("penetration", "struck", "count", "report", "blows", "refusal"),
    [
        ("450", "19", "19", "N=19 (2,3/4,5,5,5)", 19, False),
        ("", "", "", "2,3/4,5,5,5", 19, False),
        ("", "", "", "N=31 (12,13/31 for 40mm)", 50, True),
        ("", "", "214", "25/50 for 70mm", 50, True),
        ("230", "50", "188", "", 50, True),
        ("", "", "", "N=50/95", 50, True),
        ("", "", "", "64 (9,16/30,34,,)", 64, True),
        ("", "", "50", "50 (25 for 85mm/50 for 120mm)", 50, True),
        ("75", "", "46", "", 50, True),
    ],
)
def test_ags4_refusals_are_never_extrapolated(
    saved, penetration, struck, count, report, blows, refusal
):
    text = f'''"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_NPEN","ISPT_MAIN","ISPT_NVAL","ISPT_REP","ISPT_ERAT"
"UNIT","","m","mm","","","","%"
"DATA","A","3.00","{penetration}","{struck}","{count}","{report}","0"'''
    log = read_log(saved(text))
    assert (log.blows[0], log.refusal[0]) == (blows, refusal) and math.isnan(log.energy[0])
    assert read_log(saved(text.replace('"0"', '"7"')), own_energy=True).blows[0] == blows


def test_ags4_carries_its_energy_ratio_down_and_invents_no_stratum(saved):
    text = '''"GROUP","ISPT"
"HEADING","LOCA_ID","ISPT_TOP","ISPT_NVAL","ISPT_REP","ISPT_ERAT"
"UNIT","","m","","","%"
"DATA","A","1.00","7","","69"
"DATA","A","3.00","9","",""
"DATA","A","6.00","30","",""
"DATA","A","","","0 (,/,,,)",""

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC"
"UNIT","","m","m",""
"DATA","A","0.00","4.00","Soft CLAY"'''
    log = read_log(saved(text))
    assert (log.blows.tolist(), log.energy.tolist()) == ([7, 9, 30], [69] * 3)
    assert strata(log) == [("Soft CLAY", 0), ("unnamed", 4)]


def test_a_short_last_drive_is_a_refusal_whatever_n_says(saved):
    log = read_log(
        saved("Độ sâu (m);N1;N2;N3;N;Năng lượng\n2;2;3;4;7;0,72\n4;12;25;25/10;50;0,72\n")
    )
    assert log.refusal.tolist() == [False, True] and log.energy.tolist() == [72, 72]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Góc ma sát (rad)", "0,3229"), ("Góc ma sát (độ);Góc ma sát (phút)", "18;30")],
)
def test_angles_in_radians_or_in_two_columns(saved, header, cells):
    path = saved(f"Lớp;c (kPa);k (cm/s);{header}\n1;25;2,5x10-6;{cells}\n")
    found = tomllib.loads(from_summary(path, None, None).block)["materials"]["layer-1"]
    assert (found["phi"], found["k"]) == pytest.approx((18.5, 2.5e-8), rel=1e-3, abs=0)
    with pytest.raises(InputError, match="too small for degrees"):
        from_summary(saved("Lớp;c (kPa);Góc ma sát\n1;25;0,32\n"), None, None)


def test_rock_is_no_soil():
    for name in (
        "Weak red MUDSTONE with bands of clay",
        "Structureless CHALK, sandy",
        "Sét kết phong hoá",
    ):
        assert is_rock(name) and kind_of(name) is None
    assert kind_of("Firm CLAY with gravel of sandstone") == "clay"


def test_a_per_cent_sign_that_is_only_lettering(saved):
    book = openpyxl.load_workbook(path := saved("Depth (m);N;PI (%)", "xlsx"))
    for row, (value, form) in enumerate(((21, '0"%"'), (21, r"0\%"), (0.21, "0%")), 2):
        book.active.append([row, 5, value])
        book.active.cell(row, 3).number_format = form
    book.save(path)
    assert read_log(path).plasticity == pytest.approx([21] * 3)


def test_nothing_past_a_limit_is_dropped(saved):
    book = openpyxl.load_workbook(path := saved(PLAIN, "xlsx"))
    book.active.cell(250_000, 1, 7)
    book.save(path)
    with pytest.raises(InputError, match="limit of 200,000 rows"):
        read_log(path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("filler", bytes(201_000_000))
    with pytest.raises(InputError, match="unpacks to over"):
        read_log(path)


@pytest.mark.parametrize(
    "text",
    [
        "Đơn vị: kG/cm²\nÁp lực nén;Ứng suất cắt\n1;0,6\n2;1,1\n",
        "σ (kG/cm²);1;2\nτ (kG/cm²);0,6;1,1\n",
        "Mẫu;Sức chống cắt (kG/cm²);\n;σ = 1;σ = 2\nU1;0,6;1,1\n",
    ],
)
def test_shear_tests_down_or_across(saved, text):
    assert np.allclose(read_shear(saved(text), None)[0][""], KG * np.array([[1, 2], [0.6, 1.1]]))


@pytest.mark.parametrize(
    "text",
    [
        "Lớp;σ (kPa);τ (kPa)\n1;50;20\n;100;25\n2;50;40\n;100;70\n",
        "Lớp 1\nσ (kPa);τ (kPa)\n50;20\n100;25\nLớp 2\n50;40\n100;70\n",
    ],
)
def test_soils_are_not_pooled(saved, text):
    tests, _ = read_shear(saved(text), None)
    assert {name: shear.tolist() for name, (_, shear) in tests.items()} == {
        "1": [20, 25],
        "2": [40, 70],
    }


def test_an_oedometer_table_of_two_samples_and_with_changes_of_void_ratio(saved):
    path = saved("Mẫu;p (kPa);Δe;ei\nA;0;0;1\n;100;0,1;0,9\nB;0;0;0,6\n;100;0,02;0,58\n")
    with pytest.raises(InputError, match="has the samples A, B"):
        read_oedometer(path, None, None, None)
    assert read_oedometer(path, None, None, None, "A")[1] == pytest.approx([0, 0.05])


@pytest.mark.parametrize("staged", [True, False])
def test_saturation_is_no_specimen(saved, staged):
    # With φ′ = 30° and no cohesion, q = 2 σ3′.
    rows = [
        "1;50;45;0;0",
        "1;100;95;0;0",
        "2;300;200;0;0",
        "2;300;240;5;120",
        "2;400;200;0;0",
        "2;400;280;5;240",
    ]
    lines = ["Stage;Cell pressure (kPa);Pore pressure (kPa);Axial strain (%);Deviator (kPa)", *rows]
    text = "\n".join(line if staged else line.partition(";")[2] for line in lines)
    found = tomllib.loads(from_triaxial_tests(saved(text), None, "a", None, False).block)[
        "materials"
    ]["a"]
    assert (found["c"], found["phi"]) == pytest.approx((0, 30), abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        """BẢNG TỔNG HỢP
Tên lớp;Dung trọng (g/cm³);;Tỷ trọng;Hệ số rỗng;Lực dính;Góc ma sát;Mô đun biến dạng;Hệ số thấm
;Tự nhiên;Khô;Δ;e0;kG/cm²;độ;kG/cm²;cm/s
2;1,9;1,5;2,7;0,8;0,2;15°45';80;2e-7
3a;2;1,7;2,66;0,6;0,05;30o;200;1e-3""",
        """BẢNG TỔNG HỢP
STT;Chỉ tiêu;Ký hiệu;Đơn vị;Lớp;
;;;;2;3a
1;Dung trọng tự nhiên;γw;g/cm³;1,9;2
2;Dung trọng khô;γk;g/cm³;1,5;1,7
3;Khối lượng riêng;Δ;g/cm³;2,7;2,66
4;Hệ số rỗng;e0;-;0,8;0,6
5;Lực dính;C;kG/cm²;0,2;0,05
6;Góc ma sát trong;φ;độ;15045';30
7;Mô đun tổng biến dạng;E;kG/cm²;80;200
8;Hệ số thấm;k;cm/s;2e-7;1e-3""",
        """Lớp;Mẫu;γ (g/cm³);Tỷ trọng;e;c (kG/cm²);φ;E (kG/cm²);k (cm/s)
2;U1;1,8;2,7;0,9;0,1;12;60;
;U2;2;2,7;0,7;0,3;19;99;
;Trung bình;1,9;2,7;0,8;0,2;15,75;80;2e-7
3a;U3;2;2,66;0,6;0,05;30;200;1e-3""",
    ],
)
def test_a_summary_of_soil_properties_becomes_materials(saved, text):
    found = tomllib.loads(from_summary(saved(text, "xlsx"), None, None).block)["materials"]
    assert list(found) == ["layer-2", "layer-3a"] and found["layer-3a"]["phi"] == 30
    expected = {
        "gamma": 1.9 * 9.807,
        "gamma_sat": 3.5 / 1.8 * 9.807,
        "c": 0.2 * KG,
        "phi": 15.75,
        "E": 80 * KG,
        "k": 2e-9,
    }
    assert {key: found["layer-2"][key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_a_summary_with_two_strengths_or_without_a_mean_is_not_guessed(saved):
    path = saved(
        "Lớp;Tự nhiên;;Bão hoà;\n;Lực dính (kPa);Góc ma sát;Lực dính (kPa);Góc ma "
        "sát\n1;25;20;15;16\n"
    )
    with pytest.raises(InputError, match="--prefer"):
        from_summary(path, None, None)
    assert "c = 15" in from_summary(path, None, "bão hoà").block
    with pytest.raises(InputError, match="rows 2 and 3 are both of layer '1'"):
        from_summary(saved("Lớp;c (kPa);φ\n1;25;20\n1;15;16\n"), None, None)
    with pytest.raises(InputError, match="soil summary"):
        read_oedometer(
            saved("Lớp;Hệ số rỗng;Lực dính (kPa);Áp lực R0 (kPa)\n1;0,9;20;100\n"), None, None, None
        )
