# FICTIONAL. Four ways to finance an invented emerging economy, with concessional loans, a dollar
# bond and domestic bills. No country, lender or figure here is real.
#
#   debtsim run examples/emerging-economy.yaml
#
# Rates and shares are fractions: 0.045 is 4.5%. An amount in dollars is in the same unit, billions.

currency: XTS # the code that ISO 4217 keeps for tests
unit: billion
as_of: 2026-06-30
fiscal_year_end: 06-30
step: month # for the four-week bill
horizon_years: 8
paths: 10000
seed: 2026
gdp: 2000
revenue_to_gdp: 0.19

portfolio:
  cash: 15
  exchange_rates: {USD: 25} # XTS for a dollar
  securities:
    - {name: short bills, kind: bill, amount: 45, coupon: 0.089, maturity: 2026-07-23}
    - {name: long bills, kind: bill, amount: 130, coupon: 0.095, maturity: 2027-01-14}
    - {name: bond 2028, kind: fixed, amount: 120, coupon: 0.12, maturity: 2028-11-15}
    - {name: bond 2031, kind: fixed, amount: 110, coupon: 0.105, maturity: 2031-05-15}
    - {name: dollar 2029, kind: fixed, currency: USD, amount: 5, coupon: 0.0725, maturity: 2029-09-20}
  loans:
    - name: development bank, repaying
      currency: USD
      amount: 6
      repayment: equal_principal # twice a year, unless payments_per_year says otherwise
      maturity: 2048-03-15
      rate: 0.0075
    - name: development bank, in grace
      currency: USD
      amount: 4
      repayment: equal_principal
      first_repayment: 2031-10-01
      maturity: 2061-04-01
      rate: 0.0125
    - {name: export credit, currency: USD, amount: 2, repayment: annuity, maturity: 2036-12-21, rate: 0.03}
    - name: central bank advance
      amount: 40
      repayment: schedule
      schedule: [{date: 2028-06-30, amount: 15}, {date: 2030-06-30, amount: 25}]
      maturity: 2030-06-30
      rate_type: administered
      rates: [0.05, 0.06, 0.07]
  classes: # as the MTDS workbook keeps them: what is still to pay, by year
    - name: other bilateral loans
      currency: USD
      principal: [0.3, 0.3, 0.3, 0.2, 0.2, 0.2]
      interest: [0.027, 0.021, 0.015, 0.01, 0.006, 0.002]

instruments:
  - {name: 4w, kind: bill, tenor: 4W}
  - {name: 12m, kind: bill, tenor: 12M}
  - {name: 3y, kind: fixed, tenor: 3Y}
  - {name: 7y, kind: fixed, tenor: 7Y}
  - {name: dollar 10y, kind: fixed, tenor: 10Y, currency: USD}
  - name: concessional
    kind: loan
    currency: USD
    tenor: 30Y
    grace: 5Y
    repayment: equal_principal
    rate: 0.015
    cap: [1.2, 1.2, 1.0, 0.8] # dollars on offer each year; what is left over goes to the others

strategies:
  - name: as now
    rule: issuance_shares
    weights: {concessional: 0.1, dollar 10y: 0.04, 4w: 0.4, 12m: 0.26, 3y: 0.12, 7y: 0.08}
  - name: more dollars
    rule: issuance_shares
    weights: {concessional: 0.1, dollar 10y: 0.2, 4w: 0.35, 12m: 0.2, 3y: 0.1, 7y: 0.05}
  - name: home market # lengthens year by year
    rule: issuance_shares
    weights:
      concessional: 0.1
      4w: [0.4, 0.35, 0.3]
      12m: [0.25, 0.2, 0.15]
      3y: [0.15, 0.2, 0.25]
      7y: [0.1, 0.15, 0.2]
  - name: switch, buffer
    rule: issuance_shares
    weights: {concessional: 0.1, dollar 10y: 0.04, 4w: 0.4, 12m: 0.26, 3y: 0.12, 7y: 0.08}
    cash_buffer: [30, 50]
    operations:
      - {date: 2027-09-30, security: dollar 2029, amount: 2.5, into: dollar 10y}

model:
  cycle:
    measure: real
    transition: [[0.7, 0.3], [0.04, 0.96]]
    means: [-0.008, 0.012]
    sigma: 0.008
  inflation: {initial: 0.06, mean: 0.055, persistence: 0.7, volatility: 0.02}
  fiscal:
    basis: primary
    scale: gdp
    plan: [-0.02, -0.015, -0.01]
    initial: 0
    mean: 0
    reversion: 0.6
    recession_impact: -0.002
    volatility: 0.003
  curve:
    kind: cir
    factors:
      - {kappa: 0.6, theta: 0.04, sigma: 0.13, risk_price: -0.15}
      - {kappa: 0.12, theta: 0.05, sigma: 0.05, risk_price: -0.02}
    today:
      tenors: [1M, 1Y, 3Y, 7Y, 10Y]
      rates: [0.09, 0.097, 0.105, 0.11, 0.112]
      type: par
      compounding: semiannual
  currencies:
    USD:
      # What this government pays in dollars, with its credit spread. On a risk-free curve, interest
      # parity would have the currency fall by that spread too.
      curve:
        kind: cir
        factors:
          - {kappa: 0.25, theta: 0.062, sigma: 0.07, risk_price: -0.06}
        today:
          tenors: [1M, 2Y, 5Y, 10Y]
          rates: [0.062, 0.066, 0.07, 0.074]
          type: par
          compounding: semiannual
      exchange_rate: # with no drift, interest parity holds
        volatility: 0.1
        recession_impact: 0.25
        rate_correlation: 0.4
