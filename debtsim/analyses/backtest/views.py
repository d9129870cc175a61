"""A backtest's result as text, and as pandas tables."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from debtsim.analyses.backtest.result import (
    SIGNIFICANT,
    BacktestResult,
    Coverage,
    FamilyStanding,
    Score,
)
from debtsim.estimators.result import figure, percent, prose, table

if TYPE_CHECKING:
    import pandas as pd

_KEY = ["family", "variable", "name", "horizon"]


def _marked(text: str, p_value: float | None) -> str:
    return text + ("*" if p_value is not None and p_value < SIGNIFICANT else " ")


def _share(coverage: Coverage) -> str:
    return _marked(percent(coverage.observed, 0), coverage.p_value)


def _histogram(score: Score) -> str:
    """In fifths, as per cent."""
    counts = score.pit_histogram
    fifths = (sum(counts[i : i + 2]) / score.observations for i in range(0, len(counts), 2))
    return _marked(" ".join(f"{100 * share:3.0f}" for share in fifths), score.pit_p_value)


def _standing(standing: FamilyStanding | None) -> list[str]:
    if standing is None:
        return ["- ", "-", "-"]
    shares = (percent(share, 0) for share in (standing.band_90, standing.above_at_risk))
    return [_marked(figure(standing.score, 3), standing.p_value), *shares]


def sections(result: BacktestResult) -> Iterator[str]:
    data, origins = result.data, result.origins
    yield prose(
        f"Backtest from {len(origins)} origins, {origins[0]} to {origins[-1]}, with "
        f"{result.paths:,} paths at each (seed {result.seed}). {data.name}: {data.count:,} "
        f"{data.frequency} dates from {data.first} to {data.last}; {data.transformation}."
    )
    yield from map(prose, result.scope)
    yield prose(
        "N is the count of forecasts, and Eff. what they are worth as independent ones. In 50 and "
        "In 90 are the per cent of outcomes inside those bands, and Above the per cent above the "
        f"{100 * result.confidence:g}% quantile. The histogram has the per cent in each fifth of "
        "the forecast, lowest first. Bias is the mean forecast less the outcome. RMSE/RW is "
        "below 1 where the family beat a random walk. * marks a departure at the 5% level, "
        "allowing for overlap; a right model gets up to one in twenty by chance."
    )
    for variable, names in (("rate", result.tenors), ("charges", result.strategies)):
        for name in names:
            scores = [s for s in result.scores if (s.variable, s.name) == (variable, name)]
            if scores:
                yield _scores(result, scores)
    yield table(
        "Families. A score is CRPS over a random walk's mean absolute error, on shared origins. "
        "Lower is better, and that walk with a normal band of the right width would score 0.71. "
        "* marks one significantly behind the best",
        [
            *("Family", "Failed", "Unconverged"),
            *("Rates ", "In 90", "Above", "Charges ", "In 90", "Above"),
        ],
        (
            [
                f.name,
                str(f.failed),
                str(f.not_converged),
                *_standing(f.rates),
                *_standing(f.charges),
            ]
            for f in result.families
        ),
    )
    yield prose(result.verdict)


def _scores(result: BacktestResult, scores: list[Score]) -> str:
    if scores[0].variable == "rate":
        title, times = f"The {scores[0].name} par rate. Errors are in basis points", 1e4
    else:
        unit = f"{result.currency} {result.unit}".removesuffix(" one")
        title, times = f"Yearly debt charges of {scores[0].name}. Errors are in {unit}", 1.0
    typical = times * min(score.crps for score in scores)
    decimals = next((d for d in range(6) if typical >= 10 ** (1 - d)), 6)
    headings = ["Family", "Ahead", "N", "Eff.", "In 50 ", "In 90 ", "Above ", "Histogram "]
    rows = (
        [
            *(s.family, s.horizon, str(s.observations), figure(s.effective_observations, 1)),
            *map(_share, (s.band_50, s.band_90, s.above_at_risk)),
            _histogram(s),
            *(figure(value, decimals, times) for value in (s.crps, s.bias)),
            _marked(figure(s.rmse_ratio), s.rmse_p_value),
        ]
        for s in sorted(scores, key=lambda score: result.horizons.index(score.horizon))
    )
    return table(title, [*headings, "CRPS", "Bias", "RMSE/RW "], rows)


def tables(result: BacktestResult) -> "dict[str, pd.DataFrame]":
    import pandas as pd

    scores = [score.model_dump() for score in result.scores]
    histograms, forecasts = [], []
    for score in scores:
        key, counts = {name: score[name] for name in _KEY}, score.pop("pit_histogram")
        histograms.append(key | {f"to {(i + 1) / len(counts):g}": n for i, n in enumerate(counts)})
        columns = score.pop("forecasts")
        columns |= {f"quantiles.{level}": row for level, row in columns.pop("quantiles").items()}
        columns["origin"] = columns.pop("origins")
        rows = zip(*columns.values(), strict=True)
        forecasts += [key | dict(zip(columns, row, strict=True)) for row in rows]
    refits = [dict(refit) | {"warnings": " ".join(refit.warnings)} for refit in result.refits]
    families = [family.model_dump(exclude_none=True) for family in result.families]

    def frame(rows: list[dict[str, object]], index: list[str]) -> "pd.DataFrame":
        return (pd.json_normalize(rows) if rows else pd.DataFrame(columns=index)).set_index(index)

    return {
        "families": frame(families, ["name"]),
        "scores": frame(scores, _KEY),
        "pit_histograms": frame(histograms, _KEY),
        "forecasts": frame(forecasts, [*_KEY, "origin"]),
        "refits": frame(refits, ["family", "origin"]),
    }
