from dataclasses import replace

import pytest
from typer.testing import CliRunner

from validation import cli, trench
from validation.random_slopes import random_slope
from validation.suite import answers, order_faults, solve


def long(value):
    return pytest.param(value, marks=pytest.mark.long)


@pytest.mark.parametrize("name", [long(name) if name == "dams" else name for name in cli.SUITES])
def test_quick_cases_meet_their_targets(name, tmp_path):
    done = CliRunner().invoke(
        cli.app, [name, "--quick", "--out", str(tmp_path)], catch_exceptions=False
    )
    page = (tmp_path / f"{name}.md").read_text(encoding="utf-8")
    assert done.exit_code == 0, page
    assert page.count("| ok ") >= len(cli.SUITES[name].quick)


def test_a_miss_is_reported_and_fails_the_command(tmp_path, monkeypatch):
    def too_strong():
        model = trench.TABLE.models()["row-1"]
        model["materials"]["soil"]["phi"] = 38
        return {"row-1, quadratic": {**model, "mesh": {"size": 2.5, "order": 2}}}

    monkeypatch.setitem(cli.SUITES, "trench", replace(trench.TABLE, models=too_strong))
    done = CliRunner().invoke(cli.app, ["--out", str(tmp_path)], catch_exceptions=False)
    assert done.exit_code == 1
    assert (
        "MISS" in done.stdout and "the wedge gives" in done.stdout and "beyond 10%" in done.stdout
    )


def test_the_order_of_the_rules_is_checked_before_the_cap():
    safety = {"msf_davis": 1.0, "msf": 1.1, "msf_associated": 1.1, "warnings": []}
    assert order_faults(safety, 0.005) == []
    assert "direct 1.112 is not between" in order_faults(safety | {"msf_uncapped": 1.112}, 0.005)[0]


def test_every_case_has_a_model_and_a_source():
    assert len(cli.SUITES["trench"].models()) == 2 * 8
    assert all(answers("slopes")[case]["source"] for case in cli.SUITES["slopes"].models())


# The last two have skin slides with ψ = 0.
@pytest.mark.parametrize("seed", [0, 3, *map(long, (1, 2, 66, 120))])
def test_random_slopes_end_in_a_collapse(seed):
    assert order_faults(solve(random_slope(seed)).safety, slack=0.005) == []
