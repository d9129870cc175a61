"""The charts and tables of a fit of Svensson factors to futures."""

from debtsim.estimators.svensson_futures.result import (
    USUAL_CONFIDENCE,
    Specification,
    SvenssonFuturesFit,
)
from debtsim.reports.document import (
    COUNT,
    PLAIN,
    SHARE,
    Chart,
    Column,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
    percent,
    with_error,
)

_P = _LEVEL = Scale(decimals=2)
_LOG_POINTS, _ESTIMATE = Scale("log points", 3, 100), Scale(decimals=4)
_DATE, _SPECIFICATION = Column("Date"), Column("Factors, volatility")


def svensson_futures_sections(fit: SvenssonFuturesFit) -> list[Section]:
    return [
        Section("Specifications", list(_specifications(fit))),
        Section("Value-at-risk", list(_value_at_risk(fit))),
        Section("Prices", list(_prices(fit))),
        Section("Detail", list(_detail(fit))),
    ]


def _label(each: Specification) -> str:
    return f"{each.factors}, {each.volatility.replace('w', 'W')}"


def _specifications(fit: SvenssonFuturesFit) -> Parts:
    yield Table(
        "How well each fits and forecasts",
        [
            _SPECIFICATION,
            *with_error("DIC", COUNT),
            Column("Fit error", _LOG_POINTS),
            Column("Log predictive likelihood", COUNT),
            Column("Forecast error", _LOG_POINTS),
        ],
        [
            [
                *(_label(each), each.deviance.dic, each.deviance.standard_error, each.rmse),
                *(each.log_predictive_likelihood, each.forecast_rmse),
            ]
            for each in fit.specifications
        ],
        "A lower deviance information criterion (DIC) is better, and a higher likelihood. A log "
        "point is about 1% of a price. Forecasting no change misses by "
        f"{_LOG_POINTS.text(fit.random_walk_rmse)}.",
    )


def _value_at_risk(fit: SvenssonFuturesFit) -> Parts:
    rivals = [each for each in fit.specifications if each.factors == fit.specifications[0].factors]
    for i, returns in enumerate(fit.returns):
        losses = [None if gain is None else -gain for gain in returns.values]
        limits = [
            Trace(_label(each), each.usual_risks[i].daily, j) for j, each in enumerate(rivals)
        ]
        traces = [Trace("The day's loss", losses, 7), *limits]
        yield Chart(
            f"value-at-risk-{i + 1}",
            f"Losses and the {USUAL_CONFIDENCE:.0%} value-at-risk of {returns.name}",
            "Each day's loss, beside the value-at-risk that was forecast the day before.",
            [Lines(_DATE, returns.dates, Column("Loss"), traces)],
            "A loss is in the unit of the weights: 0.01 is 1% of a weight of 1. It should pass the "
            f"line on {1 - USUAL_CONFIDENCE:.0%} of days.",
        )
        yield Table(
            f"Tests of the value-at-risk of {returns.name}",
            [
                _SPECIFICATION,
                Column("Confidence", percent(0)),
                Column("Next day", _ESTIMATE),
                Column("Broken on", percent(1, "of days")),
                *(Column(f"p of {test}", _P) for test in ("coverage", "independence", "both")),
            ],
            [
                [
                    *(_label(each), row.confidence, row.next_day, row.breach_rate),
                    *(row.coverage_p_value, row.independence_p_value, row.joint_p_value),
                ]
                for each in fit.specifications
                for row in each.value_at_risk
                if row.portfolio == returns.name
            ],
            "A small p says that it was broken too often or too seldom (coverage), or in runs.",
        )


def _prices(fit: SvenssonFuturesFit) -> Parts:
    yield Table(
        "Standard deviation of the log spot price",
        [
            Column("Years ahead", COUNT),
            *(Column(name, _LEVEL) for name in ("Model", "With random walks", "In the sample")),
        ],
        [[row.years, row.model, row.random_walks, row.sample] for row in fit.outlook],
        "In the model a shock to near contracts fades, as far ones say that it will. 0.7 is a "
        "doubling or a halving.",
    )
    for series in fit.volatilities:
        trace = Trace(series.name, series.values)
        yield Chart(
            "volatility",
            f"Volatility of the {series.name}, a year",
            "The volatility that the model expected on each date.",
            [Lines(_DATE, series.dates, Column("Volatility", SHARE), [trace])],
        )
    yield Chart(
        "factors",
        "The factors of the log price",
        "Each factor's posterior mean, by date.",
        [
            Lines(
                _DATE,
                x.dates,
                Column("Factor"),
                [Trace(x.name, x.values)],
                title=x.name.capitalize(),
            )
            for x in fit.factors
        ],
    )


def _detail(fit: SvenssonFuturesFit) -> Parts:
    best = fit.specifications[0]
    yield Table(
        "Standardised forecast errors",
        [
            _SPECIFICATION,
            Column("Contract", COUNT),
            *(Column(name, _LEVEL) for name in ("Mean", "Standard deviation")),
            *(Column(name, _P) for name in ("p of no correlation", "The same, in squares")),
        ],
        [
            [_label(each), row.contract, row.mean, row.std, row.p_value, row.squares_p_value]
            for each in fit.specifications
            for row in each.residuals
        ],
        "They should have a mean of 0 and a standard deviation of 1. The test is Ljung and Box's.",
        most_on_page=len(best.residuals),
    )
    yield Table(
        "Posterior",
        [
            _SPECIFICATION,
            Column("Parameter", PLAIN),
            *(Column(name, _ESTIMATE) for name in ("Mean", "Standard deviation", "5%", "95%")),
            Column("Effective draws", COUNT),
            Column("R-hat", _LEVEL),
        ],
        [
            [
                *(_label(each), p.name, p.value, p.standard_error, p.low, p.high),
                *(p.effective_sample_size, p.r_hat),
            ]
            for each in fit.specifications
            for p in each.parameters
        ],
        "Decays, drifts and volatilities are a year.",
        most_on_page=len(best.parameters),
    )
