"""Whatever is done to a file, it is read to finite figures or refused with an InputError."""

import json
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest
import yaml

from debtsim.readers.calibration import read_calibration
from debtsim.readers.column_mapping import ColumnMapping
from debtsim.readers.portfolios.mapping import read_mapping
from debtsim.readers.portfolios.reader import indicators_of, stated_in_full
from debtsim.readers.series.futures import read_futures
from debtsim.readers.series.reader import read_series
from debtsim.readers.spellings import respelt
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import SimulationRequest, validate
from tests.builders import bolder
from tests.readers import offices
from tests.readers import test_futures as futures
from tests.readers.other_workbooks import WRITERS
from tests.readers.samples import (
    CURVES,
    LOANS,
    STATEMENT,
    TEMPLATE,
    YEARLY,
    curves,
    document,
    portfolio,
    source,
)
from tests.readers.test_loans import BLOCKS, DOWN
from tests.readers.test_mapping import MAPPING

SEED = 1
ROUNDS = int(os.environ.get("DEBTSIM_FUZZ_FILES", 100))

PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"' .-%#*&:[]{}0\x00\xff"),
    *b"null nan inf 1e308 1e999 -1 99999 9999-12-31 01/02/03 Total cash bp 0M <<".split(),
    *b"loan instalment USD #N/A 2026 1800-01-01 2699-12-31 1e-300 interest ISIN </Data>".split(),
    *(text.encode() for text in ("", "²", "٣", "\u2028", "\u200b", "9" * 400)),
]


def mutated(text, rng):
    parts = re.split(rb'([,;"\n ])', text.encode())
    for _ in range(rng.randint(1, 3)):
        i, new = rng.randrange(len(parts)), rng.choice(rng.choice([PIECES, parts]))
        parts[i : i + rng.choice([0, 1, 1, 1, 5, 1000])] = [new]
    return b"".join(parts)


def check_portfolio(data, **options):
    reading = portfolio(data, **options)
    book = reading.portfolio
    assert all(0 <= line.amount < 1e24 for _, _, line in book.lines())
    assert all(max(abs(s.coupon or 0), abs(s.spread)) < 1 for s in book.securities)
    stated_in_full(source(data), reading)
    assert np.isfinite(indicators_of(reading).total)


def check_mapped(data):
    check_portfolio(data, mapping=validate(ColumnMapping, MAPPING))


def check_curves(data):
    assert (np.abs(curves(data).on().rates) < 1).all()


def check_series(data):
    values = read_series(source(data))[0].values
    assert np.isfinite([value for value in values if value is not None]).all()


def check_request(data):
    validate(SimulationRequest, respelt(document(data), SimulationRequest))


def check_mapping(data):
    read_mapping(source(data))


def check_calibration(data):
    read_calibration(source(data), lambda name: source(CURVES if "curve" in name else SERIES))


def check_expiries(data):
    read_futures(source(futures.PRICES), expiries=source(data))


SERIES = "date,value\n2020Q1,1.5\n2020Q2,-0.25\n2020Q3,NA\n2020Q4,2\n"
CALIBRATION = """end: 2020Q4
cycle: {file: gdp, column: value, measure: nominal}
curve: {file: curves, curve_type: zero, compounding: continuous}
fiscal:
  balance: {file: balance, unit: million, per: year}
  gdp: {file: gdp, unit: million, per: year}
  basis: primary
"""
SAMPLES = {
    "plain": (check_portfolio, TEMPLATE + "Total,,56550.5,,,\n"),
    "loans": (check_portfolio, LOANS),
    "yearly": (check_portfolio, YEARLY),
    "yearly blocks": (check_portfolio, "unit,one\nexchange_rate,USD,2\n" + BLOCKS),
    "yearly down": (check_portfolio, "unit,one\nexchange_rate,USD,2\n" + DOWN),
    "statement": (check_portfolio, STATEMENT),
    "gilts xml": (check_portfolio, offices.GILTS_XML),
    "gilts sheet": (check_portfolio, offices.GILTS_SHEET),
    "canada": (check_portfolio, offices.CANADA),
    "france": (check_portfolio, "as_of;2026-09-11\n" + offices.FRANCE),
    "germany": (check_portfolio, "unit;one\n" + offices.GERMANY),
    "unknown": (check_portfolio, offices.UNKNOWN),
    "mapped": (check_mapped, "as_of;2025-12-31\n" + offices.UNKNOWN),
    "mapping": (check_mapping, yaml.safe_dump(MAPPING)),
    "curves": (check_curves, CURVES),
    "svensson": (check_curves, offices.SVENSSON),
    "series": (check_series, SERIES),
    "futures": (lambda data: read_futures(source(data)), futures.WITH_DAYS),
    "dated futures": (lambda data: read_futures(source(data)), futures.WITH_DATES),
    "expiries": (check_expiries, futures.CALENDAR),
    "calibration": (check_calibration, CALIBRATION),
    "yaml": (document, "a: &x {b: 1, c: [0.5, 2]}\nd:\n  <<: *x\n  e: 'f' # g\n"),
    "yaml request": (check_request, yaml.safe_dump(bolder(), default_flow_style=None)),
    "json request": (check_request, json.dumps(bolder())),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_only_input_errors_escape(name):
    (check, text), rng = SAMPLES[name], random.Random(SEED)
    if name != "unknown":
        check(text.encode())  # or no change would get past the first check
    for _ in range(ROUNDS):
        with suppress(InputError):
            check(mutated(text, rng))


@pytest.mark.parametrize("write", WRITERS)
def test_damaged_workbooks(write):
    rng = random.Random(SEED)
    whole = write([["kind", "amount", "coupon", "maturity"], ["fixed", 5, "4%", "2030-05-15"]])
    for _ in range(ROUNDS // 50):
        data = bytearray(whole[: rng.choice([None, None, rng.randrange(8, len(whole))])])
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(4, len(data))] = rng.randrange(256)
        with suppress(InputError):
            check_portfolio(bytes(data))
