# Would the bands of us-treasury.yaml have held? Each family of curves is refitted every December
# from 1999, on public data that the project does not ship. docs/backtests.md has the outcome.
#
#   debtsim backtest examples/us-backtest.yaml --data FOLDER

simulation: us-treasury.yaml # its debt, strategies and budget

curves: curves/us-liu-wu-zero-monthly.csv # Liu and Wu (2021)
start: 1990

families:
  - cir
  - {kind: cir, name: cir at sample means, means: sample} # any option of `debtsim fit cir`
  - regime_affine
  - nelson_siegel
  - change_point

first_origin: 1999-12
every: 1Y
horizons: [3M, 1Y, 2Y, 5Y]
tenors: [3M, 2Y, 10Y]
paths: 10000
