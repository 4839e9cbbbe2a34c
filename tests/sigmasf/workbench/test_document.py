"""The workbench without its window: keys, what is typed, and the text of a model."""

import tomllib
from pathlib import Path

import pytest

import sigmasf
from sigmasf.language import speaking
from sigmasf.workbench.document import OpenModel
from sigmasf.workbench.entries import shown_value, typed_value
from sigmasf.workbench.keys import TABLES, is_list, keys_of, place_of, tables, value_at
from sigmasf.workbench.sketch import implied_shapes, listed_shapes

ROOT = Path(__file__).parents[3]
MODELS = sorted([*ROOT.glob("examples/*.toml"), *ROOT.glob("sigmasf/templates/*.toml")])
KINDS = {"number", "integer", "string", "choice", "material", "object", "names", "numbers"}


def places(data, place=()):
    """Of every table, and with each key that has a value."""
    value = value_at(data, place)
    for part in range(len(value)) if isinstance(value, list) else value:
        key = keys_of(place).get(part)
        yield (*place, part), key
        if is_list(place) or key.kind in TABLES:
            yield from places(data, (*place, part))


def comments(text):
    return [line for line in text.splitlines() if line.startswith("#")]


@pytest.mark.parametrize("lang", ["en", "vi"])
def test_every_key_has_a_label_and_a_field(lang):
    keys = [key for table in tables().values() for key in table.values()]
    with speaking(lang):
        assert len(keys) > 300 and all(key.label for key in keys)
    assert {key.kind for key in keys} == {*KINDS, *TABLES, "point", "points", "lines"}


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_model_is_saved_as_it_was_and_an_edit_keeps_its_comments(path, tmp_path):
    copy = tmp_path / path.name
    copy.write_bytes(path.read_bytes())
    model = OpenModel.of_file(copy)
    text, data = model.text, model.data
    model.save()
    assert copy.read_bytes() == path.read_bytes()
    assert [*listed_shapes(data), *implied_shapes(data)] or not {"zones", "dam", "trench"} & set(
        data
    )
    for place, key in list(places(data))[:: 1 + len(text) // 1000]:
        value = value_at(data, place)
        if key and key.kind not in (*TABLES, "choice"):
            assert typed_value(key.kind, shown_value(value)) in (value, [value], value or None)
        model.change([(place, None)])
        assert not model.lost_layout and comments(model.text) == comments(text), place
        model.undo()
    model.save()
    assert copy.read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-8", "\n")]
)
def test_one_change_changes_one_line_of_notepads_file(encoding, ending, tmp_path):
    path = sigmasf.new("slope", tmp_path / "a.toml", lang="vi")
    text = path.read_text(encoding="utf-8").replace("\n", ending)
    path.write_bytes(text.encode(encoding))
    model = OpenModel.of_file(path)
    model.change([(("materials", "sét", "phi"), 19)])
    model.save()
    assert path.read_bytes() == text.replace("phi = 18", "phi = 19").encode(encoding)


@pytest.mark.parametrize("kind", ["slope", "dam", "trench"])
def test_any_table_can_be_added_and_filled(kind, tmp_path):
    model = OpenModel.of_file(sigmasf.new(kind, tmp_path / "a.toml"))
    before = comments(model.text)
    for place in [("phases", 0), ("phases", 1), ("lem", "surfaces", 0), ("materials", "a.b")]:
        model.change([(place, {})])
        model.change([((*place, "name"), "x")])
        assert model.get(*place) == {"name": "x"}
    first = next(iter(model.get("materials")))
    model.change(
        [
            (("materials", first, "spt"), {}),
            (("materials", first, "spt", "N"), 9),
            (("core",), ["x"]),
        ]
    )
    model.rename_material(first, 'đất "mới"')
    assert not model.lost_layout and comments(model.text) == before
    assert f'material = "{first}"' not in model.text and model.get(
        "materials", 'đất "mới"', "spt"
    ) == {"N": 9}
    assert place_of("materials.a.b.phi", model.data) == ("materials", "a.b", "phi")


@pytest.mark.parametrize(
    ("lang", "kind", "text", "value"),
    [
        ("en", "number", "10,5", 10.5),
        ("en", "number", "30,000", "30,000"),
        ("en", "number", "0,125", 0.125),
        ("vi", "number", "30.000", "30.000"),
        ("vi", "number", "1,125", 1.125),
        ("vi", "number", "−1,5e-7", -1.5e-7),
        ("en", "number", "30.000", "30.000"),
        ("en", "points", "0\t4.500\n1.040\t1,5", "0\t4.500\n1.040\t1,5"),
        ("en", "points", "0\t4,125\n40\t1,5", [[0, 4.125], [40, 1.5]]),
        ("en", "points", "z (m)\tx (m)\n4\t0", "z (m)\tx (m)\n4\t0"),
        ("en", "number", "1e999", "1e999"),
        ("en", "points", "x\ty\n1,5\t2\n3, 4.5\n", [[1.5, 2], [3, 4.5]]),
        ("en", "points", "1,5\n2,6", "1,5\n2,6"),
        ("en", "lines", "0 0\n1 1\n\n2 2\n3 3", [[[0, 0], [1, 1]], [[2, 2], [3, 3]]]),
        ("en", "object", "CORE = clay; 2 = sand", {"CORE": "clay", "2": "sand"}),
    ],
)
def test_what_is_typed(lang, kind, text, value):
    with speaking(lang):
        assert typed_value(kind, text) == value


def test_a_model_saved_elsewhere_still_finds_its_files(tmp_path):
    (tmp_path / "log.csv").write_text("")
    model = OpenModel('format = 1\n[trench.log]\nfile = "log.csv"\n', tmp_path)
    model.save(tmp_path / "other" / "a.toml")
    saved = tomllib.loads((tmp_path / "other" / "a.toml").read_text())
    assert Path(saved["trench"]["log"]["file"]).samefile(tmp_path / "log.csv")


def test_a_new_name_keeps_a_materials_layer_and_its_place_in_lists():
    model = OpenModel('[drawing]\nfile = "a.dxf"\n[safety]\nunreduced = ["dap"]\n[materials.dap]\n')
    model.rename_material("dap", "fill", ["DAP"])
    assert model.get("drawing", "layers") == {"DAP": "fill"}
    assert model.get("safety", "unreduced") == ["fill"]


def test_a_changed_drawing_and_a_lost_file_are_noticed(tmp_path):
    (drawing := tmp_path / "a.dxf").write_text("")
    (path := tmp_path / "a.toml").write_text('[drawing]\nfile = "a.dxf"\n')
    model, heard = OpenModel.of_file(path), []
    model.listeners.append(lambda: heard.append(model.is_changed))
    for change in (lambda: None, lambda: drawing.write_text("new"), lambda: None, path.unlink):
        change()
        model.notice_files()
    assert heard == [False, True]
