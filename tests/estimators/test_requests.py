"""What every fit does alike, and what it refuses."""

import pickle
import subprocess
import sys
from datetime import date, timedelta

import numpy as np
import pytest
from pydantic import TypeAdapter

import debtsim
from debtsim.estimators.fits import FitRequest, FitResult, validate_fit
from debtsim.estimators.inference import Bounds, examine
from debtsim.runs.examples import FIT
from tests.builders import bolder
from tests.estimators.samples import CYCLE, Histories, curves, series
from tests.shared import ROOT

NOISE = np.random.default_rng(0).normal(size=120)
LEVELS = 100 * np.exp((0.007 + 0.008 * NOISE).cumsum())
RATES = 0.04 + 0.002 * NOISE.cumsum()[:, None] + np.linspace(0, 0.01, 8)


@pytest.fixture(scope="module")
def history():
    return Histories(1, years=30)


@pytest.mark.parametrize("kind", ["cycle", "cir", "fiscal", "inflation"])
def test_a_fit_survives_json_repeats_itself_and_drives_a_run(history, kind):
    request = validate_fit(getattr(history, kind)(0)[0])
    done = []
    found = debtsim.fit(request, done.append)
    assert done == sorted(done)
    assert done[-1] == 1
    assert debtsim.fit(TypeAdapter(FitRequest).validate_json(request.model_dump_json())) == found
    assert TypeAdapter(FitResult).validate_json(found.model_dump_json()) == found
    assert "The fit converged" in found.summary()
    block = {f"model.{'curve' if kind == 'cir' else kind}": found.model_dump(mode="json")["model"]}
    result = debtsim.simulate(
        bolder(block | {"model.cycle.measure": "nominal"}, paths=128, gdp=1000)
    )
    assert result.strategies[0].horizon.mean_yearly_charges > 0
    with pytest.raises(debtsim.Cancelled):
        debtsim.fit(request, cancelled=lambda: True)


def test_a_stored_result_has_its_summary_in_a_process_that_fitted_nothing():
    found = debtsim.fit({name: value for name, value in FIT.items() if name != "save_as"})
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer).summary(), end='')"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, input=pickle.dumps(found), capture_output=True
    )
    assert done.stdout.decode() == found.summary()
    assert f"tends to {found.model.mean:.2%}" in " ".join(found.summary().split())


def test_the_models_do_not_import_numba():
    modules = "debtsim.estimators.fits, debtsim.readers.calibration"
    code = f"import sys, {modules}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_the_estimators_kernels_are_cached_apart_from_the_engines(tmp_path):
    from debtsim.simulator.numerics.jit import CACHE_FOLDER, cache_folder

    (tmp_path / "kernel.py").write_text("one")
    first = cache_folder(tmp_path)
    (tmp_path / "kernel.py").write_text("two")
    assert len({first, cache_folder(tmp_path), CACHE_FOLDER}) == 3
    assert cache_folder() == CACHE_FOLDER


def test_convergence_is_judged_by_the_likelihood():
    bounds = Bounds(np.full(2, -5.0), np.full(2, 5.0))

    def hill(x):
        return -(x[0] ** 2) - 2 * (x[1] - 1) ** 2, np.array([-2 * x[0], -4 * (x[1] - 1)])

    top = examine(hill, np.array([0.0, 1.0]), bounds)
    assert top.problem is None
    assert top.covariance == pytest.approx(np.diag([0.5, 0.25]))
    assert "rise by 1" in examine(hill, np.array([1.0, 1.0]), bounds).problem
    ridge = examine(lambda x: (-(x.sum() ** 2), np.full(2, -2 * x.sum())), np.zeros(2), bounds)
    assert "flat" in ridge.problem
    slope = examine(
        lambda x: (x[0] - x[1] ** 2, np.array([1, -2 * x[1]])), np.array([4.9, 0]), bounds
    )
    assert slope.free.tolist() == [False, True]


def test_every_form_of_one_series_gives_the_same_growth():
    growth = np.diff(np.log(LEVELS), prepend=np.nan)
    days = [date(1940, 1, 1) + timedelta(i) for i in range(10958)]
    daily = [LEVELS[(day.year - 1940) * 4 + (day.month - 1) // 3] for day in days]
    for data, transform in [
        (series(LEVELS), None),
        (series(np.repeat(LEVELS, 3), months=1), "level"),
        ({"dates": days, "values": daily}, "level"),
        ({"dates": days[::7], "values": daily[::7]}, "level"),
        (series(100 * growth), "percent"),
        (series(growth), "fraction"),
        (series(np.repeat(growth / 3, 3), months=1), "fraction"),
        (series(100 * np.expm1(4 * growth)), "annual_percent"),
        (series(100 * np.expm1(4 * np.repeat(growth, 3)), months=1), "annual_percent"),
    ]:
        request = {
            "kind": "inflation",
            "series": data,
            "transform": transform,
            "seasonality": "keep",
        }
        assert debtsim.fit(request).rates.array() == pytest.approx(4 * growth[1:])


def cycle(values=LEVELS, months=3, **options):
    return {"kind": "cycle", "series": series(values, months), "lags": 1} | options


def cir(rates=RATES, **options):
    return {"kind": "cir", "curves": curves(rates)} | options


def fiscal(balance=LEVELS * NOISE / 50, unit="billion", **options):
    flow = {"series": series(balance), "unit": unit, "per": "year"}
    gdp = {"series": series(LEVELS), "unit": "billion", "per": "year"}
    return {"kind": "fiscal", "balance": flow, "gdp": gdp, "basis": "primary"} | options


def inflation(values=LEVELS, **options):
    return {"kind": "inflation", "series": series(values)} | options


def known_cycle(recession):
    return {"model": CYCLE, "filtered": [series(recession), series(1 - recession)]}


def dated(*days):
    return inflation(series={"dates": list(days), "values": list(range(1, len(days) + 1))})


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ([], "request: expected a mapping"),
        ({}, "kind: required"),
        ({"kind": "cylce"}, "did you mean 'cycle'"),
        (cycle(lag=2), "lag: unknown field; did you mean 'lags'"),
        (cycle(lags=5), "lags: expected at most 4"),
        (cycle(starts=10**6), "starts: expected at most 1,000"),
        (cycle(start="1990Q5"), "start: expected a date such as"),
        (cycle(start=1960, end=1950), "end: 1950 is before the start"),
        (cycle(exclude=["1950:1945"]), "ends before it starts"),
        (cycle(start=2000), "too little data: it has 0 figures from 2000"),
        (cycle(LEVELS[:20]), "too little data: 19 usable quarters"),
        (cycle(LEVELS[:40], regimes=3, lags=4), "needs at least 42"),
        (cycle(exclude=["1940:1970"]), "too little data: 0 usable"),
        (cycle(np.full(80, 5.0)), "the data are constant"),
        (cycle(1.01 ** np.arange(80)), "the data are constant"),
        (cycle(months=12), "a year apart"),
        (cycle(step="month"), "needs monthly data"),
        (cycle(3 + 3 * NOISE), "not clear that these are levels; give transform"),
        (cycle(0.007 + 0.008 * NOISE), "give transform"),
        (cycle(NOISE, transform="level"), "expected a level above zero"),
        (cycle(transform="percent"), "check that figure and its unit"),
        (cycle(np.r_[LEVELS[:60], LEVELS[60:] / 1000], transform="level"), "in 1955Q1"),
        (cycle(recessions=series(NOISE)), "expected 1 in a recession"),
        (cycle(indicator=series(np.where(np.arange(120) == 50, np.nan, NOISE))), "for 1952Q3"),
        (cycle(indicator=series(np.ones(120))), "the data are constant"),
        (inflation(3 + 0.1 * NOISE.cumsum()), "not clear that these are levels"),
        (inflation(LEVELS[:10]), "too little data"),
        (inflation(1.01 ** np.arange(80)), "the data are constant"),
        (inflation(cycle=known_cycle(np.full(120, 0.2))), "never varies"),
        (inflation(cycle=known_cycle(np.full(120, 20.0))), "expected probabilities"),
        (inflation(start=1960, cycle=known_cycle(np.linspace(0, 1, 40))), "covers none"),
        (inflation(series={"dates": ["2000-01-01"], "values": [True]}), r"series.values\[0\]"),
        (inflation(series={"dates": ["2000-01-01"], "values": [np.nan]}), r"series.values\[0\]"),
        (inflation(series={"dates": ["2000-01-01"], "values": []}), "one for each of the 1 dates"),
        (dated("2000-04-01", "2000-01-01"), "dates must increase"),
        (dated("2000-01-01", "2000-04-01", "2000-06-30", "2000-07-01", "2000-10-01"), "in 2000Q2"),
        (fiscal(unit="million"), "cannot be right; check the unit"),
        (fiscal(basis=None), "interest: required"),
        (fiscal(gdp=None), "gdp: required"),
        (fiscal(gdp={"series": series(LEVELS), "unit": "billion"}), "gdp.per: required"),
        (fiscal(LEVELS / 50), "the data are constant"),
        (fiscal(interest={"series": series(-2 + NOISE), "unit": "percent_of_gdp"}), "positive"),
        (cir(RATES[:10]), "too little data: 10 usable"),
        (cir(np.tile(RATES[0], (60, 1))), "the data are constant"),
        (cir(100 * RATES), r"curves.rates\[0\]\[0\]: expected a fraction"),
        (cir(tenors=["3M", "10Y"]), "2 factors need at least 3 tenors"),
        (cir(tenors="3M,4Y,10Y"), "has no rates at 4Y"),
        (cir(tenors="short"), "expected a tenor such as"),
        (cir(cycle=known_cycle(np.linspace(0, 1, 10))), "quarters that the other fits cover"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_requests_name_the_cause(request_, expected):
    with pytest.raises(debtsim.InputError, match=expected):
        debtsim.fit(request_)
