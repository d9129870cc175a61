# Four ways to finance the US Treasury's marketable debt, from August 2023.
#
#   debtsim run examples/us-treasury.yaml
#   debtsim run examples/us-treasury.yaml --portfolio STATEMENT.csv --curve CURVES.csv
#
# The model is fitted to 1990-2023; the strategies and the budget plan are judgement, and this is no
# forecast. Rates and shares are fractions: 0.045 is 4.5%.

currency: USD
unit: billion
as_of: 2023-08-31
horizon_years: 10
paths: 20000
seed: 2023
confidence: 0.95
gdp: 28000 # nominal GDP of 2023Q3 at an annual rate (BEA), rounded

# The Monthly Statement of the Public Debt for August 2023, pooled by kind and time to maturity and
# rounded. --portfolio replaces it with the full statement.
portfolio:
  securities:
    - {name: bills to 3 months, kind: bill, amount: 3700, coupon: 0.052, maturity: 2023-10-12}
    - {name: bills to 6 months, kind: bill, amount: 1140, coupon: 0.052, maturity: 2024-01-13}
    - {name: bills to a year, kind: bill, amount: 240, coupon: 0.048, maturity: 2024-06-02}
    - {name: notes to 6 months, kind: fixed, amount: 1320, coupon: 0.013, maturity: 2023-12-15}
    - {name: notes to a year, kind: fixed, amount: 1200, coupon: 0.016, maturity: 2024-05-31}
    - {name: notes to 2 years, kind: fixed, amount: 2560, coupon: 0.023, maturity: 2025-02-28}
    - {name: notes to 3 years, kind: fixed, amount: 2080, coupon: 0.0215, maturity: 2026-02-28}
    - {name: notes to 5 years, kind: fixed, amount: 3170, coupon: 0.02, maturity: 2027-08-31}
    - {name: notes to 7 years, kind: fixed, amount: 2000, coupon: 0.024, maturity: 2029-08-15}
    - {name: notes to 10 years, kind: fixed, amount: 1550, coupon: 0.023, maturity: 2032-01-31}
    - {name: bonds to 20 years, kind: fixed, amount: 1760, coupon: 0.031, maturity: 2041-05-15}
    - {name: bonds to 30 years, kind: fixed, amount: 2290, coupon: 0.0265, maturity: 2049-05-15}
    - {name: floaters, kind: floating, amount: 550, spread: 0.001, maturity: 2024-08-31}
    # A linker's amount includes its uplift so far, and its coupon is real.
    - {name: TIPS to 3 years, kind: linked, amount: 600, coupon: 0.005, maturity: 2025-04-15}
    - {name: TIPS to 10 years, kind: linked, amount: 970, coupon: 0.009, maturity: 2029-07-15}
    - {name: TIPS to 30 years, kind: linked, amount: 350, coupon: 0.01, maturity: 2046-02-15}

# The Treasury's regular issues. The 3-month bill stands for the shorter ones too, since a step is a
# quarter.
instruments:
  - {name: 3m, kind: bill, tenor: 3M}
  - {name: 6m, kind: bill, tenor: 6M}
  - {name: 12m, kind: bill, tenor: 12M}
  - {name: frn, kind: floating, tenor: 2Y, spread: 0.0015} # about the spreads set in 2023
  - {name: 2y, kind: fixed, tenor: 2Y}
  - {name: 3y, kind: fixed, tenor: 3Y}
  - {name: 5y, kind: fixed, tenor: 5Y}
  - {name: 7y, kind: fixed, tenor: 7Y}
  - {name: 10y, kind: fixed, tenor: 10Y}
  - {name: 20y, kind: fixed, tenor: 20Y}
  - {name: 30y, kind: fixed, tenor: 30Y}
  - {name: tips5, kind: linked, tenor: 5Y}
  - {name: tips10, kind: linked, tenor: 10Y}
  - {name: tips30, kind: linked, tenor: 30Y}

# The first is the baseline. The weights are judgement; under stock_shares they are the shares of
# the stock that the debt tends to, if it grows by debt_growth a year.
strategies:
  - name: current mix # about a fifth in bills, as in August 2023
    rule: stock_shares
    debt_growth: 0.06
    weights: {3m: 0.10, 6m: 0.08, 12m: 0.02, frn: 0.02, 2y: 0.05, 3y: 0.07, 5y: 0.11, 7y: 0.11,
              10y: 0.15, 20y: 0.06, 30y: 0.15, tips5: 0.02, tips10: 0.04, tips30: 0.02}

  - name: shorter
    rule: stock_shares
    debt_growth: 0.06
    weights: {3m: 0.15, 6m: 0.12, 12m: 0.03, frn: 0.04, 2y: 0.08, 3y: 0.10, 5y: 0.13, 7y: 0.09,
              10y: 0.10, 20y: 0.03, 30y: 0.07, tips5: 0.03, tips10: 0.02, tips30: 0.01}

  - name: longer
    rule: stock_shares
    debt_growth: 0.06
    weights: {3m: 0.06, 6m: 0.05, 12m: 0.01, frn: 0.01, 2y: 0.03, 3y: 0.04, 5y: 0.08, 7y: 0.10,
              10y: 0.20, 20y: 0.10, 30y: 0.23, tips5: 0.01, tips10: 0.05, tips30: 0.03}

  # Auctions stay at their sizes of the year to August 2023 (from the statement, rounded), and bills
  # take up the rest. A list in place of an amount would change the size from year to year.
  - name: same auctions
    rule: auction_sizes
    amounts: {frn: 280, 2y: 540, 3y: 540, 5y: 550, 7y: 450, 10y: 450, 20y: 170, 30y: 260,
              tips5: 80, tips10: 100, tips30: 20}
    weights: {3m: 0.68, 6m: 0.28, 12m: 0.04}

# Rounded from the output of the command below, with `plan` added. docs/fitting.md judges the fit.
#
#   debtsim calibrate examples/us-calibration.yaml --data FOLDER
model:
  # Real GDP, without the second and third quarters of 2020. Growth averages 2.3% a year.
  cycle:
    data_end: 2023-06-30
    measure: real
    transition:
      - [0.6469, 0.3531] # from recession
      - [0.0259, 0.9741] # from expansion
    means: [-0.01101, 0.00686]
    ar: [0.111, 0.2257]
    sigma: 0.00458
    start: # 2023Q1 and Q2
      growth: [0.00721, 0.00626]
      probabilities: [0, 0, 0.00002, 0.99998]

  curve:
    # The family that forecast these strategies' charges best in us-backtest.yaml, though not by a
    # significant margin. Its bands were too narrow there, like every family's: a year's move in
    # the short rate is half of history's, so the risk of bills is understated. It has no floor.
    kind: nelson_siegel
    data_end: 2023-08-31
    decays: [0.5004]
    means: [0.0452, -0.02554, -0.02053] # level, slope and curvature
    volatilities: [0.00756, 0.01058, 0.02418]
    correlations:
      - [1, -0.7267, 0.1346]
      - [-0.7267, 1, -0.09]
      - [0.1346, -0.09, 1]
    reversions: [0.0706, 0.1013, 1.188] # a year, of these mixes of the factors
    components:
      - [1, 0.3206, 0.8843]
      - [0.5494, -1, -0.4474]
      - [0.1663, 0.0286, -1]
    longest_tenor: 30Y
    # Liu and Wu's (2021) zero curve for the end of August 2023, rounded. --curve replaces it.
    today:
      date: 2023-08-31
      type: zero
      compounding: continuous
      tenors: [3M, 6M, 1Y, 2Y, 3Y, 5Y, 7Y, 10Y, 20Y, 30Y]
      rates: [0.0535, 0.0536, 0.0528, 0.0482, 0.0448, 0.0423, 0.0412, 0.0405, 0.0448, 0.0409]

  # The federal balance before interest, as a quarter's balance over a year's GDP. A recession
  # costs 13% of GDP in its first three years, the average of those of 1990, 2008 and 2020 (1%, 18%
  # and 19%), and the deficit halves in 3.5 years.
  fiscal:
    data_end: 2023-06-30
    basis: primary # interest is borrowed on top
    scale: gdp
    plan: -0.03 # the primary deficit of fiscal 2023, 3% of GDP, kept for every year
    initial: -0.00966 # with a plan, initial and mean have no effect
    mean: 0.00791 # between recessions; with them, the sample's deficit of 0.7% of GDP a year
    reversion: 0.1962
    recession_impact: -0.00675
    volatility: 0.00335

  # Consumer prices. With no `premium`, TIPS cost the same as nominal bonds on average.
  inflation:
    data_end: 2023-06-30
    initial: 0.0287 # 2023Q2, at an annual rate
    mean: 0.0259
    persistence: 0.44
    recession_impact: -0.0283
    volatility: 0.0186
