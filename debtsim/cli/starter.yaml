# A first request. It runs as it stands, on the debt in portfolio.csv:
#
#   debtsim run request.yaml --portfolio portfolio.csv --report report.html
#
# EVERY FIGURE IN A FIELD MARKED "PLACEHOLDER" IS MADE UP, and describes no country. Put in your
# own, and then delete the mark. Every result and report lists the marks that are left.
#
# Rates and shares are written 4.5% or 0.045. The date is the portfolio file's.

currency: EUR # PLACEHOLDER. The portfolio's home currency
unit: million # of the amounts here and in the results: one, thousand, million or billion
gdp: 100000 # PLACEHOLDER. Nominal, for a year, in that currency and unit
horizon_years: 10
paths: 10000
seed: 1 # the same seed gives the same figures
confidence: 95% # cost-at-risk is exceeded on the other 5% of paths

# What you can issue. A kind is bill, fixed, floating, linked or loan.
instruments: # PLACEHOLDER
  - {name: 3m, kind: bill, tenor: 3M}
  - {name: 12m, kind: bill, tenor: 12M}
  - {name: 5y, kind: fixed, tenor: 5Y}
  - {name: 10y, kind: fixed, tenor: 10Y}
  - {name: 30y, kind: fixed, tenor: 30Y}

# The ways to borrow that you want to compare. The others are measured against the first.
# Weights sum to 100%. Under stock_shares they are the shares that the whole debt tends to; under
# issuance_shares, the shares of all that is sold.
strategies: # PLACEHOLDER
  - name: middle
    rule: stock_shares
    weights: {3m: 5%, 12m: 10%, 5y: 30%, 10y: 40%, 30y: 15%}
  - name: shorter
    rule: stock_shares
    weights: {3m: 10%, 12m: 20%, 5y: 45%, 10y: 20%, 30y: 5%}
  - name: longer
    rule: stock_shares
    weights: {3m: 2%, 12m: 5%, 5y: 18%, 10y: 45%, 30y: 30%}

# For `debtsim frontier`: the most of the debt that the market would hold in each instrument.
frontier:
  constraints: # PLACEHOLDER
    weights: {3m: {max: 15%}, 12m: {max: 25%}, 5y: {max: 50%}, 10y: {max: 50%}, 30y: {max: 35%}}

# `debtsim calibrate` fits all of this to your data, but for `plan` and `long_run`, which are views.
model:
  curve:
    kind: cir
    today: # PLACEHOLDER. Type your yields here, or give --curve FILE
      type: par # or zero
      compounding: annual # for par yields, how often the coupon is paid
      tenors: [3M, 1Y, 2Y, 5Y, 10Y, 30Y]
      rates: [2.0%, 2.1%, 2.2%, 2.6%, 3.1%, 3.7%]
    # The average curve in the long run. Mean rates go from `today` to it, half way in five years, so
    # it does most to decide which strategy is cheapest. --curve does not change it.
    long_run: # PLACEHOLDER
      tenors: [3M, 2Y, 10Y, 30Y]
      rates: [2.3%, 2.6%, 3.3%, 3.7%]
    factors: # PLACEHOLDER. How far rates move (sigma), and how fast they come back (kappa)
      - {kappa: 0.45, theta: 0.011, sigma: 0.09, risk_price: -0.2}
      - {kappa: 0.08, theta: 0.012, sigma: 0.04, risk_price: -0.04}

  fiscal:
    basis: primary # the balance before interest, which is borrowed on top
    scale: gdp # the figures below are shares of a year's GDP
    plan: [-1.5%, -1%, -0.5%] # PLACEHOLDER. Surplus (+) or deficit (-) by year; the last repeats
    volatility: 0.2% # PLACEHOLDER. A quarter's surprise
    reversion: 0.3 # PLACEHOLDER. How fast a surprise fades, by quarter
    recession_impact: -0.2% # PLACEHOLDER. On a quarter's balance
    initial: 0 # with a plan, these two have no effect
    mean: 0

  cycle: # PLACEHOLDER
    measure: real
    means: [-0.5%, 0.5%] # a quarter's growth in recession, and in expansion
    sigma: 0.6% # a quarter's surprise
    transition:
      - [75%, 25%] # from recession: the odds each quarter of staying, and of leaving
      - [4%, 96%] # from expansion: of a recession, and of none

  inflation: # PLACEHOLDER
    initial: 2% # now, at a yearly rate
    mean: 2%
    persistence: 0.5 # the share of a surprise that is left a quarter later
    volatility: 1.5%

  # Foreign debt needs an entry for each currency. Take the "# " off the lines below.
  # currencies: # PLACEHOLDER
  #   USD:
  #     curve: {kind: path, tenors: [1Y], zero_rates: [[4.5%]]} # what you pay in it, held fixed
  #     reference_rate: 4% # today's SOFR or the like, for floating debt
  #     exchange_rate: {volatility: 10%} # over a year
