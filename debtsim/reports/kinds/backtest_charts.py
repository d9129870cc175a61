"""A backtest's charts: coverage, forecasts against outcomes, and histograms."""

from collections.abc import Sequence

from debtsim.analyses.backtest.result import BacktestResult, Score
from debtsim.reports.charts import bands, on_one_scale
from debtsim.reports.document import RATE, Bars, Chart, Column, Lines, Parts, Scale, Trace, percent
from debtsim.reports.wording import money_scale, named
from debtsim.simulator.grid import tenor_years

Subject = tuple[str, str]

_WHOLE = percent(0)
_MOST_SUBJECTS = 8
_INK = 7


def subjects_of(result: BacktestResult) -> dict[Subject, list[Score]]:
    found: dict[Subject, list[Score]] = {}
    for score in sorted(result.scores, key=lambda s: result.horizons.index(s.horizon)):
        found.setdefault((score.variable, score.name), []).append(score)
    order = [*(("rate", t) for t in result.tenors), *(("charges", s) for s in result.strategies)]
    return {subject: found[subject] for subject in order if subject in found}


def title_of(score: Score) -> str:
    if score.variable == "rate":
        return f"{score.name} par rate"
    return f"Yearly charges of {named(score.name)}"


def money_of(result: BacktestResult) -> Scale:
    sizes = (abs(x) for s in result.scores if s.variable == "charges" for x in s.forecasts.actual)
    return money_scale(result.currency, result.unit, max(sizes, default=0.0))


def backtest_charts(result: BacktestResult) -> Parts:
    subjects = subjects_of(result)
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
    panels, ahead = [], Column("Years ahead")
    for scores in subjects:
        horizons = sorted({score.horizon for score in scores}, key=tenor_years)
        seen = {(s.family, s.horizon): s.band_90.observed for s in scores}
        traces = [
            Trace(family, [seen.get((family, h)) for h in horizons], _colour(result, score))
            for family, score in {s.family: s for s in scores}.items()
        ]
        traces.append(Trace("A right model", [0.9] * len(horizons), _INK))
        years, y = [tenor_years(h) for h in horizons], Column("In the band", _WHOLE)
        panels.append(Lines(ahead, years, y, traces, title=title_of(scores[0]), limits=(0, 1)))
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
    y = Column("", RATE if first.variable == "rate" else money_of(result))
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
    title = f"{title_of(first)}, {first.horizon} ahead: forecasts and outcomes"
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
    title = f"{title_of(first)}, {first.horizon} ahead: where in the forecast the outcomes fell"
    counts = "; ".join(f"{s.family}, {' '.join(map(str, s.pit_histogram))}" for s in scores)
    return Chart(
        f"{first.variable}-histograms",
        title,
        f"{title}. Counts by tenth, from the lowest: {counts}.",
        panels,
        "A right model's bars are level. Tall bars on the left mean forecasts that were too high, "
        "and at both ends, bands that were too narrow.",
    )
