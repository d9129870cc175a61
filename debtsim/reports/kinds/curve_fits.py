"""The documents of the fits of yield curves."""

from debtsim.estimators.affine.result import TwoStageFit
from debtsim.estimators.change_point.result import ChangePointFit
from debtsim.estimators.cir.result import CirFit
from debtsim.estimators.nelson_siegel.result import NelsonSiegelFit
from debtsim.estimators.regime_affine.result import RegimeAffineFit
from debtsim.reports.document import SHARE, Column, Document, Parts, Scale, Section, Table
from debtsim.reports.kinds.fields import parts_of
from debtsim.reports.kinds.fit_columns import HUNDREDTHS
from debtsim.reports.kinds.fit_frame import ending, framed, likelihood, said
from debtsim.reports.wording import day, listed
from debtsim.simulator.grid import tenor_years

_SHOWN_TENORS = (0.25, 1, 3, 5, 10, 30)


def _misses(rmse: float) -> str:
    return f"It misses the fitted tenors by {rmse * 1e4:,.1f} basis points (RMSE)"


def cir_document(fit: CirFit) -> Document:
    others = f", and all {len(fit.errors)} by {fit.rmse_all_tenors * 1e4:,.1f}"
    finding = [
        ending(fit, likelihood(fit.log_likelihood, fit.observations)),
        f"{_misses(fit.rmse)}{others * any(not error.fitted for error in fit.errors)}.",
        f"The filtered factors on {day(fit.last_date)} are {listed(map(said, fit.last_factors))}. "
        f"In the long run the 3-month rate averages {said(fit.long_run.short_rate)}, the 10-year "
        f"{said(fit.long_run.ten_year_rate)} and the 30-year "
        f"{said(fit.long_run.thirty_year_rate)}.",
    ]
    if fit.means == "sample":
        finding.append(
            "Each theta is its factor's mean over the sample, with kappa and risk_price moved to "
            "keep the fitted prices. That lowers the log-likelihood by "
            f"{fit.peak_log_likelihood - fit.log_likelihood:.2f} from its maximum."
        )
    return framed(fit, f"Yield curve: {len(fit.last_factors)}-factor CIR", finding)


def nelson_siegel_document(fit: NelsonSiegelFit) -> Document:
    model = fit.model
    title = (
        f"Yield curve: {'Svensson' if len(model.decays) == 2 else 'Nelson-Siegel'}, with "
        f"{'stationary factors' if any(model.reversions) else 'random walks'} and "
        f"{'Wishart' if model.wishart else 'constant'} volatility"
    )
    finding = [
        ending(fit, f"{fit.draws:,} draws on {fit.observations:,} periods"),
        f"{_misses(fit.rmse)}. The last curve is that of {day(fit.last_date)}.",
    ]
    if found := fit.deviance:
        finding.append(
            f"The DIC is {found.dic:,.1f}, with a simulation error of {found.standard_error:.1f}: "
            f"a log-likelihood of {found.log_likelihood:,.1f}, and "
            f"{found.effective_parameters:.1f} effective parameters."
        )
    return framed(fit, title, finding)


def restrictions(fit: TwoStageFit) -> str:
    return (
        f"The arbitrage restrictions have a chi-square of {fit.chi_square:,.1f} on "
        f"{fit.degrees_of_freedom} degrees of freedom (p = {fit.p_value:.3f})."
    )


def regime_affine_document(fit: RegimeAffineFit) -> Document:
    first = "recession" if fit.model.follows_cycle else "the one in which rates drift lower"
    longer = " Longer tenors are regressions on the factors." * bool(fit.model.long_end)
    finding = [
        ending(fit, likelihood(fit.log_likelihood, fit.observations, "month")),
        f"Regime 0 is {first}. The last curve is that of {day(fit.last_date)}.",
        f"{_misses(fit.rmse)}.{longer}",
        f"{restrictions(fit)} The recursion is within {fit.recursion_error * 1e4:.0e} basis points "
        f"of exact prices; a log-linear one would miss by {fit.log_linear_error * 1e4:.2g}.",
    ]
    return framed(fit, "Yield curve: affine with two regimes", finding)


def change_point_document(fit: ChangePointFit) -> Document:
    finding = [
        f"The probabilities of a break add up to {fit.expected_breaks:.1f}, and the chance of one "
        f"in a future month is {said(fit.model.breaks.probability, SHARE)}."
        + " No single break is more likely than not."
        * (not fit.breaks),
        f"The fit ran {fit.particles:,} particles over {fit.months:,} months, with a log evidence "
        f"of {fit.log_evidence:,.1f}. {_misses(fit.rmse)}.",
        f"Level, slope and curvature on {day(fit.last_date)} are "
        f"{listed(map(said, fit.model.initial))}. In the long run the 3-month rate averages "
        f"{said(fit.long_run.short_rate)} and the 10-year {said(fit.long_run.ten_year_rate)}.",
    ]
    sections = [
        Section("Estimates", list(parts_of(fit))),
        Section("Out of sample", list(_forecasts(fit))),
    ]
    return framed(fit, "Yield curve: Nelson-Siegel with change points", finding, sections)


def _forecasts(fit: ChangePointFit) -> Parts:
    found = {(row.tenor, row.months_ahead): row for row in fit.forecasts}
    tenors = list(dict.fromkeys(tenor for tenor, _ in found))
    shown = [tenor for tenor in tenors if tenor_years(tenor) in _SHOWN_TENORS] or tenors
    horizons = sorted({ahead for _, ahead in found})
    for title, field, scale in (
        ("Forecast RMSE out of sample", "rmse", Scale("basis points", 0, 1e4)),
        ("That RMSE over a random walk's", "ratio", HUNDREDTHS),
    ):
        yield Table(
            title,
            [Column("Tenor"), *(Column(f"{ahead}M ahead", scale) for ahead in horizons)],
            [[t, *(getattr(found.get((t, n)), field, None) for n in horizons)] for t in shown],
        )
