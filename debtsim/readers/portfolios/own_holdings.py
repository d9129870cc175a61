"""Securities that the issuer holds itself. It owes them to nobody, so they are no debt."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from debtsim.readers.portfolios.book import figure
from debtsim.readers.portfolios.unrated_bills import PERCENT_FLAG
from debtsim.readers.tables.cells import Column, is_percent
from debtsim.readers.tables.numerals import Floats, read_numbers
from debtsim.readers.tables.rate_scale import named_scale, scaled
from debtsim.readers.tables.table import Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import Portfolio

OwnShare = Annotated[float, Field(ge=0, lt=1), PERCENT_FLAG]


def _in_shares(held: Column) -> bool:
    return named_scale(held.heading) is not None or any(map(is_percent, held.cells))


def as_amounts(held: Column) -> Column:
    """To be read with the table's other numbers. It is empty if the column holds shares."""
    return replace(held, rows=[], cells=[]) if _in_shares(held) else held


def less_own_column(table: Table, amounts: Floats, held: Column, own: Floats) -> Floats:
    """`amounts` less what `held` gives. `own` is what was read of `as_amounts(held)`."""
    where = f"{held.place}, column {held.heading[:60]!r}"
    if table.options.own_holdings is not None:
        raise InputError(where, "the file gives own holdings; leave --own-holdings out")
    held.check_formulas()
    if _in_shares(held):
        per, (_, (shares,)) = named_scale(held.heading), read_numbers([], [held], None, None)
        if per is None and (bare := ~shares.marked & (np.abs(shares.values) > 0)).any():
            raise held.error(int(bare.argmax()), "a share with a % sign, like the others")
        own = amounts * scaled(shares, per or 1.0)
    own = np.nan_to_num(own)
    if (bad := (own < 0) | (own > np.nan_to_num(amounts))).any():
        raise held.error(int(bad.argmax()), "from none to all of the amount issued")
    if not own.any():
        return amounts
    share = own.sum() / amounts[own > 0].sum()
    note = f"{where}: own holdings are deducted, {share:.2%} of the lines that have some"
    if share < 0.01:
        note += "; that is very little, so if the figures are shares write them as 11%"
    table.warnings.append(note)
    return amounts - own


def deduct_own_share(place: str, portfolio: Portfolio, share: float | None) -> list[str]:
    """Takes the same share off every security, and says so."""
    if not share:
        return []
    if not portfolio.securities:
        raise InputError(place, "--own-holdings is a share of each security, and it lists none")
    issued = portfolio.home_total()
    for security in portfolio.securities:
        security.amount *= 1 - share
    return [
        f"{place}: own holdings of {share:.2%} are deducted from every security alike, so the "
        f"debt falls from {figure(issued)} to {figure(portfolio.home_total())} (--own-holdings)"
    ]
