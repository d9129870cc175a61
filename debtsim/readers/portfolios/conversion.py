"""Whether foreign lines' amounts are in their own currencies, or already in the home currency.

A request holds each in its own, so those that a file has converted are converted back.
"""

import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from debtsim.readers.conventions import AmountsIn
from debtsim.readers.headings import CURRENCIES, unaccented, words
from debtsim.readers.portfolios.book import figure
from debtsim.readers.tables.cells import listed
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import Portfolio

SETTLE = "say amounts_in: home_currency or own_currency, in the mapping or on a line of the file"

_MONEY = "(?:currenc(?:y|ies)|curr?|ccy|monnaie|devise|moneda|moeda|valuta|wahrung)"
_OWN = "original|origin[ae]?|own|loan|issue|denomination|contract|transaction|emission"
_HOME = "lo[ck]ale?|home|domestic|na[tcz]ionale?|base|reporting"
_HEADINGS: dict[AmountsIn, str] = {
    "own_currency": rf"\b(?:{_OWN}) ?{_MONEY}\b|\b{_MONEY} (?:of |de? )?(?:{_OWN})\b",
    "home_currency": (
        rf"\b(?:{_HOME}) ?{_MONEY}\b|\b{_MONEY} (?:{_HOME})\b|\b(?:lcu|lcy|landeswahrung"
        r"|hauswahrung|equiv\w*|converted|countervalue|contre ?valeur|contr[ao]valore?|gegenwert)\b"
    ),
}
# Names that several currencies share.
_NAMES = re.compile(
    r"[$¥₹₦₱₺₩₽]|\b(?:dollar|dolar|peso|franc|pound|shilling|rupee|dinar|dirham|riyal|rand|naira"
    r"|cedi|kwacha|yen|yuan|reai|sole|kron[eao]r?|zloty|forint|lira|baht|ringgit|rupiah|taka"
    r"|[ktu]?sh|rs|rp|rm|f?cfa)e?s?\b"
)


class Money(NamedTuple):
    home: str | None
    rates: dict[str, float]
    amounts_in: AmountsIn | None
    """None where the file does not say, and its amounts are taken in their own currencies."""

    def worth(self, code: str | None) -> float:
        """In home currency, of each unit that a line in `code` shows."""
        return 1.0 if self.amounts_in == "home_currency" else self.rates.get(code or "", 1.0)


def currencies_in(heading: str, codes: Collection[str | None] = ()) -> list[str]:
    """Those that it names. `codes` are known to be currencies, and count if in capitals."""
    usual = [CURRENCIES[word] for word in words(heading) if word in CURRENCIES]
    return usual or [
        code for code in re.findall(r"(?<![A-Z])[A-Z]{3}(?![A-Z])", heading) if code in codes
    ]


def heading_says(heading: str, codes: Collection[str | None] = ()) -> AmountsIn | None:
    """None if it says neither, or both."""
    text = " ".join(words(heading))
    said = {meant for meant, clue in _HEADINGS.items() if re.search(clue, text)}
    if currencies_in(heading, codes):
        said.add("home_currency")
    return said.pop() if len(said) == 1 else None


def names_some_money(heading: str) -> bool:
    """Whether it names a currency that may or may not be the home one, as `Balance ($)` does."""
    return bool(_NAMES.search(unaccented(heading).casefold().replace("_", " ")))


def convert_back(place: str, lines: Iterable[dict[str, Any]], money: Money) -> list[str]:
    """Puts securities, loans or classes into their own currencies, if they are valued at home."""
    abroad = [line for line in lines if line.get("currency")]
    codes, (home, rates, _) = sorted({line["currency"] for line in abroad}), money
    if money.amounts_in != "home_currency" or not abroad:
        return []
    if home is None:
        raise InputError(place, "its amounts are in the home currency; give --currency to name it")
    if unpriced := [code for code in codes if code not in rates]:
        raise InputError(
            place,
            f"its debt in {listed(unpriced)} is valued in {home}, but it has no exchange rate to "
            f"undo that; add a line with exchange_rate, {unpriced[0]} and the rate that was used",
        )
    for line in abroad:
        rate = rates[line["currency"]]
        for part in (line, *line.get("schedule", ())):
            if "amount" in part:
                part["amount"] /= rate
        for flow in line.keys() & {"principal", "interest"}:
            line[flow] = [amount / rate for amount in line[flow]]
    return [
        f"{place}: the amounts of its debt in {listed(codes)} are taken as already in {home}, "
        "and are not converted again (amounts_in)"
    ]


def conversion_warnings(place: str, portfolio: Portfolio, money: Money) -> list[str]:
    """Where nothing says, the sign of converting twice is foreign debt that dwarfs the rest."""
    if money.amounts_in or not money.rates:
        return []
    lines = [line for _, _, line in portfolio.lines()]
    at_home = sum(line.amount for line in lines if not line.currency)
    written = sum(line.amount for line in lines if line.currency)
    converted = portfolio.home_total() - at_home
    if not written <= 10 * at_home < converted:
        return []
    return [
        f"{place}: converting its foreign lines takes the debt from {figure(at_home + written)} "
        f"to {figure(at_home + converted)}; they may have been converted already, so {SETTLE}"
    ]
