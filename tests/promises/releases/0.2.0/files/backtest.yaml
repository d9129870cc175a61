simulation: request.yaml
curves: history.csv
families:
- cir
