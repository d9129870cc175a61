# Canada, from Statistics Canada's national accounts and the Bank of Canada's zero curves.
#
#   debtsim calibrate examples/canada-calibration.yaml --data FOLDER --output model.yaml

end: 2015-08-31 # where these curves end, so that every part starts from the same date

cycle: {file: macro/canada-gdp.csv, column: real_gdp, measure: real, start: 1975}

inflation: # the GDP deflator
  file: macro/canada-gdp.csv
  column: nominal_gdp
  real: {file: macro/canada-gdp.csv, column: real_gdp}
  start: 1991 # since inflation targeting began

curve: {file: curves/canada-zero-monthly.csv, curve_type: zero, compounding: continuous}

fiscal:
  balance:
    file: fiscal/canada-federal-accounts.csv
    column: General governments surplus or deficit
    unit: million
    per: year
  interest:
    {file: fiscal/canada-federal-accounts.csv, column: Interest on debt, unit: million, per: year}
  gdp: {file: macro/canada-gdp.csv, column: nominal_gdp, unit: million, per: year}
