"""The charts and tables of a test of discount factors."""

from collections.abc import Iterator
from math import sqrt

import numpy as np

from debtsim.estimators.diagnostics.discount_factor.candidates import (
    LEVEL,
    Candidate,
    pace,
    required_tests,
)
from debtsim.estimators.diagnostics.discount_factor.result import DiscountFactorFit
from debtsim.reports.document import (
    COUNT,
    Chart,
    Column,
    Document,
    Lines,
    Parts,
    Points,
    Scale,
    Scatter,
    Section,
    Table,
    Trace,
    with_error,
)
from debtsim.reports.kinds.fit_frame import framed

_THREE, _FOUR = Scale(decimals=3), Scale(decimals=4)
_CYCLES, _VOLATILITY = Column("Cycles a year", COUNT), Column("Volatility", _THREE)
_INK = 7


def discount_factor_document(fit: DiscountFactorFit) -> Document:
    sections = [Section("The bound", list(_bound(fit)))]
    if fit.candidates:
        sections.append(Section("By frequency", list(_frequencies(fit))))
        sections.append(Section("Detail", list(_detail(fit))))
    sample = (
        f"Tested on {fit.observations:,} {fit.frequency} returns, from {fit.first:%Y-%m} to "
        f"{fit.last:%Y-%m}."
    )
    return framed(fit, "Discount factors", [*_finding(fit), sample], sections)


def _finding(fit: DiscountFactorFit) -> Iterator[str]:
    count, middle = len(fit.payoffs), fit.bounds[len(fit.bounds) // 2]
    rejected = [each.title.lower() for each in fit.candidates if each.rejected]
    if len(fit.candidates) > 1:
        names = f": {', '.join(rejected)}" * (0 < len(rejected) < len(fit.candidates))
        low = sum(all(f.variance < f.bound for f in c.frequencies) for c in fit.candidates)
        below = f" {low} of them {'lie' if low > 1 else 'lies'} below the sample's bound"
        yield (
            f"The data reject {len(rejected) or 'none'} of the {len(fit.candidates)} discount "
            f"factors at the 5% level{names}.{f'{below} at every frequency.' * bool(low)}"
        )
    yield from map(_verdict, fit.candidates)
    yield (
        f"To price the {f'{count} payoffs' if count > 1 else 'payoff'} in this sample, a "
        f"factor with a mean of {middle.mean:.3f} needs a volatility of "
        f"{middle.volatility:.3f}. Chance alone would ask for about "
        f"{sqrt(count / fit.observations):.3f}, or more if returns are fat-tailed, so a "
        "factor that is not rejected has not been shown to be right."
    )


def _verdict(factor: Candidate) -> str:
    tests = required_tests(factor.bound_p_value, factor.j_test, factor.frequencies)
    failed = [reason for reason, p in tests if p <= LEVEL]
    if factor.rejected:
        verdict = f"is rejected: {'; '.join(failed)}."
    else:
        caveat = f", though by a test taken alone {'; '.join(failed)}" * bool(failed)
        verdict = f"is not rejected{caveat}."
    if (negative := np.nanmean(np.sign(factor.values.array()).clip(max=0))) < 0:
        verdict += (
            f" It is negative in {-negative:.1%} of periods, which would allow arbitrage; the "
            "tests do not count that against it."
        )
    below = [each for each in factor.frequencies if each.variance < each.bound]
    surely = [pace(each.cycles_per_year) for each in below if each.bound_p_value <= LEVEL]
    count = len(factor.frequencies)
    where = f"in {len(surely)}" if len(surely) > 2 else " and ".join(surely) or "in none"
    return (
        f"{factor.title} {verdict} Its volatility is {factor.volatility:.3f}, against a bound of "
        f"{factor.bound:.3f}. It is below the bound in {len(below)} of the {count} bands of "
        f"frequency{f', and by more than chance {where}' * bool(below)}."
    )


def _bound(fit: DiscountFactorFit) -> Parts:
    means, least = [b.mean for b in fit.bounds], [b.volatility for b in fit.bounds]
    marks = [Points(c.title, [c.mean], [c.volatility], i) for i, c in enumerate(fit.candidates)]
    bound = Points("The bound", means, least, _INK, joined=True)
    yield Chart(
        "bound",
        "Hansen and Jagannathan's bound",
        "The least volatility that prices the payoffs, by the factor's mean, and each factor.",
        [Scatter(Column("Mean", _THREE), _VOLATILITY, [bound, *marks])],
        "A factor that prices the payoffs lies on or above the true bound. This one is the "
        "sample's, which chance lifts.",
    )
    if not fit.candidates:
        return
    figures = ("Mean", "Volatility", "Bound", "Its p", "Distance", "J", "Its p")
    yield Table(
        "Each factor over one period",
        [
            Column("Factor"),
            *(Column(text, _THREE) for text in figures),
            Column("Rejected", is_detail=True),
        ],
        [
            [
                *(c.title, c.mean, c.volatility, c.bound, c.bound_p_value, c.distance),
                *((c.j_test.statistic, c.j_test.p_value) if c.j_test else (None, None)),
                "yes" if c.rejected else "no",
            ]
            for c in fit.candidates
        ],
        "A small p counts against a factor. The verdict takes in the pricing errors at each "
        "frequency too, and allows for the number of tests.",
    )


def _panel(candidate: Candidate, top: float) -> Lines:
    bands = candidate.frequencies
    traces = [
        Trace("The bound", [sqrt(each.bound) for each in bands], _INK),
        Trace("The factor", [sqrt(each.variance) for each in bands], 0),
    ]
    cycles = [each.cycles_per_year for each in bands]
    return Lines(_CYCLES, cycles, _VOLATILITY, traces, title=candidate.title, limits=(0, top))


def _frequencies(fit: DiscountFactorFit) -> Parts:
    # One wild factor must not flatten the other panels, so only the bound sets their scale.
    top = sqrt(max(f.bound for c in fit.candidates for f in c.frequencies))
    yield Chart(
        "frequencies",
        "Each factor and the bound, by frequency",
        "The volatility of each factor in each band of frequency, beside that of the bound.",
        [_panel(candidate, top) for candidate in fit.candidates],
        "0 holds the swings of over two years, and 1 the seasons. The first and last bands are "
        "half as wide as the others.",
    )
    cycles = [Column(str(f.cycles_per_year), _THREE) for f in fit.candidates[0].frequencies]
    yield Table(
        "The p of the bound, by cycles a year",
        [Column("Factor"), *cycles],
        [[c.title, *(f.bound_p_value for f in c.frequencies)] for c in fit.candidates],
        "It shows where a factor is too smooth. A true factor can fall short in one band, if "
        "expected returns swing at that frequency.",
    )
    yield Table(
        "The p of the pricing errors, by cycles a year",
        [Column("Factor"), *cycles],
        [[c.title, *(f.errors_p_value for f in c.frequencies)] for c in fit.candidates],
        "A true factor's errors have no mean (0) and no seasons (the rest).",
    )


def _detail(fit: DiscountFactorFit) -> Parts:
    rows = [(c.title, p) for c in fit.candidates for p in c.parameters]
    if rows:
        yield Table(
            "Parameters, by GMM",
            [Column("Factor"), Column("Parameter"), *with_error("Estimate", _FOUR)],
            [[title, p.name, p.value, p.standard_error] for title, p in rows],
            "beta is patience, gamma risk aversion, rho the inverse of the elasticity of "
            "substitution over time, and delta the weight of habit.",
        )
    yield Table(
        "Mean pricing errors",
        [Column("Payoff"), *(Column(c.title, _FOUR) for c in fit.candidates)],
        [[name, *(c.errors[i] for c in fit.candidates)] for i, name in enumerate(fit.payoffs)],
        "The discounted payoff less its price, for a stake of 1.",
        is_detail=True,
    )
