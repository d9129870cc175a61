"""What is newer than this release is refused, and what is older passes through its steps."""

import json

import pytest

import debtsim
from debtsim.analyses.backtest import validate_backtest
from debtsim.estimators.fits import validate_fit
from debtsim.readers.column_mapping import ColumnMapping
from debtsim.simulator import versions
from debtsim.simulator.request import validate
from tests.promises import kept, samples
from tests.promises.restoring import restored

LATER = {"format_version": 99, "a_later_field": 1}


@pytest.mark.parametrize(
    ("read", "where"),
    [
        (lambda: debtsim.simulate(samples.SMALL | LATER), ""),
        (lambda: validate_fit({"kind": "cycle"} | LATER), ""),
        (lambda: validate_backtest(LATER), ""),
        (lambda: validate(ColumnMapping, LATER), ""),
        (lambda: validate(debtsim.SimulationResult, LATER), ""),
        (
            lambda: validate_fit(
                {"kind": "inflation", "series": samples.SERIES["prices"], "cycle": LATER}
            ),
            "cycle.",
        ),
    ],
)
def test_a_later_releases_document_is_refused_for_that_alone(read, where):
    with pytest.raises(debtsim.InputError) as refusal:
        read()
    [(field, message)] = refusal.value.problems
    assert field == f"{where}format_version"
    assert message.endswith("upgrade debtsim")


@pytest.mark.parametrize("version", [0, True, "one", 1.5, None, [1]])
def test_a_version_is_a_whole_number(version):
    with pytest.raises(debtsim.InputError, match="format_version: expected a whole number"):
        validate(debtsim.SimulationRequest, samples.SMALL | {"format_version": version})


def test_a_document_passes_through_the_steps_after_its_own_version(monkeypatch):
    steps = [lambda old: old | {"paths": old["paths"] + 1}, lambda old: old | {"seed": 7}]
    monkeypatch.setitem(versions.UPGRADES, "request", steps)
    for stated, expected in [({}, (129, 7)), ({"format_version": 2}, (128, 7))]:
        request = validate(debtsim.SimulationRequest, samples.SMALL | stated)
        assert (request.format_version, request.paths, request.seed) == (3, *expected)
        assert validate(debtsim.SimulationRequest, request.model_dump()) == request


@pytest.fixture
def old(tmp_path):
    with restored(kept.releases()[-1], tmp_path) as database:
        yield database


def test_stored_rows_pass_through_their_steps_or_are_refused(old, monkeypatch):
    run = f"/v1/runs/{old.expected['repeatable'][0]['id']}"
    median = f"{run}/quantiles?level=0.5"
    with monkeypatch.context() as later:
        for kind, step in {
            "result": lambda result: result | {"baseline": "upgraded"},
            "saved input": lambda row: row | {"content": {"upgraded": True}},
            "distribution": lambda packed: (packed[0], bytes(len(packed[1]))),
        }.items():
            later.setitem(versions.UPGRADES, kind, [*versions.UPGRADES[kind], step])
        assert old.get(f"{run}/result").json()["baseline"] == "upgraded"
        assert old.get("/v1/portfolios/book").json()["content"] == {"upgraded": True}
        assert old.get(median).json()[0]["total"] == 0

    for table in ("results", "inputs", "distributions", "jobs"):
        old.sql(f"UPDATE {table} SET format_version = 99")
    old.sql(f"UPDATE results SET body = '{json.dumps(LATER)}'")
    for path in (f"{run}/result", f"{run}/report", "/v1/portfolios/book", median):
        assert "upgrade debtsim" in old.http.get(path).json()["detail"]
    kept.work_off(old.service)
    queued = old.get(f"/v1/runs/{old.expected['unfinished'][1]}").json()
    assert "upgrade debtsim" in queued["error"]["detail"]
