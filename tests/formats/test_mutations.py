"""Whatever is done to a file, it is read to finite figures or refused with an InputError."""

import random
import re
from contextlib import suppress

import numpy as np
import pytest

from simulator.errors import InputError
from tests.formats.samples import CURVES, STATEMENT, TEMPLATE, curves, document, lines, portfolio

PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"' .-%#*&:[]{}0\x00\xff"),
    *b"null nan inf 1e308 1e999 -1 99999 9999-12-31 01/02/03 Total cash bp 0M <<".split(),
    *(text.encode() for text in ("", "²", "٣", "\u2028", "\u200b", "9" * 400)),
]


def mutated(text, rng):
    parts = re.split(rb"([,\n ])", text.encode())
    for _ in range(rng.randint(1, 3)):
        i, new = rng.randrange(len(parts)), rng.choice(rng.choice([PIECES, parts]))
        parts[i : i + rng.choice([0, 1, 1, 1, 5, 1000])] = [new]
    return b"".join(parts)


def check_portfolio(data):
    for _, amount, coupon, _, spread in lines(portfolio(data)):
        assert np.isfinite(amount)
        assert max(abs(coupon or 0), abs(spread)) < 1


def check_curves(data):
    assert (np.abs(curves(data).on().rates) < 1).all()


@pytest.mark.parametrize(
    ("check", "text"),
    [
        (check_portfolio, TEMPLATE + "Total,,56550.5,,,\n"),
        (check_portfolio, STATEMENT),
        (check_curves, CURVES),
        (document, "a: &x {b: 1, c: [0.5, 2]}\nd:\n  <<: *x\n  e: 'f' # g\n"),
        (document, '{"a": {"b": 1, "c": [0.5, 2]},\n "d": "e"}'),
    ],
    ids=["plain", "statement", "curves", "yaml", "json"],
)
def test_only_input_errors_escape(check, text):
    rng = random.Random(1)
    for _ in range(600):
        with suppress(InputError):
            check(mutated(text, rng))
