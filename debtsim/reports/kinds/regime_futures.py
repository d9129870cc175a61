"""The charts and tables of a `regime_futures` fit."""

from debtsim.estimators.regime_futures.result import RIVALS, RegimeFuturesFit
from debtsim.reports.document import (
    COUNT,
    RATE,
    SHARE,
    Bars,
    Chart,
    Column,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
    figures_table,
    percent,
    with_error,
)

_TWO, _P, _FINE = Scale(decimals=2), Scale(decimals=3), Scale(decimals=4)
_MONTHLY = percent(2, "a month")


def regime_futures_sections(fit: RegimeFuturesFit) -> list[Section]:
    return [
        Section("Regimes", list(_regimes(fit))),
        Section("Expected returns", list(_returns(fit))),
        Section("In a simulation", list(_outlook(fit))),
        Section("Estimates", list(_estimates(fit))),
    ]


def _regimes(fit: RegimeFuturesFit) -> Parts:
    panels = (
        (fit.slope, SHARE, f"Slope: {fit.slope.name}"),
        (fit.smoothed, SHARE, "Probability of regime 0, with hindsight"),
        (fit.level, _TWO, "Level of log prices"),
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
                Column("p", _P),
            ],
            [
                [
                    RIVALS[t.one_regime_with],
                    t.likelihood_ratio,
                    t.median,
                    t.critical_value,
                    t.p_value,
                ]
                for t in fit.regime_tests
            ],
            "Two regimes are shown only if every p is small.",
        )
    yield Table(
        "Each regime",
        [
            Column("Regime", COUNT),
            Column("Months", COUNT),
            Column("Spell", Scale("months", 1)),
            Column("Slope", SHARE),
            Column("Time in contango", SHARE),
            Column("Volatility", percent(1, "a year")),
            Column("Price of leaving", _TWO),
        ],
        [
            [
                *(r.regime, r.months, r.duration_months, r.slope),
                *(r.contango_share, r.volatility, r.switch_risk_price),
            ]
            for r in fit.regimes
        ],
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
        [Bars(Column("Months to expiry", COUNT), months, Column("", _MONTHLY), traces)],
        "Read them beside their standard errors, below. A simulation earns none of them.",
    )
    yield Table(
        "Expected and realised returns",
        [
            Column("Tenor"),
            Column("Regime", COUNT),
            *with_error("Expected", _MONTHLY),
            Column("Expected log return", _MONTHLY),
            *with_error("Realised", _MONTHLY),
        ],
        [
            [
                *(r.tenor, r.regime, r.expected, r.standard_error),
                *(r.expected_log, r.realised, r.realised_error),
            ]
            for r in (*regimes[0], *regimes[1])
        ],
    )


def _outlook(fit: RegimeFuturesFit) -> Parts:
    yield Table(
        "How far the log spot price strays",
        [
            Column("Years", COUNT),
            Column("Simulated", _TWO),
            Column("With the estimated persistence", _TWO),
            Column("In the sample", _TWO),
        ],
        [[o.years, o.model, o.as_estimated, o.sample] for o in fit.outlook],
        "Standard deviations: 0.69 is a doubling or a halving.",
    )


def _estimates(fit: RegimeFuturesFit) -> Parts:
    yield Table(
        "Wald tests of regime 0 less regime 1",
        [
            Column("Of"),
            Column("Difference", _FINE),
            Column("t", _TWO),
            Column("p", _P),
            Column("Classical t", _TWO),
        ],
        [
            [t.name, t.difference, t.statistic, t.p_value, t.classical_statistic]
            for t in fit.wald_tests
        ],
        "They take the regimes as real, and so cannot show that they are.",
    )
    yield Table(
        "Fitted log prices: A, by regime, plus B times the level",
        [
            Column("Tenor"),
            *(Column(name, _FINE) for name in ("A in regime 0", "A in regime 1", "B")),
            Column("Mean error", RATE),
            Column("RMSE", RATE),
        ],
        [
            [c.tenor, c.a_in_0, c.a_in_1, c.b, e.mean, e.rmse]
            for c, e in zip(fit.coefficients, fit.errors, strict=True)
        ],
    )
    scale = Scale(decimals=6)
    for title, estimates in (("Second stage", fit.parameters), ("First stage", fit.first_stage)):
        yield Table(
            title,
            [Column("Parameter"), *with_error("Estimate", scale), Column("Classical error", scale)],
            [[e.name, e.value, e.standard_error, e.classical_error] for e in estimates],
        )
    yield figures_table(
        "Other figures",
        [
            ("Log-likelihood", fit.log_likelihood, _TWO),
            ("Starts that reached it", fit.starts_at_peak, COUNT),
            ("Chi-square of the arbitrage restrictions", fit.chi_square, _TWO),
            ("Its degrees of freedom", fit.degrees_of_freedom, COUNT),
            ("Its p", fit.p_value, _P),
            ("The level's share of the variance of prices", fit.level_share, SHARE),
            ("The seasons' share of the variance of the slope", fit.seasonal_share, SHARE),
        ],
    )
