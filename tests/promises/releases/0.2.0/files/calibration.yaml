cycle:
  file: output.csv
  measure: real
inflation: prices.csv
curve:
  file: history.csv
  kind: nelson_siegel
fiscal:
  balance:
    file: balance.csv
    unit: percent_of_gdp
  basis: primary
