# FICTIONAL: no such country exists, and every figure is made up. An oil exporter chooses how to
# borrow, and whether to hedge. docs/commodities.md reads the result.
#
#   debtsim run examples/oil-exporter.yaml
#   debtsim stress examples/oil-exporter.yaml --risk deficit_at_risk --year 2

currency: XXA # not a real currency
unit: billion
as_of: 2026-12-31
horizon_years: 5
paths: 20000
seed: 8
gdp: 2000

portfolio:
  exchange_rates: {USD: 10}
  securities:
    - {name: bills, kind: bill, amount: 150, coupon: 0.07, maturity: 2027-05-15}
    - {name: 7.5% 2029, kind: fixed, amount: 200, coupon: 0.075, maturity: 2029-03-15}
    - {name: 8% 2033, kind: fixed, amount: 250, coupon: 0.08, maturity: 2033-09-15}
    - {name: dollar 2028, kind: fixed, currency: USD, amount: 12, coupon: 0.06, maturity: 2028-06-30}
    - {name: dollar 2035, kind: fixed, currency: USD, amount: 10, coupon: 0.065, maturity: 2035-06-30}

instruments:
  - {name: 6m, kind: bill, tenor: 6M, price_impact: {usual_size: 400, slope: 0.003, growth: 0.08}}
  - {name: 3y, kind: fixed, tenor: 3Y, price_impact: {usual_size: 100, slope: 0.004, growth: 0.08}}
  - {name: 10y, kind: fixed, tenor: 10Y, price_impact: {usual_size: 70, slope: 0.005, growth: 0.08}}
  - {name: dollar 10y, kind: fixed, tenor: 10Y, currency: USD,
     price_impact: {usual_size: 8, slope: 0.003, growth: 0.05}}

# Two ways to borrow, each with no hedge, with futures, and with puts.
strategies:
  - {name: short and dollars, rule: issuance_shares, weights: &short {6m: 0.7, 3y: 0.1, dollar 10y: 0.2}}
  - name: short, futures
    rule: issuance_shares
    weights: *short
    hedges: &futures {oil: {kind: futures, share: 0.6, ahead: 2Y, cost: 0.01}}
  - name: short, puts
    rule: issuance_shares
    weights: *short
    hedges: &puts {oil: {kind: puts, share: 0.6, ahead: 2Y, strike: 0.9, cost: 0.005}}
  - {name: long at home, rule: issuance_shares, weights: &long {6m: 0.3, 3y: 0.35, 10y: 0.35}}
  - {name: "long, futures", rule: issuance_shares, weights: *long, hedges: *futures}
  - {name: "long, puts", rule: issuance_shares, weights: *long, hedges: *puts}

model:
  cycle:
    measure: real
    transition: [[0.7, 0.3], [0.04, 0.96]]
    means: [-0.008, 0.009]
    sigma: 0.008
  inflation: {initial: 0.05, mean: 0.045, persistence: 0.7, volatility: 0.02}
  fiscal: # the plan already holds the oil revenue at today's futures prices
    basis: primary
    scale: gdp
    plan: 0
    initial: 0
    mean: 0
    reversion: 0.8
    recession_impact: -0.001
    volatility: 0.002
  curve:
    kind: cir
    factors:
      - {kappa: 0.6, theta: 0.03, sigma: 0.12, risk_price: -0.15}
      - {kappa: 0.12, theta: 0.04, sigma: 0.05, risk_price: -0.02}
    today: {tenors: [3M, 1Y, 3Y, 10Y], rates: [0.07, 0.073, 0.078, 0.084], type: par, compounding: semiannual}
  currencies:
    USD:
      curve: # what this government pays in dollars
        kind: cir
        factors:
          - {kappa: 0.25, theta: 0.055, sigma: 0.06, risk_price: -0.06}
        today: {tenors: [3M, 2Y, 10Y], rates: [0.055, 0.058, 0.065], type: par, compounding: semiannual}
      exchange_rate: {volatility: 0.06}
  commodities:
    oil:
      currency: USD
      exposure: 0.35 # billion barrels a year that accrue to the budget: 12% of GDP at $70
      basis_volatility: 0.03
      recession_impact: -0.1
      exchange_rate_elasticity: 0.25 # the dollar costs 19% more if oil halves
      spread_impact: 0.025 # and new debt pays 2.5 points more
      prices: # or the `model` of a fit to futures
        kind: two_factor
        long_volatility: 0.17
        short_volatility: 0.3
        half_life_years: 1
        correlation: 0.1
        today: {tenors: [1M, 1Y, 2Y, 5Y], prices: [70, 68, 67, 67]}
