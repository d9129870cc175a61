"""A fitted block carries the date of its data, and a run says when that is far from `as_of`."""

import json
import warnings

import pytest

import debtsim
from debtsim.readers.documents import read_document
from debtsim.readers.source import Source
from debtsim.runs.examples import BACKTEST, MODEL, SIMULATION, STRESS_TEST, TODAY, WHOLE_BOOK
from debtsim.runs.examples import PRICE_INDEX as PRICES
from debtsim.runs.examples import PRICES as FUTURES
from tests.builders import changed
from tests.shared import ROOT, shared_file

FEW = SIMULATION | {"paths": 500, "horizon_years": 2}  # as of 2025-12-31
START = {"growth": [0.0], "probabilities": [0.6, 0.4]}
OLD, LATE, AHEAD = "2015-06-30", "2024-12-31", "2027-06-30"
_WORDS = ("was fitted to data", "age is unknown", ".today is of", "the portfolio's bills")


def about_age(result):
    return [text for text in result.warnings if any(words in text for words in _WORDS)]


def said(changes, request=FEW, run=debtsim.simulate):
    return about_age(run(changed(request, changes)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model.inflation.data_end": "2025-06-30"}, None),
        ({"model.inflation.data_end": LATE}, "365 days before as_of, and starts from inflation"),
        ({"model.inflation.data_end": AHEAD}, "546 days after as_of, and starts from"),
        ({"model.cycle.data_end": LATE}, None),
        ({"model.cycle.data_end": LATE, "model.cycle.start": START}, "start: null"),
        ({"model.cycle.data_end": OLD}, "11 years before as_of, so its parameters"),
        ({"model.cycle.data_end": AHEAD}, "hindsight"),
        ({"model.cycle.start": START}, "in a recession as 60%"),
        ({"model.fiscal.data_end": LATE}, None),
        ({"model.fiscal.data_end": LATE, "model.fiscal.plan": ...}, "give the budget's `plan`"),
        ({"model.curve.data_end": LATE}, None),
        ({"model.curve.today.date": "2025-11-30"}, None),
        ({"model.curve.today.date": "2025-09-30"}, "92 days before as_of, so the run starts"),
        ({"model.curve.today.rates": [0.004] * 3}, "bills yield 2.10%"),
        ({"model.curve.today": TODAY | {"rates": [0.004] * 3, "date": "2025-12-31"}}, None),
        (
            {"model.curve": {"preset": "bolder-2002-cir", "data_end": "2025-09-30"}},
            "starts from the curve as it was then",
        ),
    ],
)
def test_what_is_old_and_what_has_been_refreshed(changes, words):
    found = said(changes)
    assert len(found) == bool(words)
    block = ".".join(next(iter(changes)).split(".")[:2])
    assert all(text.startswith(block) and words in text for text in found)


def test_foreign_curves_exchange_rates_and_commodities():
    oil = {"currency": "EUR", "exposure": 0.1, "prices": changed(FUTURES, {"today.date": LATE})}
    changes = {
        "model.currencies.USD.curve": changed(MODEL["curve"], {"today.date": LATE}),
        "model.currencies.USD.exchange_rate.data_end": OLD,
        "model.commodities": {"oil": oil},
        "paths": 200,
    }
    assert [text.split()[0] for text in said(changes, WHOLE_BOOK)] == [
        "model.currencies.USD.curve.today",
        "model.currencies.USD.exchange_rate",
        "model.commodities.oil.prices.today",
    ]


@pytest.mark.parametrize("run", [debtsim.simulate, debtsim.frontier])
def test_a_rival_is_named_once(run):
    changes = {
        "model.fiscal.data_end": OLD,
        "models": {"old": {"inflation": MODEL["inflation"] | {"data_end": OLD}}},
        "frontier": {"points": 2, "worst_over_models": True},
    }
    own, rival = said(changes, run=run)
    assert own.startswith("model.fiscal ")
    assert rival.startswith("Under 'old': model.inflation ")


@pytest.mark.parametrize("run", [debtsim.sweep, debtsim.stress_test])
def test_analyses_warn_too(run):
    changes = {
        "sweep": {"fields": [{"field": "model.fiscal.plan", "values": [-0.02, 0]}]},
        "stress_test": STRESS_TEST["stress_test"],
    }
    assert len(said(changes | {"model.cycle.data_end": OLD}, run=run)) == 1


def test_a_fit_is_dated_by_the_last_quarter_that_it_could_use():
    shorter = {field: figures[:-8] for field, figures in PRICES.items()}
    shorter["values"] = [100 + i for i in range(len(shorter["dates"]))]
    for more, end in [({}, "2025-12-31"), ({"real": shorter}, "2023-12-31")]:
        fit = debtsim.fit({"kind": "inflation", "series": PRICES} | more)
        assert json.loads(json.dumps(fit.model.model_dump()))["data_end"] == end


def test_a_backtests_old_fits_are_not_stale():
    result = debtsim.backtest(BACKTEST | {"paths": 200})
    assert result.refits
    assert not any(about_age(each) for each in (result, *result.refits))


def test_a_model_of_2015_with_no_dates_under_the_book_of_2026(tmp_path):
    path = ROOT / "tests" / "cases" / "canada-stale-model.yaml"
    assert "data_end" not in str(read_document(Source.from_path(path)))
    curve = tmp_path / "curve.csv"
    curve.write_text("date,3M,10Y,30Y\n2026-09-08,2.3,3.45,3.85\n")

    def run(**files):
        book = shared_file("data/portfolios/canada-2026-09.csv")
        with warnings.catch_warnings(action="ignore"):
            request = debtsim.load_request(path, portfolio=book, **files)
        return about_age(debtsim.simulate(request.model_copy(update={"paths": 200})))

    cycle, rates = run()
    assert "2026-09-08 is in a recession as 58%" in cycle
    assert "the 3M rate on 2026-09-08 is 0.37%" in rates
    assert "3M rate" not in run(curve=curve)[1]
