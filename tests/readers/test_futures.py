"""Futures files, and the panel that a fit takes from them."""

from datetime import date, timedelta

import numpy as np
import pytest

import debtsim
from debtsim.estimators.futures import Futures, panel
from debtsim.estimators.request import Window
from debtsim.readers.series.futures import read_futures
from debtsim.simulator.errors import InputError
from tests.readers.samples import source
from tests.shared import shared_file

# May's contract is the first on its last day, 21 April, and June's is the first after it.
PRICES = """date,CL01,CL02,CL03
2020-04-17,18,25,29
2020-04-20,-37.5,20,26
2020-04-21,10,11.5,
2020-04-22,14,21,24
"""
CALENDAR = """contract,last_trade
April,2020-03-20
May,2020-04-21
June,2020-05-19
July,2020-06-22
August,2020-07-21
"""
DAYS = [[4, 32, 66], [1, 29, 63], [0, 28, 62], [27, 61, 90]]


def beside(heading, rows):
    more = [[f"{heading}{n}" for n in (1, 2, 3)], *rows]
    lines = zip(PRICES.splitlines(), more, strict=True)
    return "".join(f"{line},{','.join(map(str, cells))}\n" for line, cells in lines)


WITH_DAYS = beside("ttm_days_", DAYS)
WITH_DATES = beside(
    "expiry_",
    [
        [date(2020, 4, day) + timedelta(n) for n in row]
        for day, row in zip((17, 20, 21, 22), DAYS, strict=True)
    ],
)


def read(text, calendar=None):
    return read_futures(source(text), expiries=calendar and source(calendar))


def calendar_of(months):
    days = (date(year, month, 14) for year in (2019, 2020, 2021) for month in months)
    return "contract,expiry\n" + "".join(f"x,{day}\n" for day in days)


def newest_first(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *reversed(rows)])


@pytest.mark.parametrize(
    "files",
    [(PRICES, CALENDAR), (WITH_DAYS,), (WITH_DATES,), (newest_first(WITH_DATES),)],
)
def test_each_way_of_dating_the_contracts_gives_the_same_days(files):
    futures, warnings = read(*files)
    assert (futures.days, warnings) == (DAYS, [])
    assert futures.prices[1:3] == [[-37.5, 20, 26], [10, 11.5, None]]


def test_a_contract_is_known_by_its_number_and_not_its_place():
    futures, warnings = read("date,F3,volume 1,F1\n2020-04-17,29,9000,18\n", CALENDAR)
    assert (futures.prices, futures.days) == ([[18, 29]], [[4, 66]])
    assert "not read, being no contract's price: 'volume 1'" in warnings[0]


@pytest.mark.parametrize(
    ("text", "calendar", "message"),
    [
        (PRICES, None, "give a calendar with --expiries"),
        (PRICES, CALENDAR.replace("August,2020-07-21\n", ""), "too soon for contract 3"),
        (PRICES, CALENDAR.replace("2020-", "2021-"), "too late for the prices of 2020-04-17"),
        (PRICES, CALENDAR.replace("2020-05-19", ""), "last trading day"),
        (PRICES, calendar_of(range(1, 13)).replace("x,2020-05-14", ""), "is followed by"),
        (PRICES, CALENDAR.replace("contract", "product"), "one commodity's calendar"),
        (PRICES.replace("CL03", "NG03"), CALENDAR, "named unlike 'CL01'"),
        (PRICES.replace("CL03", "CL2"), CALENDAR, "a second column"),
        ("date,spot\n2020-04-17,18\n", CALENDAR, "a numbered column of prices"),
        (PRICES + "2020-04-22,15,21,24\n", CALENDAR, "of the same date"),
        (WITH_DAYS.replace("27,61", "61,27"), None, "2020-04-22, contract 2 expires no later"),
        (WITH_DAYS.replace("27,61", ",61"), None, "a price on 2020-04-22, but no expiry"),
        (WITH_DAYS.replace("27,61", "0.07,61"), None, "whole calendar days"),
        (WITH_DAYS.replace("ttm_days_3", "note"), None, "no column of days for contract 3"),
        (beside("days", [[2, 22, 46], [1, 21, 45], [0, 20, 44], [19, 43, 63]]), None, "by 3"),
        (WITH_DATES.replace("24,2020-05-19", "24,2020-04-21"), None, "on or after 2020-04-22"),
    ],
)
def test_what_would_misdate_or_misprice_a_contract_is_refused(text, calendar, message):
    with pytest.raises(InputError, match=message):
        read(text, calendar)


def test_an_uneven_calendar_passes_if_each_year_has_it():
    futures, warnings = read(PRICES, calendar_of([3, 5, 7, 9, 12]).replace("-12-14", "-12-20"))
    assert (futures.days[0], warnings) == ([27, 88, 150], [])
    assert not read(PRICES, calendar_of([1, 3, 5, 6, 7, 9, 11]))[1]
    assert "is followed by" in read(PRICES, calendar_of(range(1, 13)) + "x,2020-05-29")[1][0]


def test_a_return_follows_its_contract_through_a_roll_and_a_negative_price_is_a_gap():
    warnings = []
    found = panel(read(WITH_DAYS)[0], Window(), warnings, sampling="day")
    ratios = [[np.nan] * 3, [np.nan, 20 / 25, 26 / 29], [np.nan, 11.5 / 20, np.nan]]
    ratios.append([14 / 11.5, np.nan, np.nan])
    np.testing.assert_allclose(found.returns(), np.log(ratios))
    np.testing.assert_allclose(found.years[1], [np.nan, 29 / 365.25, 63 / 365.25])
    assert found.expiries[3, 0] == found.expiries[0, 1] == np.datetime64("2020-05-19")
    assert "price of -37.5 on 2020-04-20" in warnings[0]
    assert "1 of 12 prices are missing" in warnings[1]


def test_a_missing_month_is_a_gap_and_an_unfinished_one_is_left_out():
    days = [date(2021, 1, 1) + timedelta(n) for n in range(160)]
    days = [day for day in days if day.weekday() < 5 and not (day.month == 3 and day.day > 10)]
    futures = Futures(
        dates=days,
        prices=[[float(day.month)] for day in days],
        days=[[(date(2022, 1, 1) - day).days] for day in days],
    )
    warnings = []
    monthly = panel(futures, Window(), warnings, sampling="month_end")
    assert [day.day for day in monthly.dates] == [29, 26, 31, 30, 31]
    np.testing.assert_allclose(monthly.returns()[:, 0], np.log([np.nan, 2, np.nan, np.nan, 1.25]))
    daily = panel(futures, Window(), warnings, sampling="day")
    assert np.isnan(daily.returns()[daily.dates.index(date(2021, 4, 1)), 0])
    assert warnings == [
        "futures: no prices at the end of 2021-03",
        "futures: no prices between 2021-03-10 and 2021-04-01",
    ]


@pytest.mark.parametrize(
    ("prices", "calendar", "shape"),
    [
        ("wti-nearby-daily.csv", "wti-expiries.csv", (4531, 24)),
        ("gas-nearby-daily.csv", "gas-expiries.csv", (4571, 12)),
        ("corn-daily.csv", None, (3447, 6)),
    ],
)
def test_real_rolls_fall_on_the_right_day(prices, calendar, shape):
    folder = shared_file("data/commodities")
    futures = debtsim.load_futures(folder / prices, calendar and folder / calendar)
    found = panel(futures, Window(), [], sampling="day")
    assert found.log_prices.shape == shape
    # Neighbouring contracts move together, but the gaps between them differ.
    rolls = np.flatnonzero(found.expiries[1:, 1] > found.expiries[:-1, 1])
    followed = np.diff(found.returns()[1:][rolls, 2:5])
    by_column = np.diff(np.diff(found.log_prices, axis=0)[rolls, 2:5])
    assert np.nanmean(np.abs(followed)) < 0.75 * np.nanmean(np.abs(by_column))
