"""The report of a backtest."""

from collections.abc import Iterator, Sequence
from functools import partial

from estimators.backtest.result import SIGNIFICANT, BacktestResult, Score, Standing
from formats.reports.document import (
    BASIS_POINTS,
    COUNT,
    RATE,
    SHARE,
    Bars,
    Cell,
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
)
from formats.reports.kinds.run import bands, on_one_scale
from formats.reports.wording import chance, counted, day, money_scale, named, sentences_of
from simulator.grid import tenor_years

Subject = tuple[str, str]

_WHOLE, _TENTHS, _RATIO, _P = percent(0), Scale(decimals=1), Scale(decimals=2), Scale(decimals=3)
_MOST_SUBJECTS = 8
_INK = 7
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
    origins, data = result.origins, result.data
    source = (
        f"{data.name}: {data.count:,} {data.frequency} dates from {day(data.first)} to "
        f"{day(data.last)}; {data.transformation}."
    )
    first, *rest = sentences_of(result.verdict)
    return Document(
        title="Would the model's forecasts have held?",
        subtitle=f"A backtest from {counted(len(origins), 'origin')}, {day(origins[0])} to "
        f"{day(origins[-1])}, with {result.paths:,} paths at each",
        finding=[first, *[" ".join(rest)] * bool(rest)],
        warnings=result.warnings,
        sections=[
            Section("What is tested", [*result.scope, source, *_families(result)]),
            Section("Forecasts and outcomes", list(_charts(result))),
            Section("Scores", list(_scores(result))),
        ],
        method=[*_METHOD, f"Run by debtsim {result.engine_version} with seed {result.seed}."],
        sheets=partial(_sheets, result),
    )


def _subjects(result: BacktestResult) -> dict[Subject, list[Score]]:
    found: dict[Subject, list[Score]] = {}
    for score in sorted(result.scores, key=lambda s: result.horizons.index(s.horizon)):
        found.setdefault((score.variable, score.name), []).append(score)
    order = [*(("rate", t) for t in result.tenors), *(("charges", s) for s in result.strategies)]
    return {subject: found[subject] for subject in order if subject in found}


def _title(score: Score) -> str:
    return f"{score.name} rate" if score.variable == "rate" else f"Charges of {named(score.name)}"


def _money(result: BacktestResult) -> Scale:
    sizes = (abs(x) for s in result.scores if s.variable == "charges" for x in s.forecasts.actual)
    return money_scale(result.currency, result.unit, max(sizes, default=0.0))


def _families(result: BacktestResult) -> Parts:
    def standing(own: Standing) -> list[Cell]:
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


def _charts(result: BacktestResult) -> Parts:
    subjects = _subjects(result)
    if not subjects:
        return
    yield _coverage(result, list(subjects.values())[:_MOST_SUBJECTS])
    rates = [subject for subject in subjects if subject[0] == "rate"]
    charges = [subject for subject in subjects if subject[0] == "charges"]
    nearest = sorted(rates, key=lambda subject: abs(tenor_years(subject[1]) - 10))
    for subject in (*nearest[:1], *charges[:1]):
        horizons = (score.horizon for score in subjects[subject])
        horizon = min(horizons, key=lambda each: abs(tenor_years(each) - 1))
        scores = [score for score in subjects[subject] if score.horizon == horizon]
        yield _outcomes(result, scores)
        yield _histograms(result, scores)


def _colour(result: BacktestResult, score: Score) -> int:
    return [family.name for family in result.families].index(score.family) % _INK


def _coverage(result: BacktestResult, subjects: Sequence[list[Score]]) -> Chart:
    panels, ahead = [], Column("Years ahead", _RATIO)
    for scores in subjects:
        horizons = sorted({score.horizon for score in scores}, key=tenor_years)
        seen = {(s.family, s.horizon): s.band_90.observed for s in scores}
        traces = [
            Trace(family, [seen.get((family, h)) for h in horizons], _colour(result, score))
            for family, score in {s.family: s for s in scores}.items()
        ]
        traces.append(Trace("A right model", [0.9] * len(horizons), _INK))
        years, y = [tenor_years(h) for h in horizons], Column("In the band", _WHOLE)
        panels.append(Lines(ahead, years, y, traces, title=_title(scores[0]), limits=(0, 1)))
    shares = [score.band_90.observed for scores in subjects for score in scores]
    return Chart(
        "coverage",
        "How often the outcome fell in the 90% band",
        f"By horizon and family, the 90% band held {min(shares):.0%} to {max(shares):.0%} of "
        "the outcomes.",
        panels,
        "Far horizons have few independent outcomes, so they stray further by chance.",
    )


def _outcomes(result: BacktestResult, scores: Sequence[Score]) -> Chart:
    first = scores[0]
    y = Column("", RATE if first.variable == "rate" else _money(result))
    panels = [
        Lines(
            Column("Date of the forecast"),
            s.forecasts.origins,
            y,
            [
                Trace("Mean", s.forecasts.mean, _colour(result, s)),
                Trace("Outcome", s.forecasts.actual, _INK),
            ],
            bands(s.forecasts.quantiles),
            s.family,
        )
        for s in scores
    ]
    title = f"{_title(first)}, {first.horizon} ahead: forecasts and outcomes"
    held = "; ".join(f"{s.family}, {s.band_90.observed:.0%}" for s in scores)
    alt = f"{title}. Outcomes in the 90% band: {held}."
    return Chart(f"{first.variable}-outcomes", title, alt, on_one_scale(panels))


def _histograms(result: BacktestResult, scores: Sequence[Score]) -> Chart:
    first, bins = scores[0], len(scores[0].pit_histogram)
    shares = [[count / s.observations for count in s.pit_histogram] for s in scores]
    x, y = Column("Paths below the outcome", _WHOLE), Column("Outcomes", _WHOLE)
    middles, limits = [(i + 0.5) / bins for i in range(bins)], (0, max(map(max, shares)))
    panels = [
        Bars(
            x,
            middles,
            y,
            [Trace(y.heading, own, _colour(result, s))],
            title=s.family,
            limits=limits,
        )
        for s, own in zip(scores, shares, strict=True)
    ]
    title = f"{_title(first)}, {first.horizon} ahead: where in the forecast the outcomes fell"
    counts = "; ".join(f"{s.family}, {' '.join(map(str, s.pit_histogram))}" for s in scores)
    return Chart(
        f"{first.variable}-histograms",
        title,
        f"{title}. Counts by tenth, from the lowest: {counts}.",
        panels,
        "A right model's bars are level. Tall bars on the left mean forecasts that were too high, "
        "and at both ends, bands that were too narrow.",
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


def _scores(result: BacktestResult) -> Parts:
    subjects = list(_subjects(result).values())
    yield (
        "Count is of forecasts, and Worth is what they amount to as independent ones. The RMSE "
        "ratio is below 1 where the family beat a random walk."
    )
    if len(subjects) > _MOST_SUBJECTS:
        yield f"These are {_MOST_SUBJECTS} of {len(subjects)} tables. The workbook has all scores."
    for scores in subjects[:_MOST_SUBJECTS]:
        errors = BASIS_POINTS if scores[0].variable == "rate" else _money(result)
        yield Table(
            _title(scores[0]),
            [*_columns(result, errors, _WHOLE), Column("Clear departures")],
            [[*_row(s), _departures(s)] for s in scores],
        )


def _sheets(result: BacktestResult) -> Iterator[Table]:
    money = _money(result)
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
