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
