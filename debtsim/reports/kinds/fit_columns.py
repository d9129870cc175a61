"""The headings and units of the fits' fields. Any other field is shown as the result has it."""

from debtsim.reports.document import BASIS_POINTS, COUNT, RATE, SHARE, Column, Scale, percent

TENTHS, HUNDREDTHS, THOUSANDTHS = Scale(decimals=1), Scale(decimals=2), Scale(decimals=3)
MONTHLY, _YEARLY, _FINE = percent(2, "a month"), percent(2, "a year"), Scale(decimals=6)
_POINTS = Scale("points", 2, 100)
_MONTHLY_ERROR = Column("Its standard error", MONTHLY, is_error=True)

COLUMNS: dict[str, dict[str, Column]] = {
    "Figures": {
        "name": Column("Parameter"),
        "months": Column("Months", COUNT),
        "duration_months": Column("Spell", Scale("months", 1)),
        "log_likelihood": Column("Log-likelihood", HUNDREDTHS),
        "p_value": Column("p", THOUSANDTHS),
    },
    "Fit": {
        "errors": Column("Observed less fitted rates"),
        "rmse": Column("RMSE", BASIS_POINTS),
        "rmse_all_tenors": Column("RMSE over all tenors", BASIS_POINTS),
        "factors": Column("Factors", RATE),
        "volatilities": Column("Volatility", RATE),
        "outlook": Column("Zero rates"),
        "wald_tests": Column("Wald tests of regime 0 less regime 1"),
        "starts_at_peak": Column("Starts that reached the maximum"),
    },
    "LikelihoodFit": {"parameters": Column("Parameters, as a request takes them (0.01 is 1%)")},
    "Estimate": {"value": Column("Estimate")},
    "TenorError": {
        "fitted": Column("Fitted", is_detail=True),
        "mean": Column("Mean error", BASIS_POINTS),
        "rmse": Column("RMSE", BASIS_POINTS),
    },
    "LongRun": {
        "short_rate": Column("Three-month rate", RATE),
        "ten_year_rate": Column("Ten-year rate", RATE),
        "thirty_year_rate": Column("Thirty-year rate", RATE),
        "term_premium": Column("Ten years less three months", RATE),
    },
    "CycleFit": {
        "growth": Column("Growth", percent(2, "a period")),
        "filtered": Column("Probability of each regime, as known at the time", SHARE),
        "smoothed": Column("Probability of each regime, with hindsight", SHARE),
        "lag_choice": Column("Lags, on a common sample"),
        "peaks": Column("Peaks of the likelihood, and regime 0 at each"),
        "agreement": Column("Against the known recessions"),
    },
    "Regime": {
        "mean_growth": Column("Growth", percent(2, "a period")),
        "share": Column("Share of time", SHARE),
        "expected_duration": Column("Duration", Scale("periods", 1)),
    },
    "FoundPeak": {"looks_like_recessions": Column("Like recessions")},
    "Agreement": {"concordance": Column("Called rightly", SHARE)},
    "FiscalFit": {
        "balance": Column("Balance", percent(2, "of GDP")),
        "long_run_balance": Column("Long-run balance", percent(2, "of GDP")),
        "recessions": Column("Recessions", is_detail=True),
    },
    "InflationFit": {"rates": Column("Inflation", _YEARLY)},
    "NelsonSiegelFit": {
        "parameters": Column("Posterior, as a request takes it (0.01 is 1%)"),
        "yearly_moves": Column("A year's move, as a root mean square"),
    },
    "SampledParameter": {
        "value": Column("Mean", Scale(decimals=5)),
        "standard_error": Column("Std. dev.", Scale(decimals=5)),
        "low": Column("5%", Scale(decimals=5)),
        "high": Column("95%", Scale(decimals=5)),
        "effective_sample_size": Column("Effective draws", COUNT),
        "r_hat": Column("R-hat", HUNDREDTHS),
    },
    "YearlyMove": {"sample": Column("Sample", _POINTS), "model": Column("Model", _POINTS)},
    "TenorOutlook": {"std_in_ten_years": Column("Its standard deviation", RATE)},
    "ChangePointFit": {
        "break_probabilities": Column("Probability of a break", SHARE),
        "filtered_break_probabilities": Column("That probability at the time", SHARE),
        "log_bayes_factors": Column("Log Bayes factor for a break"),
        "forecasts": Column("Forecasts", is_detail=True),
        "granger": Column("Granger tests"),
    },
    "ChangePoint": {
        "probability": Column("Probability", percent(0)),
        "probability_nearby": Column("Within two months", percent(0)),
        "bayes_factor": Column("Bayes factor", TENTHS),
    },
    "ChangePointForecast": {
        "rmse": Column("RMSE", BASIS_POINTS),
        "random_walk_rmse": Column("A random walk's", BASIS_POINTS),
    },
    "GrangerTest": {
        "f_statistic": Column("F", HUNDREDTHS),
        "p_value": Column("p", Scale(decimals=4)),
        "robust_p_value": Column("Robust p", Scale(decimals=4)),
    },
    "RegimeAffineFit": {
        "parameters": Column("Second stage"),
        "term_premia": Column("Term premia and expected excess returns, a year"),
        "filtered": Column("Regime 0, as known at the time", SHARE),
        "smoothed": Column("Regime 0, with hindsight", SHARE),
        "term_premium": Column("Term premium", RATE),
    },
    "RegimeSummary": {
        "short_rate": Column("3M rate", RATE),
        "slope": Column("Slope", RATE),
        "yearly_change": Column("3M change", _YEARLY),
    },
    "AffineOutlook": {
        "low_in_ten_years": Column("5% in ten years", RATE),
        "high_in_ten_years": Column("95% in ten years", RATE),
    },
    "StageEstimate": {
        "value": Column("Estimate", _FINE),
        "standard_error": Column("Standard error", _FINE),
        "classical_error": Column("Classical error", _FINE),
    },
    "WaldTest": {
        "name": Column("Of"),
        "difference": Column("Difference", _FINE),
        "statistic": Column("t", HUNDREDTHS),
        "classical_statistic": Column("Classical t", HUNDREDTHS),
    },
    "MarketRegime": {
        "slope": Column("Slope", SHARE),
        "contango_share": Column("Time in contango", SHARE),
        "volatility": Column("Volatility", percent(1, "a year")),
        "switch_risk_price": Column("Price of leaving", HUNDREDTHS),
    },
    "HoldingReturn": {
        "expected": Column("Expected", MONTHLY),
        "standard_error": _MONTHLY_ERROR,
        "expected_log": Column("Expected log return", MONTHLY),
        "realised": Column("Realised", MONTHLY),
        "realised_error": _MONTHLY_ERROR,
    },
    "PriceSpread": {
        "model": Column("Simulated", HUNDREDTHS),
        "as_estimated": Column("With the estimated persistence", HUNDREDTHS),
        "sample": Column("In the sample", HUNDREDTHS),
    },
    "PriceOutlook": {
        "model": Column("Model", HUNDREDTHS),
        "random_walks": Column("With random walks", HUNDREDTHS),
        "sample": Column("In the sample", HUNDREDTHS),
    },
}
"""By the name of a class, or of one of its bases, and then by field."""

OF_RATES = {"TenorOutlook", "AffineOutlook", "RegimePremium"}
"""Every figure of these is a rate."""
