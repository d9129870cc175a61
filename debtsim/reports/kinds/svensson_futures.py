"""The charts and tables of a fit of Svensson factors to futures."""

from collections.abc import Iterator
from statistics import fmean

from debtsim.estimators.svensson_futures.result import (
    USUAL_CONFIDENCE,
    Specification,
    SvenssonFuturesFit,
)
from debtsim.reports.document import (
    COUNT,
    SHARE,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Scale,
    Section,
    Table,
    Trace,
    percent,
    with_error,
)
from debtsim.reports.kinds.fields import table_of
from debtsim.reports.kinds.fit_frame import ending, framed
from debtsim.reports.wording import day

_P = _LEVEL = Scale(decimals=2)
_LOG_POINTS, _ESTIMATE = Scale("log points", 3, 100), Scale(decimals=4)
_DATE, _SPECIFICATION = Column("Date"), Column("Factors, volatility")


def svensson_futures_document(fit: SvenssonFuturesFit) -> Document:
    best = fit.specifications[0]
    finding = [*_finding(fit), ending(fit, f"{best.draws:,} draws")]
    sections = [
        Section("Specifications", list(_specifications(fit))),
        Section("Value-at-risk", list(_value_at_risk(fit))),
        Section("Prices", list(_prices(fit))),
        Section("Detail", list(_detail(fit))),
    ]
    return framed(fit, f"Futures prices: {best.name}", finding, sections)


def _finding(fit: SvenssonFuturesFit) -> Iterator[str]:
    best, *others = fit.specifications
    if others:
        gap = others[0].deviance.dic - best.deviance.dic
        forecaster = max(fit.specifications, key=lambda each: each.log_predictive_likelihood)
        yield (
            f"Of {len(fit.specifications)} specifications, {best.name} fit best, by "
            f"{gap:,.0f} in the DIC. "
            + ("They also" if forecaster is best else f"But {forecaster.name}")
            + " forecast best."
        )
    dates, risk = fit.returns[0].dates, best.usual_risks[0]
    rivals = "".join(
        f", against {other.usual_risks[0].breach_rate:.1%} with {other.name.partition(' with ')[2]}"
        for other in others
        if other.factors == best.factors
    )
    yield (
        f"Out of sample, from {day(dates[0])} to {day(dates[-1])}, the {risk.confidence:.0%} "
        f"value-at-risk of {risk.portfolio} was broken on {risk.breach_rate:.1%} of days"
        f"{rivals}. It should be {1 - risk.confidence:.0%}."
    )
    decade = fit.outlook[-1]
    yield (
        f"In {decade.years} years the model's log price has a standard deviation of "
        f"{decade.model:.2f}. Factors that never reverted would give {decade.random_walks:.2f}."
    )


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
                *(Column(f"p of {test}", _P) for test in ("coverage", "runs", "both")),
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
            "A small p says that it was broken too often or too seldom (coverage), or in runs. A "
            "value-at-risk of 0.01 is 1% of a weight of 1.",
        )


def _prices(fit: SvenssonFuturesFit) -> Parts:
    yield table_of(
        "Standard deviation of the log spot price",
        fit.outlook,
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
    yield Table(
        "Standardised forecast errors",
        [
            _SPECIFICATION,
            *(Column(name, _LEVEL) for name in ("Mean", "Standard deviation")),
            *(Column(name, COUNT) for name in ("Contracts", "Correlated", "In squares")),
        ],
        [
            [
                _label(each),
                *(fmean(row.mean for row in rows), fmean(row.std for row in rows), len(rows)),
                sum(row.p_value < 0.05 for row in rows),
                sum(row.squares_p_value < 0.05 for row in rows),
            ]
            for each in fit.specifications
            if (rows := each.residuals)
        ],
        "They should have a mean of 0 and a standard deviation of 1. The last columns count the "
        "contracts whose errors are correlated, by Ljung and Box's test at the 5% level.",
    )
    yield Table(
        "The same by contract",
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
        most_on_page=len(fit.specifications[0].residuals),
        is_detail=True,
    )
    note = "Decays, drifts and volatilities are a year."
    for i, each in enumerate(fit.specifications):
        yield table_of(f"Posterior of {each.name}", each.parameters, note, is_detail=i > 0)
