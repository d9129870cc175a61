"""The seam between the economy and the ledger."""

from typing import NamedTuple

from debtsim.simulator.numerics import Floats


class PricedScenarios(NamedTuple):
    """All that the ledger knows of the economy, as [tile, step, lane] from step 0.

    `price_index` and `gdp` have no steps when the request has no inflation or no GDP.
    """

    short: Floats
    # [tile, step, row, lane]: a row for each leg, in its currency and real for linkers,
    # and then the home 10Y
    par: Floats
    balance: Floats
    price_index: Floats
    gdp: Floats
    exchange: Floats  # [tile, currency, step, lane]: the exchange rate over that of `as_of`
    foreign_short: Floats  # [tile, currency, step, lane]
    prices: Floats  # [tile, purchase, lane]: of what strategies buy back
    in_stress: Floats  # the quarters of each step in the stress regime; no steps without one
    signals: Floats  # [tile, step, signal, lane]; no steps unless a strategy responds
    commodities: Floats  # [tile, commodity, step, lane]: spot prices. `balance` has their effect
    hedges: Floats  # [tile, programme, step, lane]: what it adds to the balance
