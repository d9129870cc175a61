"""The analyses' commands. They run in this process, as starting one takes longer than they do."""

import json

import pytest
from typer.testing import CliRunner

import debtsim
from debtsim.cli.main import app
from tests.builders import bolder

NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]x[/bold]"]
REVERSE = {
    "shock": {"kind": "parallel", "size": 0.1},
    "limit": {"measure": "mean_charges", "value": 30},
}
REQUEST = bolder(
    {f"strategies.{i}.name": name for i, name in enumerate(NAMES)},
    paths=200,
    horizon_years=3,
    stress_test={"reverse": [REVERSE]},
)
SHOCKS = [{"kind": "parallel", "size": 0.01, "years": 2}, {"kind": "recession", "size": 2}]
SCENARIO = {"name": "parallel=0.01,years=2+recession=2", "shocks": SHOCKS}
FIELD = {"field": "instruments[3m].spread", "low": 0, "high": 0.05, "steps": 3}


@pytest.mark.parametrize(
    ("flags", "kind", "options"),
    [
        (
            "frontier --points 3 --risk tail_cost_at_risk --year 2",
            "frontier",
            {"points": 3, "risk": {"measure": "tail_cost_at_risk", "year": 2}},
        ),
        ("sweep --vary instruments[3m].spread=0:0.05:3", "sweep", {"fields": [FIELD]}),
        (
            f"stress --shock {SCENARIO['name']} --year worst",
            "stress_test",
            {"scenarios": [SCENARIO], "reverse": [REVERSE]}
            | {"risk": {"measure": "cost_at_risk", "year": "worst"}},
        ),
    ],
)
def test_flags_stand_for_fields_and_names_stay_text(tmp_path, flags, kind, options):
    (tmp_path / "r.json").write_text(json.dumps(REQUEST))
    arguments = [*flags.split(), str(tmp_path / "r.json")]
    shown, as_json = (
        CliRunner().invoke(app, arguments + more, catch_exceptions=False).stdout
        for more in ([], ["--json"])
    )
    assert as_json.strip() == getattr(debtsim, kind)(REQUEST | {kind: options}).model_dump_json()
    assert all(name in shown for name in NAMES)


def command(tmp_path, flags, changes=None, **top):
    request = bolder(changes, paths=200, horizon_years=2, **top)
    (tmp_path / "r.json").write_text(json.dumps(request))
    return CliRunner().invoke(app, [*flags.split(), str(tmp_path / "r.json")])


def test_swept_values_take_per_cent_where_their_field_does(tmp_path):
    flags = "sweep --json --vary instruments[3m].spread=25bp:1%:2 --vary shocks[0].size=-1%,0.02"
    result = command(tmp_path, flags, shocks=[{"kind": "parallel", "size": 0}])
    fields = json.loads(result.stdout)["fields"]
    assert {f["field"]: [step["value"] for step in f["steps"]] for f in fields} == {
        "instruments[3m].spread": [0, 0.0025, 0.01],
        "shocks[0].size": [-0.01, 0, 0.02],
    }
    amount = command(tmp_path, "sweep --vary instruments[3m].cap=5%,6%")
    assert "expected a plain number" in str(amount.exception)


@pytest.mark.parametrize("flags", ["frontier --points 2", "sweep --vary model.curve.shift=0.01"])
def test_the_terminal_tells_of_the_requests_own_shocks(tmp_path, flags):
    shown = command(tmp_path, flags, shocks=[{"kind": "parallel", "size": -0.01}]).stdout
    assert "a parallel fall in rates by 1.00 percentage points" in " ".join(shown.split())


def test_a_stress_test_is_told_in_words(tmp_path):
    reverse = REVERSE | {"shock": {"kind": "twist", "size": -0.1, "years": 1}}
    options = {"scenarios": [], "reverse": [reverse]}
    shown = command(tmp_path, "stress", shocks=SHOCKS, stress_test=options).stdout
    assert "The smallest flattening of the curve for 1 year that" in shown
    assert "With no further shock" in shown
    assert "With no shock" not in shown
    assert "Ten-year rate" in shown
    assert "_" not in shown
