# The economy of Bolder (2002), "Towards a More Complete Debt Strategy Simulation Framework", on a
# stylised Canadian debt of 400 billion. The parameters are history: Canada, to 2001.
#
#   debtsim run examples/bolder-2002.yaml

currency: CAD
unit: billion
as_of: 2002-03-31
horizon_years: 10
paths: 10000
seed: 1
confidence: 0.95

# The paper stops at the economy, so the portfolio and the strategies are illustrations.
portfolio:
  securities:
    - {name: bill May 02, kind: bill, amount: 45, coupon: 0.045, maturity: 2002-05-23}
    - {name: bill Aug 02, kind: bill, amount: 30, coupon: 0.046, maturity: 2002-08-29}
    - {name: bill Feb 03, kind: bill, amount: 20, coupon: 0.048, maturity: 2003-02-13}
    - {name: 5.75% 2003, kind: fixed, amount: 50, coupon: 0.0575, maturity: 2003-06-01}
    - {name: 5% 2004, kind: fixed, amount: 45, coupon: 0.05, maturity: 2004-09-01}
    - {name: 6% 2005, kind: fixed, amount: 35, coupon: 0.06, maturity: 2005-09-01}
    - {name: 5.75% 2006, kind: fixed, amount: 30, coupon: 0.0575, maturity: 2006-09-01}
    - {name: 6% 2008, kind: fixed, amount: 40, coupon: 0.06, maturity: 2008-06-01}
    - {name: 5.5% 2010, kind: fixed, amount: 45, coupon: 0.055, maturity: 2010-06-01}
    - {name: 8% 2023, kind: fixed, amount: 30, coupon: 0.08, maturity: 2023-06-01}
    - {name: 5.75% 2029, kind: fixed, amount: 30, coupon: 0.0575, maturity: 2029-06-01}

instruments:
  - {name: 3m, kind: bill, tenor: 3M}
  - {name: 6m, kind: bill, tenor: 6M}
  - {name: 12m, kind: bill, tenor: 12M}
  - {name: 2y, kind: fixed, tenor: 2Y}
  - {name: 3y, kind: fixed, tenor: 3Y}
  - {name: 5y, kind: fixed, tenor: 5Y}
  - {name: 10y, kind: fixed, tenor: 10Y}
  - {name: 30y, kind: fixed, tenor: 30Y}

strategies:
  - name: bills
    rule: issuance_shares # the weights are shares of each quarter's gross issuance
    weights: {3m: 0.6, 6m: 0.2, 12m: 0.2}
  - name: balanced
    rule: stock_shares # the weights are the shares of the stock that the debt tends to
    weights: {3m: 0.1, 6m: 0.05, 12m: 0.1, 2y: 0.1, 3y: 0.1, 5y: 0.15, 10y: 0.25, 30y: 0.15}
  - name: long
    rule: issuance_shares
    weights: {5y: 0.2, 10y: 0.5, 30y: 0.3}
  - name: programme
    rule: auction_sizes # fixed yearly amounts, and the weights split whatever is left to fund
    amounts: {2y: 14, 5y: 10, 10y: 10, 30y: 4}
    weights: {3m: 0.7, 12m: 0.3}

# A name stands for a whole block. To change part of one: {preset: bolder-2002-cir, shift: -0.01}
model:
  cycle: bolder-2002-gdp # Table 1: nominal GDP, 1961 to 2001
  curve: bolder-2002-cir # Table 2: two factors, 1994 to 2001
  fiscal: bolder-2002-case-1 # Table 3: the overall balance, in billions a quarter
