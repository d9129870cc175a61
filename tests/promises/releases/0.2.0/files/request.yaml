currency: EUR
unit: billion
as_of: '2025-12-31'
horizon_years: 3
paths: 128
seed: 1
gdp: 600
portfolio:
  securities:
  - {kind: bill, amount: 60, coupon: 0.021, maturity: '2026-06-17'}
  - {kind: fixed, amount: 140, coupon: 0.015, maturity: '2028-10-15'}
  - {kind: fixed, amount: 160, coupon: 0.03, maturity: '2035-04-15'}
  - {kind: floating, amount: 20, spread: 0.003, maturity: '2029-07-15'}
  - {kind: linked, amount: 40, coupon: 0.006, maturity: '2036-03-01'}
  cash: 5
instruments:
- {name: 6m, kind: bill, tenor: 6M}
- {name: 10y, kind: fixed, tenor: 10Y}
- {name: linker, kind: linked, tenor: 10Y}
strategies:
- name: short
  rule: stock_shares
  weights: {6m: 0.5, 10y: 0.5}
- name: long
  rule: stock_shares
  weights: {10y: 0.8, linker: 0.2}
model:
  cycle:
    measure: real
    transition:
    - [0.75, 0.25]
    - [0.04, 0.96]
    means: [-0.005, 0.005]
    ar: [0.1]
    sigma: 0.006
  curve:
    kind: cir
    factors:
    - {kappa: 0.45, theta: 0.011, sigma: 0.1, risk_price: -0.25}
    - {kappa: 0.08, theta: 0.015, sigma: 0.06, risk_price: -0.06}
    today:
      tenors: [3M, 2Y, 10Y]
      rates: [0.021, 0.023, 0.03]
      type: zero
      compounding: continuous
  fiscal: {basis: primary, scale: gdp, plan: -0.01, initial: 0, mean: 0, reversion: 0.3,
    recession_impact: -0.002, volatility: 0.003}
  inflation: {initial: 0.02, mean: 0.02, persistence: 0.5, volatility: 0.015}
