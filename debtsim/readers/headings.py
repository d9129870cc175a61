"""Column headings, and the units that they name: `Amount (EUR millions)`, `spread_bp`."""

import difflib
import re
import unicodedata
from functools import lru_cache
from typing import Literal

from debtsim.readers.conventions import BASIS_POINTS, PER_CENT
from debtsim.simulator.request.fields import Unit

_UNIT_WORDS: dict[Unit, str] = {
    "one": "one ones units",
    "thousand": "thousand thousands k 000 000s",
    "million": "million millions m mn mln mm mio",
    "billion": "billion billions bn bln",
}
UNITS = {word: unit for unit, spellings in _UNIT_WORDS.items() for word in spellings.split()}

# Only these are told from other words in a heading. The `currency` column takes any code.
_CODES = (
    "usd eur gbp jpy cny cad aud nzd chf sek nok dkk pln czk huf ron try uah inr idr krw myr php "
    "thb vnd pkr bdt lkr sgd hkd brl mxn ars clp cop pen zar ngn kes ghs egp mad xof xaf ils sar"
)
CURRENCIES = {code: code.upper() for code in _CODES.split()}
CURRENCIES |= {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "sterling": "GBP"}

FILLERS = {"in", "of"}

RATE_UNITS = {
    **dict.fromkeys(["%", "percent", "percentage", "pct"], PER_CENT),
    **dict.fromkeys(["bp", "bps"], BASIS_POINTS),
    **dict.fromkeys(["fraction", "fractions", "decimal", "decimals"], 1.0),
}


def unaccented(text: str, form: Literal["NFD", "NFKD"] = "NFKD") -> str:
    """NFKD also makes plain digits of raised ones, which would join a footnote to a figure."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize(form, text))


def words(text: str) -> list[str]:
    """The same for `As of`, `as_of`, `AS-OF` and `asOf`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unaccented(text[:1000]))
    text = re.sub(r"per[ _]cent", "percent", text.casefold())
    text = re.sub(r"\bu\.?s\.? ?(?:\$|dollars?)", "usd ", text)
    return re.findall(r"[^\W_]+|[%€£]", re.sub(r"basis[ _]points?", "bp", text))


@lru_cache(maxsize=8192)
def _key(text: str) -> str:
    return "".join(words(text))


def key(text: str) -> str:
    return _key(text[:1000])


def lacked(heading: str, header: list[str]) -> str:
    """A missing heading in a message, with any that looks like a slip for it."""
    by_key = {key(other): other for other in header}
    close = difflib.get_close_matches(key(heading), by_key, n=1, cutoff=0.8)
    return f"{heading!r} (is it {by_key[close[0]]!r}?)" if close else repr(heading)
