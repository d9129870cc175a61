"""The charts and tables of a `regime_futures` fit."""

from collections.abc import Iterator

from debtsim.estimators.regime_futures.request import LEVEL
from debtsim.estimators.regime_futures.result import Null, RegimeFuturesFit
from debtsim.reports.document import (
    COUNT,
    RATE,
    SHARE,
    Bars,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
)
from debtsim.reports.kinds.curve_fits import restrictions
from debtsim.reports.kinds.fields import table_of
from debtsim.reports.kinds.fit_columns import HUNDREDTHS, MONTHLY, THOUSANDTHS
from debtsim.reports.kinds.fit_frame import ending, framed, likelihood, said

_RIVALS: dict[Null, str] = {
    "lasting_shapes": "a slope that lasts",
    "seasons": "a slope that lasts and seasons",
    "seasons_and_volatility": "a slope that lasts, seasons and changing volatility",
}


def regime_futures_document(fit: RegimeFuturesFit) -> Document:
    sections = [
        Section("Regimes", list(_regimes(fit))),
        Section("Expected returns", list(_returns(fit))),
        Section("In a simulation", list(_outlook(fit))),
        Section("Estimates", list(_estimates(fit))),
    ]
    return framed(fit, "Futures prices: affine with two regimes", _finding(fit), sections)


def _finding(fit: RegimeFuturesFit) -> Iterator[str]:
    yield _verdict(fit)
    first, second = fit.regimes
    yield (
        f"The curve's slope ({fit.slope.name}) averages {said(first.slope, SHARE)} in regime 0, "
        f"whose curve rises more, and {said(second.slope, SHARE)} in regime 1. Their spells last "
        f"{first.duration_months:.0f} and {second.duration_months:.0f} months."
    )
    returns = fit.holding_returns
    clear = sum(abs(r.expected) > 1.96 * r.standard_error for r in returns if r.standard_error)
    yield (
        f"Of the {len(returns)} expected returns by tenor and regime, {clear or 'none'} "
        f"{'differ' if clear > 1 else 'differs'} from zero at 5%."
    )
    year, *_, last = fit.outlook
    yield (
        f"In a simulation, the log spot price has a standard deviation of {year.model:.2f} after a "
        f"year, and {last.model:.2f} after {last.years} years."
    )
    yield ending(fit, likelihood(fit.log_likelihood, fit.observations, "month"))


def _verdict(fit: RegimeFuturesFit) -> str:
    if not fit.regime_tests:
        return "Whether there are two regimes was not tested."
    best = max(fit.regime_tests, key=lambda test: test.p_value)
    rival, p = _RIVALS[best.one_regime_with], f"(p = {best.p_value:.3f})"
    if best.p_value > LEVEL:
        return (
            f"The data do not show two regimes {p}: prices with only one, and with {rival}, "
            "often split as cleanly."
        )
    return (
        f"The data reject one regime, even with {rival} {p}. There may be two, or a slope "
        "with a ceiling, as the cost of storage gives it."
    )


def _regimes(fit: RegimeFuturesFit) -> Parts:
    panels = (
        (fit.slope, SHARE, f"Slope: {fit.slope.name}"),
        (fit.smoothed, SHARE, "Probability of regime 0, with hindsight"),
        (fit.level, HUNDREDTHS, "Level of log prices"),
        (fit.filtered, SHARE, "Probability of regime 0, at the time"),
    )
    yield Chart(
        "regimes",
        "The curve and its regimes",
        "The slope and level of futures prices by month, and the probability of regime 0.",
        [
            Lines(Column("Date"), s.dates, Column("", scale), [Trace(title, s.values)], title=title)
            for s, scale, title in panels
        ],
        "A slope above zero is contango. Regime 0 is the one whose curve rises more.",
    )
    if fit.regime_tests:
        yield Table(
            "Are there two regimes?",
            [
                Column("Against one regime with"),
                Column("Likelihood ratio", COUNT),
                Column("Its median with one regime", COUNT),
                Column("Its 95th percentile", COUNT),
                Column("p", THOUSANDTHS),
            ],
            [
                [
                    _RIVALS[t.one_regime_with],
                    t.likelihood_ratio,
                    t.median,
                    t.critical_value,
                    t.p_value,
                ]
                for t in fit.regime_tests
            ],
            "Two regimes are shown only if every p is small.",
        )
    yield table_of(
        "Each regime",
        fit.regimes,
        "The price of leaving is the log of the real over the risk-neutral chance of a switch. It "
        "is blank where the data do not fix it.",
    )


def _returns(fit: RegimeFuturesFit) -> Parts:
    regimes = [[r for r in fit.holding_returns if r.regime == j] for j in range(2)]
    months = [float(r.tenor.removesuffix("M")) for r in regimes[0]]
    traces = [Trace(f"Regime {j}", [r.expected for r in rows]) for j, rows in enumerate(regimes)]
    yield Chart(
        "returns",
        "Expected return of a long position",
        "The expected return of holding each contract for a month, in each regime.",
        [Bars(Column("Months to expiry", COUNT), months, Column("", MONTHLY), traces)],
        "Read them beside their standard errors, below. A simulation earns none of them.",
    )
    yield table_of("Expected and realised returns", [*regimes[0], *regimes[1]])


def _outlook(fit: RegimeFuturesFit) -> Parts:
    yield table_of(
        "How far the log spot price strays",
        fit.outlook,
        "Standard deviations: 0.69 is a doubling or a halving.",
    )


def _estimates(fit: RegimeFuturesFit) -> Parts:
    yield (
        f"The level explains {fit.level_share:.1%} of the variance of prices, and the month of "
        f"delivery {fit.seasonal_share:.1%} of that of the slope. {restrictions(fit)} Of the "
        f"starts, {fit.starts_at_peak} reached the maximum."
    )
    yield table_of(
        "Wald tests of regime 0 less regime 1",
        fit.wald_tests,
        "They take the regimes as real, and so cannot show that they are.",
    )
    yield Table(
        "Fitted log prices: A, by regime, plus B times the level",
        [
            Column("Tenor"),
            *(Column(name, Scale(decimals=4)) for name in ("A in regime 0", "A in regime 1", "B")),
            Column("Mean error", RATE),
            Column("RMSE", RATE),
        ],
        [
            [c.tenor, c.a_in_0, c.a_in_1, c.b, e.mean, e.rmse]
            for c, e in zip(fit.coefficients, fit.errors, strict=True)
        ],
    )
    yield table_of("Second stage", fit.parameters)
    yield table_of(
        "First stage", fit.first_stage, "A log price is linear in the level, by A and B."
    )
