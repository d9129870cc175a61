"""The charts and tables of a test of discount factors."""

from math import sqrt

from debtsim.estimators.diagnostics.discount_factor.candidates import Candidate
from debtsim.estimators.diagnostics.discount_factor.result import DiscountFactorFit
from debtsim.reports.document import (
    COUNT,
    Chart,
    Column,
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

_THREE, _FOUR = Scale(decimals=3), Scale(decimals=4)
_CYCLES, _VOLATILITY = Column("Cycles a year", COUNT), Column("Volatility", _THREE)
_INK = 7


def discount_factor_sections(fit: DiscountFactorFit) -> list[Section]:
    sections = [Section("The bound", list(_bound(fit)))]
    if fit.candidates:
        sections.append(Section("By frequency", list(_frequencies(fit))))
        sections.append(Section("Detail", list(_detail(fit))))
    return sections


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
    figures = ("Mean", "Volatility", "Bound", "p of the bound", "Distance", "J", "p of J")
    yield Table(
        "Each factor over one period",
        [Column("Factor"), *(Column(text, _THREE) for text in figures), Column("Rejected")],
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
    )
