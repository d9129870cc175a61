"""A column mapping to suggest for an unknown layout. It is never used until the user gives it."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import yaml

from debtsim.formats.options import ReadOptions
from debtsim.formats.portfolios.plain_header import (
    KINDS,
    RATE_TYPES,
    REPAYMENTS,
    by_spelling,
    field_of,
)
from debtsim.formats.portfolios.totals import TOTAL
from debtsim.formats.source import Source
from debtsim.formats.tables.cells import Cell, is_missing, text_of
from debtsim.formats.tables.dates import is_date
from debtsim.formats.tables.headings import key
from debtsim.formats.tables.table import Table, find_table
from debtsim.simulator.errors import InputError
from debtsim.simulator.versions import current

Guess = dict[str, Any]

_SAMPLE_ROWS = 2_000
_MOST_WORDS = 30
_FIGURE = re.compile(r"[-+(]?[\d.,' ]*\d\)? ?(?:%|bps?)?")


def _is_figure(cell: Cell) -> bool:
    return bool(_FIGURE.fullmatch(text_of(cell)[:80]))


def _is_text(cell: Cell) -> bool:
    return not _is_figure(cell) and not is_date(cell)


# For each field, what its cells are like and the words of its heading, the best first. A field
# that comes earlier has the first pick of the columns.
_CLUES: dict[str, tuple[Callable[[Cell], bool], list[str]]] = {
    "first_repayment": (is_date, ["first(?:principal|re)?pay|graceend|endofgrace"]),
    "as_of": (is_date, ["^asof|^asat|(?:report|record|reference|valuation)\\w*date|stichtag"]),
    "maturity": (is_date, ["matur|redempt|echeance|fallig|vencim|scadenza", "final|last|due|end"]),
    "exchange_rate": (_is_figure, ["exchangerate|fxrate"]),
    "payments_per_year": (lambda _: True, ["peryear|frequency"]),
    "spread": (_is_figure, ["spread|margin|marge"]),
    "coupon": (
        _is_figure,
        ["coupon|kupon|cupo[nm]|cedola", "rate|yield|taux|tasa|taxa|zins|%", "^interest$"],
    ),
    "amount": (
        _is_figure,
        [
            "uplift|indexed|adjusted",
            "outstanding|encours|saldo|^dod|balance|stock|umlauf",
            "amount|nominal|principal|face|montant|monto|importo|betrag|volume",
        ],
    ),
    "currency": (_is_text, ["currency|^ccy|^cur$|devise|moneda|moeda|wahrung|valuta"]),
    "rate_type": (_is_text, ["(?:rate|interest)(?:type|basis)"]),
    "repayment": (_is_text, ["repay|amorti"]),
    "kind": (_is_text, ["kind|typ|tipo|categor|class|art$", "instrument"]),
    "name": (_is_text, ["name|^nom$|nombre|descri|libelle|title", "isin|id$|secur|serie|ref|loan"]),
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
    clues = ("|".join(_CLUES[field][1]) for field in ("amount", "maturity"))
    return _is_words(cells) and all(any(re.search(clue, k) for k in keys) for clue in clues)


def _guess(table: Table) -> Guess | None:
    rows = [r for r in table.rows[:_SAMPLE_ROWS] if r.texts[1:] and not TOTAL.search(r.texts[0])]
    free = {
        i: cells
        for i, heading in enumerate(table.header)
        if key(heading) and (cells := [r.cells[i] for r in rows if not is_missing(r.cells[i])])
    }

    def suits(i: int, test: Callable[[Cell], bool]) -> bool:
        some = free[i][:: len(free[i]) // 20 + 1]
        return 2 * sum(map(test, some)) > len(some)

    index: dict[str, int] = {}
    for field, (test, clues) in _CLUES.items():
        named = [i for i in free if field_of(table.header[i]) == field]
        named += [i for clue in clues for i in free if re.search(clue, key(table.header[i]))]
        if (found := next((i for i in named if suits(i, test)), None)) is not None:
            index[field] = found
            del free[found]
    # With no word to go by: the last column of written dates, and that of the longest numbers.
    dates = [i for i in free if suits(i, lambda c: is_date(c) and not text_of(c).isdigit())]
    figures = [i for i in free if i not in dates and suits(i, _is_figure)]
    figures.sort(
        key=lambda i: max(len(re.split(r"[.,]\d{0,2}$|%", text_of(c))[0]) for c in free[i])
    )
    for field, candidates in (("maturity", dates), ("amount", figures)):
        if field not in index and not candidates:
            return None
        index.setdefault(field, candidates[-1] if candidates else 0)

    guess: Guess = {"columns": {f: table.header[i] for f, i in sorted(index.items(), key=_place)}}
    if "kind" not in index:
        guess["kind"] = "loan" if index.keys() & {"repayment", "first_repayment"} else None
    dated = [row for row in table.rows if not is_missing(row.cells[index["maturity"]])]
    for field, meanings in _MEANINGS.items():
        known = by_spelling(_USUAL[field])
        words = [w for w in table.column(index.get(field), dated).distinct() if key(w) not in known]
        if words:
            guess[f"{field}s"] = {w[:200]: _meaning(w, meanings) for w in words[:_MOST_WORDS]}
    return guess


def _place(item: tuple[str, int]) -> int:
    return item[1]


def _meaning(word: str, meanings: dict[str, str]) -> str | None:
    return next((meant for meant, clue in meanings.items() if re.search(clue, key(word))), None)
