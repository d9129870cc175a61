import io
from datetime import date

import numpy as np
import pandas as pd
import pytest

from debtsim.readers.options import NO_OPTIONS
from debtsim.readers.requests import with_curve
from debtsim.simulator import limits
from debtsim.simulator.grid import tenor_years
from tests.readers.offices import SVENSSON
from tests.readers.samples import CURVES, curves, refusal, source, warned
from tests.shared import shared_file

RATES = [[0.0542, 0.0473, 0.0399], [0.0545, 0.0501, 0.0425]]
HEAD, JANUARY, FEBRUARY = CURVES.splitlines(keepends=True)


@pytest.mark.parametrize(
    ("name", "how", "dates", "months"),
    [
        ("canada-zero-monthly.csv", {}, "%Y-%m-%d", range(3, 361, 3)),
        ("euro-spot-daily.csv", {}, "%d/%m/%Y", range(360, 0, -12)),
        ("us-liu-wu-zero-monthly.csv", {"skiprows": 8}, "%Y%m", range(1, 361)),
        (
            "us-fama-bliss-1970-2000.txt",
            {"sep": r"\s+"},
            "%Y%m%d",
            [1, *range(3, 25, 3), 30, *range(36, 121, 12)],
        ),
        (
            "us-treasury-par-daily.csv",
            {},
            "%m/%d/%Y",
            [1, 2, 3, 6, 12, 24, 36, 60, 84, 120, 240, 360],
        ),
    ],
)
def test_published_files_against_pandas(name, how, dates, months):
    path = shared_file(f"data/curves/{name}")
    table = pd.read_csv(path, index_col=0, skipinitialspace=True, **how).dropna(how="all")
    table.index = pd.to_datetime(table.index.astype(str), format=dates)
    if dates == "%Y%m":
        table.index += pd.offsets.MonthEnd()
    table.columns = list(months)
    table = table.sort_index().sort_index(axis=1)

    history = curves(path.read_bytes())
    assert history.dates == list(table.index.date)
    assert [12 * tenor_years(tenor) for tenor in history.tenors] == pytest.approx(sorted(months))
    np.testing.assert_allclose(history.rates, table.to_numpy(float) / 100, rtol=0, atol=1e-13)


def test_svensson_parameters_give_the_federal_reserves_own_yields():
    history = curves(SVENSSON)
    reading = history.on()
    rates = dict(zip(reading.tenors, reading.rates, strict=True))
    published = {"1Y": 3.5756, "2Y": 3.554, "5Y": 3.7053, "10Y": 4.2079, "30Y": 4.8885}
    assert {t: 100 * rates[t] for t in published} == pytest.approx(published, abs=1e-4)
    assert (reading.stated_type, reading.stated_compounding) == ("zero", "continuous")
    assert warned(history, "no rates on 2026-03-05")
    # Three terms, at τ = τ₁: 8 − 2(1 − 1/e) + (1 − 2/e).
    assert history.on(date(1975, 6, 30)).rates[5] == pytest.approx(0.07)
    assert "column 'TAU2'" in refusal(curves, SVENSSON.replace("14.4318194852304", "0"))


def test_what_a_file_says_of_its_rates_outranks_the_old_today():
    today = {"tenors": ["1Y"], "rates": [0.04], "type": "par", "compounding": "semiannual"}
    request = {"as_of": "2026-03-06", "model": {"curve": {"kind": "cir", "today": today}}}
    read = with_curve(request, source(SVENSSON), NO_OPTIONS, None, None)[0]["model"]["curve"]
    assert (read["today"]["type"], read["today"]["compounding"]) == ("zero", "continuous")


def test_svensson_curves_are_close_to_liu_and_wus():
    """The two smooth the same bonds in different ways, so they differ by some basis points."""
    ours, theirs = (
        curves(shared_file(f"data/curves/us-{name}.csv").read_bytes())
        for name in ("gsw-svensson-parameters", "liu-wu-zero-monthly")
    )
    assert len(ours.dates) == 301
    rows = [theirs.dates.index(day) for day in ours.dates]
    for tenor in ("1Y", "5Y", "10Y"):
        other = theirs.rates[rows, theirs.tenors.index(tenor)]
        assert np.abs(ours.rates[:, ours.tenors.index(tenor)] - other).mean() < 0.001


BASIS_POINTS = "2024-01-31,542,473,399\n2024-02-29,545,501,425\n"
SAVED = {
    "plain": CURVES,
    "utf-16": CURVES.encode("utf-16"),
    "newest first": HEAD + FEBRUARY + JANUARY,
    "joined": CURVES + CURVES.upper(),
    "two headings": CURVES.replace(HEAD, HEAD + "Day,3 months,12 months,10 years\n"),
    "dates last": "10Y,1Y,3M,\n3.99,4.73,5.42,2024-01-31\n4.25,5.01,5.45,2024-02-29\n",
    "spaces": CURVES.replace(",", " "),
    "continental": CURVES.replace(",", ";").replace(".", ","),
    "months": CURVES.replace("-01-31", "01").replace("-02-29", "02"),
    "words": CURVES.replace("3M,1Y,10Y", "3 Mo,12 months,10-year"),
    "fred": CURVES.replace("Date,3M,1Y,10Y", "observation_date,DGS3MO,DGS1,DGS10"),
    "bare months": CURVES.replace("3M,1Y,10Y", "3,12,120"),
    "average": CURVES + "Average,5.4,4.9,4.1\n",
    "fractions": HEAD + "2024-01-31,.0542,.0473,.0399\n2024-02-29,.0545,.0501,.0425",
    "basis points in a title": "In basis points\n" + HEAD + BASIS_POINTS,
    "basis points in a row": HEAD + ",bp,bp,bp\n" + BASIS_POINTS,
}


@pytest.mark.parametrize("how", SAVED)
def test_however_it_is_saved(how):
    history = curves(SAVED[how])
    assert history.dates == [date(2024, 1, 31), date(2024, 2, 29)]
    assert (history.tenors, history.rates.tolist()) == (["3M", "1Y", "10Y"], RATES)


LOW = HEAD + "2020-06-30,-0.1,0.05,0.2\n"


@pytest.mark.parametrize(
    ("file", "unit"),
    [
        (LOW, "percent"),
        ("Yields in per cent\n" + LOW, None),
        (LOW.replace("3M", "3M (%)"), None),
        (LOW.replace(HEAD, HEAD + ",%,%,%\n"), None),
        (HEAD + "2020-06-30,-0.1%,5bp,0.2%", None),
    ],
)
def test_low_rates_in_per_cent(file, unit):
    assert curves(file, rate_unit=unit).on().rates == [-0.001, 0.0005, 0.002]


@pytest.mark.parametrize(
    ("unit", "tenors"), [("months", ["1M", "2M", "1Y"]), ("years", ["1Y", "2Y", "12Y"])]
)
def test_tenor_unit(unit, tenors):
    assert curves(CURVES.replace("3M,1Y,10Y", "1,2,12"), tenor_unit=unit).tenors == tenors


@pytest.mark.parametrize(
    ("day", "row"),
    [(date(2024, 1, 31), 0), (date(2024, 2, 28), 0), (date(2024, 2, 29), 1), (None, 1)],
)
def test_the_last_curve_on_or_before(day, row):
    reading = curves(CURVES).on(day)
    assert (reading.rates, reading.warnings) == (RATES[row], [])


def test_no_curve_is_taken_from_the_future():
    assert "runs from 2024-01-31" in refusal(curves(CURVES).on, date(2024, 1, 30))


@pytest.mark.parametrize("gap", ["", "ND", ".", "#N/A", "-99.99"])
def test_a_gap_is_left_out(gap):
    reading = curves(CURVES.replace("5.01", gap)).on()
    assert (reading.tenors, reading.rates) == (["3M", "10Y"], [0.0545, 0.0425])
    assert warned(reading, "no rate on 2024-02-29 for 1Y")


@pytest.mark.parametrize(
    ("title", "stated"),
    [
        ("Continuously-compounded zero-coupon yields", ("zero", "continuous")),
        ("Par yields with semi-annual compounding", ("par", "semiannual")),
        ("Yields", (None, None)),
    ],
)
def test_what_titles_state(title, stated):
    history = curves(f"{title}\n{CURVES}")
    assert (history.stated_type, history.stated_compounding) == stated


@pytest.mark.parametrize(
    ("file", "warning"),
    [
        (HEAD + JANUARY, "44 days older"),
        (CURVES.replace("5.01", "50.1"), "50.10% at 1Y"),
        (CURVES + "2024-03-01,.054,.05,.042", "same unit"),
        (CURVES + "2024-03-01,,,", "no rates on 2024-03-01"),
        (SAVED["fractions"], "read as fractions"),
        (CURVES.replace("1Y", "ON"), "columns not read"),
        ("Forward rates\n" + CURVES, "mentions forward rates"),
    ],
)
def test_doubts_are_warnings(file, warning):
    assert warned(curves(file).on(date(2024, 3, 15)), warning)


@pytest.mark.parametrize(
    ("file", "place", "words"),
    [
        (HEAD + "2020-06-30,0.1,0.2,0.6", "row 2, column '10Y'", "0.6% or 60%"),
        (HEAD + BASIS_POINTS, "row 2, column '3M'", "below 100%"),
        (CURVES.replace("5.01", "about 5"), "row 3, column '1Y'", "a rate"),
        (CURVES.replace("02-29", "02-30"), "row 3, column 'Date'", "a date"),
        (CURVES.replace("2024-02-29", ""), "row 3, column 'Date'", "the date"),
        (HEAD + "01/02/2024,5,4,3", "row 2, column 'Date'", "--date-order"),
        (CURVES + FEBRUARY.replace("5.01", "5.1"), "row 4, column '1Y'", "row 3"),
        (CURVES.replace("3M", "12M"), "row 2, column '1Y'", "'12M'"),
        (CURVES.replace("3M,1Y,10Y", "1,2,12"), "row 1, column '1'", "--tenor-unit"),
        (CURVES.replace("10Y", "101Y"), "row 1, column '101Y'", "100 years"),
        (CURVES.replace(",5.01", "").replace(",", " "), "row 3", "4 cells"),
        (CURVES + "Date,1Y,10Y\n2024-03-01,5.0,4.2", "row 4", "second header"),
        (CURVES + "2024-03-01;5.4;5.0;4.2", "row 4", "separate cells"),
        (CURVES.replace("3M,1Y", "3M (bp),1Y (%)"), "row 1", "one unit"),
    ],
)
def test_refusals_name_the_place(file, place, words):
    message = refusal(curves, file)
    assert message.startswith(f"f, {place}: ")
    assert words in message


def test_the_limit_on_tenors(monkeypatch):
    monkeypatch.setattr(limits, "CURVE_TENORS", 2)
    assert refusal(curves, CURVES) == "f: 3 tenors; the limit is 2"


def test_tenors_in_days():
    history = curves("date,1d,28-day,30 days,91-Day,180d,364 days,365D\n2024-01-31" + ",5" * 7)
    assert history.tenors == ["4W", "1M", "3M", "6M", "1Y"]
    assert warned(history, "not being tenors such as 3M: '1d'")


def test_a_row_for_each_tenor_gives_the_same_history():
    wide = pd.read_csv(io.StringIO(CURVES))
    listed = wide.melt(wide.columns[0], var_name="Tenor", value_name="Yield")
    history = curves(listed.drop(index=0).iloc[::-1].to_csv(index=False))
    assert (history.dates, history.tenors) == (curves(CURVES).dates, curves(CURVES).tenors)
    np.testing.assert_allclose(history.rates, [[np.nan, *RATES[0][1:]], RATES[1]])


def test_a_lone_curve_with_no_date_is_taken_as_of_the_request():
    text = "Maturity (years),Zero rate (%)\n0.25,0.2\n10,0.9\nSource: our desk,\n"
    request = {"as_of": "2024-03-31", "model": {"curve": {"kind": "cir"}}}
    filled, warnings = with_curve(request, source(text), NO_OPTIONS, None, "annual")
    today = {"tenors": ["3M", "10Y"], "type": "zero", "compounding": "annual"}
    assert filled["model"]["curve"]["today"] == today | {
        "rates": pytest.approx([0.002, 0.009]),
        "date": date(2024, 3, 31),
    }
    assert any("taken as of 2024-03-31" in warning for warning in warnings)
    assert "it has no date" in refusal(curves, text)
    assert warned(curves("date,tenor,yield,\n2024-01-31,3M,5.1,5.2\n"), "having no heading: D")


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        ("3M,5\n91 days,5.1", "row 3, column 'tenor': the same tenor as row 2"),
        ("3M,5\nlong,5.1", "row 3, column 'tenor': expected a tenor such as"),
        ("3,5\n10,5.1", "--tenor-unit"),
        ("3M,5\n10Y;5.1", "row 3: expected separate cells"),
    ],
)
def test_a_bad_row_of_a_listed_curve_is_named(rows, problem):
    assert problem in refusal(curves, f"tenor,rate\n{rows}\n")
