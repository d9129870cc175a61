"""A program written against any release still works."""

import copy

import pytest

import debtsim
from debtsim.api.routes import schedules
from debtsim.cli.main import app
from debtsim.workers.settings import Settings
from tests.promises import interface, kept
from tests.promises.breaks import breaks
from tests.shared import ROOT


@pytest.fixture(scope="module")
def today():
    return interface.current()


@pytest.mark.parametrize("release", kept.releases(), ids=lambda folder: folder.name)
def test_nothing_that_was_released_is_lost(release, today):
    assert breaks(interface.read((release / "interface.txt").read_text("utf-8")), today) == []


def test_an_outline_is_read_as_it_was_written(today):
    assert interface.read(interface.written(today)) == today


def test_removals_from_the_code_are_found(today, monkeypatch):
    monkeypatch.setattr(debtsim, "__all__", [name for name in debtsim.__all__ if name != "sweep"])
    monkeypatch.delattr(debtsim.Client, "cancel_run")
    monkeypatch.setattr(debtsim.Client, "run", lambda self, identifier: None)
    commands = [each for each in app.registered_commands if each.callback.__name__ != "run"]
    monkeypatch.setattr(app, "registered_commands", commands)
    monkeypatch.setattr(schedules.router, "routes", schedules.router.routes[:-1])
    monkeypatch.setitem(Settings.model_config, "env_prefix", "DEBT_")
    found = breaks(today, interface.current())
    assert {
        "python sweep: is gone",
        "python Client.cancel_run: is gone",
        "python Client.run, run_id: is gone",
        "python Client.run, identifier: is newly required",
        "debtsim run: is gone",
        "DELETE /v1/schedules/{name}: is gone",
        "settings, DEBTSIM_THREADS: is gone",
    } <= set(found)


def edited(outline, entry, name, **changes):
    """With no changes, the member is removed."""
    outline = copy.copy(outline) | {entry: dict(outline[entry])}
    was = outline[entry].pop(name, interface.Member())
    if changes:
        outline[entry][name] = was._replace(**changes)
    return outline


@pytest.mark.parametrize(
    ("entry", "name", "changes", "fault"),
    [
        ("debtsim run", "--paths", {}, "is gone"),
        ("debtsim run", "--seed", {"required": True}, "is newly required"),
        ("debtsim keys create", "--role", {"forms": {"'reader'", "'admin'"}}, "has lost 'analyst'"),
        ("python write_report", "path", {"forms": {"keyword"}}, "has lost position 2"),
        ("python **options", "sheet", {}, "is gone"),
        ("GET /v1/runs", "query label", {}, "is gone"),
        ("SimulationRequest", "gdp", {}, "is gone"),
        ("SimulationRequest", "owner", {"required": True}, "is newly required"),
        ("SimulationRequest", "confidence", {"default": "0.99"}, "its default was 0.95"),
        ("SimulationRequest", "detail", {"forms": {"'full'"}}, "has lost 'costs'"),
        ("CirFactor", "kappa", {"forms": {"integer"}}, "has lost number"),
        ("CycleRequest", "lags", {}, "is gone"),
        ("DebtCharges", "cost_at_risk", {}, "is gone"),
        ("Run", "id", {"forms": {"string", "null"}}, "may now be null"),
        ("table cost_at_risk", "mean", {}, "is gone"),
    ],
)
def test_each_kind_of_break_is_found(today, entry, name, changes, fault):
    assert breaks(today, edited(today, entry, name, **changes)) == [f"{entry}, {name}: {fault}"]


def test_additions_and_renamed_classes_are_allowed(today):
    later = interface.read(interface.written(today).replace("CirFactor", "SquareRootFactor"))
    later = edited(later, "debtsim run", "--quiet", forms={"switch"})
    later = edited(later, "SimulationRequest", "detail", forms={"'full'", "'costs'", "'brief'"})
    later = edited(later, "SimulationRequest", "currency", required=False)
    later = edited(later, "DebtCharges", "skew", required=True, forms={"[]number"})
    assert breaks(today, later | {"debtsim explain": {}}) == []


def test_the_reporting_columns_are_those_of_the_manual(today):
    rows = (ROOT / "docs/database.md").read_text().splitlines()
    for table in interface.REPORTING_TABLES:
        [row] = [row for row in rows if row.startswith(f"| `{table}`")]
        promised = {name.removesuffix("_se") for name in today[f"table {table}"]}
        assert set(row.split("`")[3::2]) == promised
