# The model of us-treasury.yaml, from public data that the project does not ship.
#
#   debtsim calibrate examples/us-calibration.yaml --data FOLDER --output model.yaml

start: 1990 # after the great inflation, and the faster growth of earlier decades
end: 2023-08-31 # no later date is used

cycle:
  file: macro/GDPC1.csv # real GDP (BEA, through FRED)
  measure: real
  recessions: macro/USREC.csv # the NBER's dates, to judge the fit by

inflation: macro/CPIAUCSL.csv # consumer prices (BLS)

curve:
  file: curves/us-liu-wu-zero-monthly.csv # Liu and Wu (2021)
  kind: nelson_siegel # the best family in us-backtest.yaml

fiscal:
  timing_noise: true # these are cash figures
  balance: {file: fiscal/MTSDS133FMS.csv, unit: million, per: period} # Monthly Treasury Statement
  interest: {file: fiscal/A091RC1Q027SBEA.csv, unit: billion, per: year} # BEA
  gdp: {file: macro/GDP.csv, unit: billion, per: year} # BEA
