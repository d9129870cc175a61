"""A column mapping to suggest for an unknown layout. It is never used until the user gives it."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import yaml

from debtsim.readers.headings import key
from debtsim.readers.options import ReadOptions
from debtsim.readers.portfolios.conversion import heading_says, names_some_money
from debtsim.readers.portfolios.plain_header import (
    KINDS,
    NOT_OWED,
    ONCE_OWED,
    RATE_TYPES,
    REPAYMENTS,
    by_spelling,
    field_of,
    heading_has,
)
from debtsim.readers.portfolios.totals import TOTAL
from debtsim.readers.source import Source
from debtsim.readers.tables.cells import Cell, is_missing, is_percent, text_of
from debtsim.readers.tables.dates import is_date
from debtsim.readers.tables.numerals import number_ways
from debtsim.readers.tables.table import Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.versions import current

Guess = dict[str, Any]

_SAMPLE_ROWS = 2_000
_MOST_WORDS = 30


def _is_figure(cell: Cell) -> bool:
    return bool(number_ways(re.sub(" ?(?:%|bps?)$", "", text_of(cell)[:80])))


def _is_text(cell: Cell) -> bool:
    return not _is_figure(cell) and not is_date(cell)


class _Clue(NamedTuple):
    suits: Callable[[Cell], bool]
    headings: list[str]
    """Patterns for the heading's `key`, the best first."""
    never: str = "^$"
    """Words that rule a heading out."""


_FACE = "^par|face|nominal"
# A field that comes earlier has the first pick of the columns.
_CLUES = {
    "first_repayment": _Clue(is_date, ["first(?:principal|re)?pay|graceend|endofgrace"]),
    "as_of": _Clue(
        is_date,
        [
            "^asof|^asat|(?:report|record|reference|valuation|statement)\\w*date|stichtag",
            "endof(?:period|month|quarter)|(?:period|month|quarter)end",
        ],
    ),
    "maturity": _Clue(
        is_date,
        [
            "matur|redempt|echeance|fallig|vencim|scadenza",
            "(?:final|last)(?:principal|re)?pay",
            "final|last|due|end",
        ],
        r"\b(?:first|next|issued?|\w*disburs\w*|sign\w*|approv\w*|effective|clos\w*|updated?"
        r"|auction|coupon|interest|emissi?on\w*)\b",
    ),
    "exchange_rate": _Clue(_is_figure, ["exchangerate|fxrate"]),
    "payments_per_year": _Clue(lambda _: True, ["peryear|frequency"]),
    "own_holdings": _Clue(_is_figure, ["^ownholding|^eigenbestand"]),
    "uplift": _Clue(
        _is_figure,
        ["^(?:accrued)?(?:inflation|index)(?:compensation|uplift|accretion|adjustment)|^uplift"],
        NOT_OWED,
    ),
    "spread": _Clue(_is_figure, ["spread|margin|marge"]),
    "coupon": _Clue(
        _is_figure,
        ["coupon|kupon|cupo[nm]|cedola", "rate|yield|taux|tasa|taxa|zins|%", "^interest$"],
        r"\b(?:outstanding|share|total|weight|held|amount|price|fees?|commitment|ratio)\b",
    ),
    "amount": _Clue(
        _is_figure,
        [
            "uplift|indexed|adjusted|infl?adj|rivalutat",
            "outstanding|encours|saldo|^dod|balance|stock|umlauf|circola|^(?:amount)?(?:dueto|owed)",
            _FACE,
            "amount|principal|montant|monto|importo|betrag|volume",
        ],
        NOT_OWED,
    ),
    "currency": _Clue(_is_text, ["currency|^ccy|^cur$|devise|moneda|moeda|wahrung|valuta"]),
    "rate_type": _Clue(_is_text, ["(?:rate|interest)(?:type|basis)"]),
    "repayment": _Clue(_is_text, ["repay|amorti"]),
    "kind": _Clue(_is_text, ["kind|typ|tipo|categor|class|art$", "instrument"]),
    "name": _Clue(
        _is_text,
        ["name|^nom$|nombre|descri|libelle|title", "isin|cusip|id$|secur|serie|ref|loan"],
    ),
}
# The first that matches.
_MEANINGS = {
    "kind": {
        "loan": "loan|credit|pret|prestamo|darlehen|lateral",
        "linked": "link|infla|index|^tips",
        "floating": "float|frn|variab",
        "bill": "bill|discount|letra|^btf",
        "fixed": "fix|bond|note|bono|obliga|anleihe|conventional",
    },
    "rate_type": {"floating": "float|var", "fixed": "fix", "administered": "admin"},
    "repayment": {
        "annuity": "annuit",
        "bullet": "bullet|lump",
        "equal_principal": "equalpr|linear",
    },
}
_USUAL = {"kind": KINDS, "rate_type": RATE_TYPES, "repayment": REPAYMENTS}


def guess_mapping(source: Source, options: ReadOptions) -> Guess | None:
    """None if no table has amounts and dates. A word that it cannot place is mapped to null."""
    for is_header in (_names_debt, _is_words):
        with suppress(InputError):
            if guess := _guess(find_table(source, options, is_header, lambda _: "")):
                return guess
    return None


def mapping_yaml(guess: Guess) -> str:
    return (
        "# Check each line, replace any null, and then give this file as --mapping.\n"
        "# Where the table does not say, add currency, unit or rate_unit (percent or fraction).\n"
    ) + yaml.safe_dump(
        {"format_version": current("mapping")} | guess, sort_keys=False, allow_unicode=True
    )


def _is_words(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 2 and all(map(_is_text, filled))


def _names_debt(cells: list[str]) -> bool:
    keys = [key(cell) for cell in cells if len(cell) < 60]
    clues = ("|".join(_CLUES[field].headings) for field in ("amount", "maturity"))
    return _is_words(cells) and all(any(re.search(clue, k) for k in keys) for clue in clues)


def _columns(table: Table) -> dict[str, int] | None:
    rows = [r for r in table.rows[:_SAMPLE_ROWS] if r.texts[1:] and not TOTAL.search(r.texts[0])]
    free = {
        i: cells
        for i, heading in enumerate(table.header)
        if key(heading) and (cells := [r.cells[i] for r in rows if not is_missing(r.cells[i])])
    }

    def suits(i: int, field: str) -> bool:
        clue, some = _CLUES[field], free[i][:: len(free[i]) // 20 + 1]
        if field == "amount" and any(map(is_percent, some)):
            return False
        fits = 2 * sum(map(clue.suits, some)) > len(some)
        return fits and not heading_has(clue.never, table.header[i])

    def is_doubtful_amount(i: int) -> bool:
        return 4 * len(free[i]) <= len(rows) or heading_has(ONCE_OWED, table.header[i])

    index: dict[str, int] = {}
    for field, clue in _CLUES.items():
        named = [i for i in free if field_of(table.header[i]) == field]
        named += [
            i for word in clue.headings for i in free if re.search(word, key(table.header[i]))
        ]
        if field == "amount":
            named.sort(key=is_doubtful_amount)
        if (found := next((i for i in named if suits(i, field)), None)) is not None:
            index[field] = found
            del free[found]
    # With no word to go by: the last column of written dates, and that of the longest numbers.
    dates = [i for i in free if suits(i, "maturity") and not text_of(free[i][0]).isdigit()]
    figures = [i for i in free if i not in dates and suits(i, "amount")]
    figures.sort(
        key=lambda i: max(len(re.split(r"[.,]\d{0,2}$|%", text_of(c))[0]) for c in free[i])
    )
    for field, candidates in (("maturity", dates), ("amount", figures)):
        if field not in index and not candidates:
            return None
        index.setdefault(field, candidates[-1] if candidates else 0)
    amount = key(table.header[index["amount"]])
    if not re.search(_FACE, amount) or re.search(_CLUES["amount"].headings[0], amount):
        index.pop("uplift", None)  # it may be in the amount already
    return index


def _guess(table: Table) -> Guess | None:
    if (index := _columns(table)) is None:
        return None
    dated = [row for row in table.rows if not is_missing(row.cells[index["maturity"]])]

    def written(field: str) -> dict[str, int]:
        return table.column(index.get(field), dated).distinct()

    of_loans = bool(index.keys() & {"repayment", "first_repayment"})
    # Under "Loan type" stand a lender's products, which are all loans.
    meant = {_meaning(word, _MEANINGS["kind"]) for word in written("kind")}
    if meant <= {None, "loan"} and "kind" in index and "loan" in key(table.header[index["kind"]]):
        del index["kind"]
        of_loans = True

    guess: Guess = {"columns": {f: table.header[i] for f, i in sorted(index.items(), key=_place)}}
    if "kind" not in index:
        guess["kind"] = "loan" if of_loans else None
    for field, meanings in _MEANINGS.items():
        known = by_spelling(_USUAL[field])
        if words := [word for word in written(field) if key(word) not in known]:
            guess[f"{field}s"] = {w[:200]: _meaning(w, meanings) for w in words[:_MOST_WORDS]}
    if "repayment" not in index and (of_loans or "loan" in meant):
        guess["repayment"] = "equal_principal" if "first_repayment" in index else None
    heading, codes = table.header[index["amount"]], written("currency")
    said = heading_says(heading, codes)
    if len(codes) > 1 and (said or names_some_money(heading)):
        guess["amounts_in"] = said
    return guess


def _place(item: tuple[str, int]) -> int:
    return item[1]


def _meaning(word: str, meanings: dict[str, str]) -> str | None:
    return next((meant for meant, clue in meanings.items() if re.search(clue, key(word))), None)
