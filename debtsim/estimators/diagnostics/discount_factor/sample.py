"""From series as published to payoffs and their prices, on the periods that all of them cover."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from debtsim.estimators.data import Series
from debtsim.estimators.diagnostics.discount_factor.request import DiscountFactorRequest, ReturnUnit
from debtsim.estimators.futures import panel
from debtsim.estimators.periods import MONTH, MONTHS_IN, Regular, label, period_of
from debtsim.estimators.prepare import Observed, by_period, excluded, observe, outlying, pooled
from debtsim.estimators.result import Taken
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats, Ints

FEWEST_PERIODS = 24
# With fewer, the covariance of the payoffs is mostly noise.
PERIODS_A_PAYOFF = 6
_REDUNDANT = 1e-6


class Payoffs(NamedTuple):
    """The arrays are [period, payoff]. A price is paid a period before its payoff."""

    names: list[str]
    values: Floats
    prices: Floats

    def errors(self, factor: Floats) -> Floats:
        """Rounding is not left to be taken for a pattern."""
        errors = factor[:, None] * self.values - self.prices
        return np.where(np.abs(errors) < 1e-13, 0.0, errors)

    def beside(self, other: "Payoffs") -> "Payoffs":
        """With those of `other` that add something."""
        values = np.hstack([self.values, other.values])
        names, prices = self.names + other.names, np.hstack([self.prices, other.prices])
        return Payoffs(names, values, prices).only(_independent(values))

    def only(self, kept: list[int]) -> "Payoffs":
        return Payoffs([self.names[i] for i in kept], self.values[:, kept], self.prices[:, kept])


@dataclass(frozen=True)
class Sample:
    data: list[Taken]
    months: int
    periods: Ints
    tested: Payoffs
    """The futures and assets, on which the bounds are drawn."""
    moments: Payoffs
    """Those and the market, to which the consumption models are fitted."""
    own: Floats | None
    log_consumption: Regular | None
    market: Floats | None
    """Its gross return."""
    bill: Floats
    """Its gross return, which is taken as 1 without a market."""
    factors: dict[str, Floats]

    @property
    def per_year(self) -> int:
        return 12 // self.months

    def growth(self, first: int, last: int) -> Floats:
        """Of consumption, from `first` to `last` periods before each one."""
        assert self.log_consumption is not None
        logs = self.log_consumption.at
        return np.exp(logs(self.periods - last) - logs(self.periods - first))


class _Holding(NamedTuple):
    name: str
    payoff: Regular
    price: float


def sample_of(job: DiscountFactorRequest, warnings: list[str]) -> Sample:
    source = _Source(job, warnings)
    holdings, consumption = source.holdings(), source.log_consumption()
    market, bill, factors = source.market()
    factors = {name: source.level(s, "as published") for name, s in job.factors.items()} or factors
    own = None if job.discount_factor is None else source.discount_factor(job.discount_factor)
    growth = None if consumption is None else consumption.changes()
    signals = {"consumption growth": growth, "market return": market}
    lagged = bool(job.consumption) if job.instruments is None else job.instruments
    shared = {name: s for name, s in signals.items() if s is not None and lagged}

    periods = holdings[0].payoff.periods
    needed = [own, market, bill, *factors.values()]
    columns = [series.at(periods) for series in needed if series is not None]
    columns += [series.at(periods - 1) for series in shared.values()]
    columns += [each.payoff.at(periods - lag) for each in holdings for lag in range(1 + lagged)]
    if consumption is not None:  # a seasonal habit looks back a year from the period before
        year = 12 // source.months
        columns += [consumption.at(periods - lag) for lag in (0, 1, 2, year, year + 1)]
    periods = periods[np.isfinite(columns).all(axis=0)]
    count = len(holdings) * (1 + len(shared) + lagged)
    _require_periods(source.data, len(periods), count + (1 + len(shared)) * bool(market and growth))
    _warn_of_gaps(periods, source.months, warnings)
    if growth is not None:
        _check_growth(growth, periods, warnings)

    plain = _managed(holdings, {}, False, periods)
    _require_risk(plain)
    tested = _managed(holdings, shared, lagged, periods)
    tested = moments = tested.only(_independent(tested.values - tested.values.mean(axis=0)))
    if market is not None:
        moments = tested.beside(_managed([_Holding("Market", market, 1)], shared, False, periods))
    return Sample(
        data=source.data,
        months=source.months,
        periods=periods,
        tested=tested,
        moments=moments,
        own=None if own is None else own.at(periods),
        log_consumption=consumption,
        market=None if market is None else market.at(periods),
        bill=np.ones(len(periods)) if bill is None else bill.at(periods),
        factors=_distinct({n: f.at(periods) for n, f in factors.items()}, bool(job.factors)),
    )


class _Source:
    """Gives each series of a request by the longest period among them, without exclusions."""

    def __init__(self, job: DiscountFactorRequest, warnings: list[str]) -> None:
        self.job, self.warnings, self.data = job, warnings, list[Taken]()
        given = {f"assets.{name}": asset.returns for name, asset in job.assets.items()}
        given |= {f"consumption.{name}": series for name, series in job.consumption.items()}
        given |= {f"factors.{name}": series for name, series in job.factors.items()}
        if job.market:
            given["market.excess_returns"] = job.market.excess_returns
            given["market.riskless"] = job.market.riskless
        for field in ("discount_factor", "population", "price_index"):
            if (series := getattr(job, field)) is not None:
                given[field] = series
        self._observed = {id(s): observe(s, job, field) for field, s in given.items()}
        self.months = max((each.months for each in self._observed.values()), default=MONTH)
        self._inflation = None
        if job.price_index is not None:
            self._inflation = self._logs(job.price_index, "it makes the returns real").changes()
        elif job.consumption:
            self.warnings.append(
                "there is no price index (--price-index), so the returns are taken as real. If "
                "they are not, beta is too low by the rate of inflation."
            )
        self._deflators, self.data = self.data, []

    def holdings(self) -> list[_Holding]:
        found = self._futures()
        for name, asset in self.job.assets.items():
            net = self._net(asset.returns, asset.unit, asset.excess)
            payoff = self._summed(net) if asset.excess else self._compounded(net)
            found.append(_Holding(name, self._real(payoff), float(not asset.excess)))
        self.data += self._deflators
        return found

    def market(self) -> tuple[Regular | None, Regular | None, dict[str, Regular]]:
        """The gross returns of shares and of bills, and the linear model's usual factors."""
        if (market := self.job.market) is None:
            return None, None, {}
        excess = self._net(market.excess_returns, market.unit, True)
        riskless = self._net(market.riskless, market.unit, False)
        if excess.months != riskless.months:
            raise InputError("market", "expected its two series at the same frequency")
        if (usual := np.nanmedian(riskless.values)) > max(np.nanstd(excess.values) / 2, 0.02):
            self.warnings.append(
                f"bills are taken to return {usual:.1%} in a usual period; check that this is "
                "not a rate for a year."
            )
        shares = self._compounded(excess.holding(excess.values + riskless.at(excess.periods)))
        bill = self._compounded(riskless)
        factors = {
            "riskless": bill.holding(bill.values - 1),
            "market": shares.holding(shares.values - bill.at(shares.periods)),
        }
        return self._real(shares), self._real(bill), factors

    def log_consumption(self) -> Regular | None:
        """A head. Indices cannot be added, so the parts' growth is averaged."""
        job = self.job
        if not job.consumption:
            return None
        if job.weights is None and len(job.consumption) > 1:
            self.warnings.append(
                "the parts of consumption are weighted equally; give their shares of spending "
                "(--weights)."
            )
        weights = job.weights or dict.fromkeys(job.consumption, 1.0)
        shares = {name: weight / sum(weights.values()) for name, weight in weights.items()}
        parts = [
            (share, self._logs(job.consumption[name], f"{share:.0%} of consumption"))
            for name, share in shares.items()
        ]
        if job.population is not None:
            parts.append((-1, self._logs(job.population, "it divides consumption")))
        first = parts[0][1]
        return first.holding(np.sum([w * logs.at(first.periods) for w, logs in parts], axis=0))

    def discount_factor(self, series: Series) -> Regular:
        observed = self._by_period(series, "a discount factor")
        regular = observed.regular("mean")
        if not 0.5 < (mean := np.nanmean(regular.values)) < 1.5:
            raise InputError(
                observed.name,
                f"its mean is {mean:.3g}; expected about 1, the price of a sure unit a period on",
            )
        return self._compounded(regular.holding(regular.values - 1))

    def level(self, series: Series, how: str) -> Regular:
        observed = self._observed[id(series)]
        self.data.append(observed.taken(how))
        return self._kept(by_period(observed, self.months, "mean"))

    def _logs(self, series: Series, how: str) -> Regular:
        observed = self._observed[id(series)]
        if (least := observed.series.array().min()) <= 0:
            raise InputError(observed.name, f"expected levels above zero, got {least:g}")
        levels = self.level(series, how)
        return levels.holding(np.log(levels.values))

    def _futures(self) -> list[_Holding]:
        if (futures := self.job.futures) is None:
            return []
        count, listed = self.job.contracts, len(futures.prices[0])
        if count >= listed:
            raise InputError(
                "contracts",
                f"{count} need {count + 1} nearby contracts, to follow each through a roll; "
                f"{futures.name or 'futures'} has {listed}",
            )
        prices = panel(futures, self.job, self.warnings, sampling="month_end", contracts=count + 1)
        how = "the excess return of holding a contract from one month's end to the next"
        self.data.append(prices.taken.model_copy(update={"transformation": how}))
        first, returns = period_of(prices.dates[0], MONTH), np.expm1(prices.returns())
        monthly = (Regular(first, MONTH, returns[:, j]) for j in range(count))
        return [
            _Holding(f"Contract {j}", self._real(self._summed(net)), 0)
            for j, net in enumerate(monthly, 1)
        ]

    def _by_period(self, series: Series, how: str) -> Observed:
        observed = self._observed[id(series)]
        if observed.frequency not in MONTHS_IN:
            raise InputError(
                observed.name, f"expected monthly or quarterly figures, got {observed.frequency}"
            )
        self.data.append(observed.taken(how))
        return observed

    def _net(self, series: Series, unit: ReturnUnit, excess: bool) -> Regular:
        said = {"percent": "in per cent", "fraction": "as fractions", "gross": "gross"}[unit]
        observed = self._by_period(series, f"{'excess ' * excess}returns, {said}")
        stated = observed.regular("mean")
        net = stated.values / (100 if unit == "percent" else 1) - (unit == "gross")
        usual, worst = np.nanmedian(np.abs(net)), np.nanargmin(net)
        if usual > 0.5 or net[worst] < -1 - excess:
            found = f"it usually moves by {usual:.0%}"
            if usual <= 0.5:
                found = f"it loses {-net[worst]:.0%} in {stated.label(worst)}"
            raise InputError(
                observed.name,
                f"taken {said}, {found}; expected returns, not prices, and check their unit "
                "(--unit)",
            )
        if unit == "percent" and np.nanmax(np.abs(stated.values - 1)) < 0.5 and not excess:
            self.warnings.append(f"{observed.name}: taken in per cent, but it may be gross.")
        if unit == "percent" and np.nanmax(np.abs(net)) < 0.005 and np.nanmin(net) < -2e-4:
            self.warnings.append(f"{observed.name}: taken in per cent, but it may be fractions.")
        return stated.holding(net)

    def _summed(self, net: Regular) -> Regular:
        return self._kept(pooled(net, self.months, "sum"))

    def _compounded(self, net: Regular) -> Regular:
        whole, parts = self._summed(net), self.months // net.months
        gross = [1 + net.at(whole.periods * parts + i) for i in range(parts)]
        return self._kept(whole.holding(np.prod(gross, axis=0)))

    def _real(self, payoff: Regular) -> Regular:
        if self._inflation is None:
            return payoff
        return payoff.holding(payoff.values / np.exp(self._inflation.at(payoff.periods)))

    def _kept(self, regular: Regular) -> Regular:
        left_out = excluded(regular, self.job.exclude)
        return regular.holding(np.where(left_out, np.nan, regular.values))


def _managed(
    holdings: list[_Holding], signals: dict[str, Regular], own_past: bool, periods: Ints
) -> Payoffs:
    """Each holding, and a bet on it in proportion to each signal's last figure."""
    names, values, prices = list[str](), [], []
    for name, payoff, price in holdings:
        stakes = {name: np.ones(len(periods))}
        for what, signal in (signals | ({"own return": payoff} if own_past else {})).items():
            past = signal.at(periods - 1)
            if past.std() > 1e-12:
                stakes[f"{name} × last {what}"] = (past - past.mean()) / past.std()
        names += stakes
        values += [stake * payoff.at(periods) for stake in stakes.values()]
        prices += [stake * price for stake in stakes.values()]
    return Payoffs(names, np.column_stack(values), np.column_stack(prices))


def _independent(columns: Floats) -> list[int]:
    """Those that are no combination of the ones before them."""
    basis, kept = np.empty((len(columns), 0)), []
    for i, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        if (size := np.linalg.norm(rest)) > max(_REDUNDANT * np.linalg.norm(column), 1e-10):
            basis = np.column_stack([basis, rest / size])
            kept.append(i)
    return kept


def _first_redundant(columns: Floats) -> int | None:
    kept = _independent(columns - columns.mean(axis=0))
    return next((i for i in range(columns.shape[1]) if i not in kept), None)


def _require_risk(payoffs: Payoffs) -> None:
    if (i := _first_redundant(payoffs.values)) is not None:
        raise InputError(
            payoffs.names[i],
            "its return is constant, or follows from those before it; leave it out, and give the "
            "others as excess returns if it is the riskless one",
        )


def _distinct(factors: dict[str, Floats], are_stated: bool) -> dict[str, Floats]:
    while factors and (i := _first_redundant(np.column_stack([*factors.values()]))) is not None:
        name = list(factors)[i]
        if are_stated:
            raise InputError(name, "this factor is constant, or follows from those before it")
        del factors[name]
    return factors


def _require_periods(data: list[Taken], count: int, payoffs: int) -> None:
    if count >= (least := max(FEWEST_PERIODS, PERIODS_A_PAYOFF * payoffs)):
        return
    late, early = max(data, key=lambda each: each.first), min(data, key=lambda each: each.last)
    raise InputError(
        data[0].name,
        f"too little data: {count} periods have every series, and {least} are needed for "
        f"{payoffs} payoff{'s' * (payoffs > 1)}. {late.name} starts on {late.first}, and "
        f"{early.name} ends on {early.last}",
    )


def _warn_of_gaps(periods: Ints, months: int, warnings: list[str]) -> None:
    span = Regular(int(periods[0]), months, np.zeros(periods[-1] - periods[0] + 1))
    if len(gaps := np.flatnonzero(~np.isin(span.periods, periods))):
        warnings.append(
            f"{len(gaps):,} periods are left out, since they or the earlier ones that they need "
            f"are missing or excluded: {span.labels(gaps)}"
        )


def _check_growth(growth: Regular, periods: Ints, warnings: list[str]) -> None:
    values = growth.at(periods)
    if np.abs(values).max() > 0.5 or values.std() < 1e-9:
        worst = np.abs(values).argmax()
        found = f"it changes by {np.expm1(values[worst]):.0%} in "
        found += label(int(periods[worst]), growth.months)
        raise InputError(
            "consumption",
            f"{'it grows at a constant rate' if values.std() < 1e-9 else found}; expected levels "
            "of real consumption",
        )
    if len(far := periods[outlying(values)]):
        warnings.append(
            f"consumption moves far more than usual in {growth.labels(far - growth.first)}, which "
            "may decide the consumption models alone; --exclude leaves such periods out."
        )
