"""Templates in Vietnamese, a skin slide with its deep slide, and a run's last screen."""

import math
import re
import tomllib

import pytest

import sigmasf
from sigmasf.api import KINDS
from sigmasf.digest.screen import SCREEN, closing_lines
from sigmasf.opened import typed
from tests.models import SHELF, section, soil, translated
from tests.reports import read_back


def numbers(value):
    if isinstance(value, dict | list):
        return [numbers(item) for item in (value.values() if isinstance(value, dict) else value)]
    return None if isinstance(value, str) else value


@pytest.mark.parametrize("kind", KINDS)
def test_a_vietnamese_template_is_the_same_model_without_english(kind, tmp_path):
    english, ours = (sigmasf.new(kind, tmp_path / lang, lang=lang) for lang in ("en", "vi"))
    assert numbers(sigmasf.load(ours)) == numbers(sigmasf.load(english))
    text = ours.read_text(encoding="utf-8")
    names = (
        set(tomllib.loads(t)["materials"]) for t in (text, english.read_text(encoding="utf-8"))
    )
    assert not set.intersection(*names) and not re.search(r"\b(the|of|and)\b", text)


def test_a_skin_slide_has_its_closed_form_and_shows_the_deep_slide(solve, tmp_path):
    results = solve(section(soil(c=0, phi=35, psi=35), SHELF, mesh={}, safety={"required": 1.3}))
    phase, exact = results.phase(), 2 * math.tan(math.radians(35))
    assert phase["msf"] == pytest.approx(exact, rel=1e-3) and phase["mesh_stop"] == "closed-form"
    assert 0.98 * exact < phase["msf_floor"] <= exact and len(phase["passes"]) <= 3
    deep = phase["deep_slide"]
    assert deep["msf"] > exact and deep["depth"] > deep["min_depth"] and translated(results)
    text, _ = read_back(sigmasf.write_report(results, tmp_path / "a.html"))
    assert "The skin slide is the one that is judged" in text


def test_a_long_run_ends_with_one_screen(solve):
    phases = [{"name": "g", "type": "gravity"}]
    phases += [{"name": f"case {n}", "type": "safety", "required": 1.2} for n in range(16)]
    results = typed(solve(section(phases=phases, mesh={"adapt": 0, "size": 6})))
    short, whole = (closing_lines(results, details) for details in (False, True))
    assert len(short) < SCREEN / 2 < SCREEN < len(whole)
    assert sum(line.startswith("case ") for line in short) == 16
    assert [sum("from one mesh" in line for line in lines) for lines in (short, whole)] == [1, 1]
