"""A stand-in for each file that the manual names: real data cut short, or a few made-up rows."""

import functools
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import debtsim
from tests.manual_pages import blocks
from tests.shared import shared_file

_REAL = {
    "STATEMENT.csv": "portfolios/us-mspd-2023-08.csv",
    "prices.csv": "macro/CPIAUCSL.csv",
    "cpi.csv": "macro/CPIAUCSL.csv",
    "CFNAI.csv": "macro/CFNAI.csv",
    "canada-zero-monthly.csv": "curves/canada-zero-monthly.csv",
    "expiries.csv": "commodities/wti-expiries.csv",
    "wti-expiries.csv": "commodities/wti-expiries.csv",
    "gas-expiries.csv": "commodities/gas-expiries.csv",
    "gas-nearby-daily.csv": "commodities/gas-nearby-daily.csv",
    "fama-french.csv": "consumption/fama-french-factors.csv",
    "nondurables.csv": "consumption/DNDGRA3M086SBEA.csv",
    "services.csv": "consumption/DSERRA3M086SBEA.csv",
    "population.csv": "consumption/POPTHM.csv",
}
_REGISTER = pd.DataFrame(
    {
        "Reference": ["A", "B"],
        "Category": ["Treasury bond", "T-Bill 91 days"],
        "Balance": [5000, 800],
        "Final payment": ["2034-10-15", "2026-12-15"],
        "Interest rate": ["3%", "2%"],
    }
)


def _table(name):
    return pd.read_csv(shared_file(f"data/{name}"), index_col=0).rename_axis("date")


def _series(name):
    return _table(name).iloc[:, 0]


@functools.cache
def _curves():
    with warnings.catch_warnings(action="ignore"):
        read = debtsim.load_curves(shared_file("data/curves/us-liu-wu-zero-monthly.csv"))
    dates = pd.DatetimeIndex(read.dates, name="date")
    table = pd.DataFrame(read.rates, dates, read.tenors, dtype=float)
    return 100 * table.loc["1990":, ["3M", "6M", "1Y", "2Y", "5Y", "10Y", "30Y"]]


def _gdp():
    return pd.DataFrame({"real": _series("macro/GDPC1.csv"), "nominal": _series("macro/GDP.csv")})


def _accounts():
    surplus = _series("fiscal/MTSDS133FMS.csv")
    interest = _series("fiscal/A091RC1Q027SBEA.csv").reindex(surplus.index).ffill()
    return pd.DataFrame({"surplus": surplus, "interest": interest * 1000 / 12})


def _noise(*columns):
    months = pd.date_range("2005-01", periods=144, freq="ME", name="date")
    return pd.DataFrame(np.random.default_rng(0).normal(size=(144, len(columns))), months, columns)


def _walks(*columns):
    return 50 * np.exp(0.03 * _noise(*columns).cumsum())


def _returns():
    return (returns := _noise("bonds", "oil", "m")).assign(m=1 + 0.05 * returns["m"])


_TABLES = {
    **dict.fromkeys(
        ["curves.csv", "CURVES.csv", "yields.csv"],
        lambda: _curves().loc["1999":"2023-08"],
    ),
    "us-curves.csv": lambda: _curves().loc[:"2010"],
    "new-month.csv": lambda: _curves().loc["2023-08":"2023-09"],
    "history.csv": lambda: _curves().loc["2012":],
    "bills.csv": lambda: _curves()["3M"],
    "gdp.csv": _gdp,
    "accounts.csv": _accounts,
    "macro.csv": lambda: _table("macro/fred-md-2026-01.csv")["INDPRO"],
    "wti.csv": lambda: _table("commodities/wti-nearby-daily.csv").loc["2007":"2011"].iloc[:, :9],
    "crude.csv": lambda: _table("commodities/wti-nearby-daily.csv").loc[:"2013"].iloc[:, :3],
    "rates.csv": lambda: _walks("USD", "GBP"),
    "commodities.csv": lambda: _walks("Crude oil", "Copper"),
    "exports.csv": lambda: pd.Series({"Crude oil": 70, "Copper": 30}, name="weight").rename_axis(
        "name"
    ),
    "mine.csv": _returns,
    "register.csv": lambda: _REGISTER.set_index("Reference"),
}


def _cycle(path):
    provide("gdp.csv")
    series = debtsim.load_series("gdp.csv", column="real")
    asked = {"kind": "cycle", "series": series, "end": "2019", "lags": 0, "starts": 3}
    path.write_text(debtsim.fit(asked).model_dump_json())


def _calibration(path):
    """The one that the page on fitting shows."""
    [text] = [b.text for b in blocks("docs/fitting.md") if b.language == "yaml"]
    provide(text)
    path.write_text(text)


_OTHERS = {
    "DEBT.xlsx": lambda path: _REGISTER.to_excel(path, index=False),
    "cycle.json": _cycle,
    "calibration.yaml": _calibration,
}


def provide(text):
    """Puts those that `text` names, and that are not there yet, in the working folder."""
    for name in sorted({*re.findall(r"[\w.-]+", text)}):
        if (path := Path(name)).exists():
            continue
        if name in _REAL:
            shutil.copy(shared_file(f"data/{_REAL[name]}"), path)
        elif name in _TABLES:
            _TABLES[name]().to_csv(path)
        elif name in _OTHERS:
            _OTHERS[name](path)
