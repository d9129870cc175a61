"""The report of a backtest."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from debtsim.analyses.backtest.result import SIGNIFICANT, BacktestResult, FamilyStanding, Score
from debtsim.reports.document import (
    BASIS_POINTS,
    COUNT,
    RATE,
    SHARE,
    Cell,
    Column,
    Document,
    Parts,
    Scale,
    Section,
    Table,
    decimals_for,
    percent,
)
from debtsim.reports.kinds.backtest_charts import (
    backtest_charts,
    money_of,
    subjects_of,
    title_of,
)
from debtsim.reports.kinds.fit_frame import source
from debtsim.reports.wording import chance, counted, day, sentences_of

_WHOLE, _TENTHS, _RATIO, _P = percent(0), Scale(decimals=1), Scale(decimals=2), Scale(decimals=3)
_METHOD = [
    "At each origin, a family is fitted to the data up to that day alone, and its forecasts are "
    "compared with what then happened. A right model has half of the outcomes in its 50% band, and "
    "nine in ten in its 90% band.",
    "CRPS, the continuous ranked probability score, is the error of a whole forecast distribution; "
    "lower is better. Bias is the mean forecast less the outcome. A random walk forecasts that the "
    "curve stays as it is.",
    "Forecasts whose horizons overlap are worth fewer independent ones, and the tests allow for "
    f"that. A departure is named at the {chance(SIGNIFICANT)} level, so a right model has up to "
    "one in twenty by chance.",
]


def backtest_document(result: BacktestResult) -> Document:
    origins = result.origins
    first, *rest = sentences_of(result.verdict)
    return Document(
        title="Would the model's forecasts have held?",
        subtitle=f"A backtest from {counted(len(origins), 'origin')}, {day(origins[0])} to "
        f"{day(origins[-1])}, with {result.paths:,} paths at each",
        finding=[first, *[" ".join(rest)] * bool(rest)],
        warnings=result.warnings,
        sections=[
            Section("What is tested", [*result.scope, source(result.data), *_families(result)]),
            Section("Forecasts and outcomes", list(backtest_charts(result))),
            Section("Scores", list(_scores(result))),
        ],
        method=[*_METHOD, f"Run by debtsim {result.engine_version} with seed {result.seed}."],
        legend=f"The seed is {result.seed}.",
        sheets=partial(_sheets, result),
    )


def _families(result: BacktestResult) -> Parts:
    def standing(own: FamilyStanding) -> list[Cell]:
        behind = own.p_value is not None and own.p_value < SIGNIFICANT
        verdict = "first" if own.rank == 1 else "clearly behind" if behind else "not clearly behind"
        return [own.rank, own.score, verdict, own.band_90, own.above_at_risk]

    yield Table(
        "The families compared",
        [
            *map(Column, ("Family", "Forecasts of")),
            Column("Rank", COUNT),
            Column("Score", _P),
            Column("Standing"),
            Column("In the 90% band", _WHOLE),
            Column(f"Above the {chance(result.confidence)} level", _WHOLE),
        ],
        [
            [family.name, what, *standing(own)]
            for what in ("rates", "charges")
            for family in result.families
            if (own := getattr(family, what))
        ],
        "The score is CRPS over a random walk's mean absolute error, on the origins that the "
        "families share. Lower is better; that walk with a band of the right width scores 0.71.",
    )
    yield Table(
        "Refits",
        [Column("Family"), *(Column(h, COUNT) for h in ("Converged", "Not converged", "Failed"))],
        [[f.name, f.converged, f.not_converged, f.failed] for f in result.families],
        "One that did not converge is scored like the rest. One that failed has no forecast.",
    )
    yield Table(
        "Refits that failed",
        [Column("Family"), Column("Origin"), Column("Why")],
        [[r.family, r.origin, r.error] for r in result.refits if r.status == "failed"],
        most_on_page=10,
    )


def _tests(score: Score) -> dict[str, float | None]:
    return {
        "50% band": score.band_50.p_value,
        "90% band": score.band_90.p_value,
        "above": score.above_at_risk.p_value,
        "histogram": score.pit_p_value,
        "RMSE": score.rmse_p_value,
    }


def _columns(result: BacktestResult, errors: Scale, share: Scale) -> list[Column]:
    return [
        *map(Column, ("Family", "Ahead")),
        Column("Count", COUNT),
        Column("Worth", _TENTHS),
        Column("In 50% band", share),
        Column("In 90% band", share),
        Column(f"Above {chance(result.confidence)}", share),
        Column("CRPS", errors),
        Column("Bias", errors),
        Column("RMSE ratio", _RATIO),
    ]


def _row(s: Score) -> list[Cell]:
    shares = (each.observed for each in (s.band_50, s.band_90, s.above_at_risk))
    counts = (s.observations, s.effective_observations)
    return [s.family, s.horizon, *counts, *shares, s.crps, s.bias, s.rmse_ratio]


def _departures(score: Score) -> str:
    tests = _tests(score)
    if all(p is None for p in tests.values()):
        return "too few to test"
    return ", ".join(name for name, p in tests.items() if p is not None and p < SIGNIFICANT)


def _fifths(score: Score) -> list[float]:
    counts = score.pit_histogram
    return [sum(counts[i : i + 2]) / score.observations for i in range(0, len(counts), 2)]


def _scores(result: BacktestResult) -> Parts:
    yield (
        "Count is of forecasts, and Worth is what they amount to as independent ones. Bias is the "
        "mean forecast less the outcome. The RMSE ratio is below 1 where the family beat a random "
        "walk. A right model has 20% of the outcomes in each fifth of its forecast, and up to one "
        "departure in twenty by chance."
    )
    fifths = [Column(name, _WHOLE) for name in ("Lowest", "2nd", "3rd", "4th", "Top")]
    for scores in subjects_of(result).values():
        errors = BASIS_POINTS if scores[0].variable == "rate" else money_of(result)
        least = min(score.crps for score in scores) * errors.times
        errors = replace(errors, decimals=min(max(decimals_for(least, 2), errors.decimals or 0), 6))
        title, count = title_of(scores[0]), len(scores)
        yield Table(title, _columns(result, errors, _WHOLE), list(map(_row, scores)), "", count)
        yield Table(
            f"{title}: outcomes in each fifth of the forecast",
            [*map(Column, ("Family", "Ahead")), *fifths, Column("Clear departures")],
            [[s.family, s.horizon, *_fifths(s), _departures(s)] for s in scores],
            most_on_page=count,
        )


def _sheets(result: BacktestResult) -> Iterator[Table]:
    money = money_of(result)
    kinds = [("rate", "Tenor", RATE, BASIS_POINTS), ("charges", "Strategy", money, money)]
    for variable, key, level, errors in kinds:
        if not (scores := [s for s in result.scores if s.variable == variable]):
            continue
        tests = [Column(f"p-value: {name}", _P) for name in _tests(scores[0])]
        yield Table(
            f"Scores by {key.lower()}",
            [Column(key), *_columns(result, errors, SHARE), *tests],
            [[s.name, *_row(s), *_tests(s).values()] for s in scores],
        )
        levels = [f"{int(name[1:])}th percentile" for name in scores[0].forecasts.quantiles]
        figures = ("Outcome", "Random walk", "Mean", *levels, "At risk")
        yield Table(
            f"Forecasts by {key.lower()}",
            [
                *map(Column, (key, "Family", "Ahead", "Origin")),
                *(Column(name, level) for name in figures),
                Column("Paths below the outcome", SHARE),
                Column("CRPS", errors),
            ],
            [
                [s.name, s.family, s.horizon, *row]
                for s in scores
                for f in [s.forecasts]
                for row in zip(
                    f.origins,
                    f.actual,
                    f.random_walk,
                    f.mean,
                    *f.quantiles.values(),
                    f.at_risk,
                    f.pit,
                    f.crps,
                    strict=True,
                )
            ],
        )
    yield Table(
        "Refits",
        [Column(name) for name in ("Family", "Origin", "Status", "Error and warnings")],
        [
            [r.family, r.origin, r.status, " ".join(filter(None, [r.error, *r.warnings]))]
            for r in result.refits
        ],
    )
