"""What `installs.py` runs in a user's folder, given the address of a server."""

import csv
import json
import sys
from pathlib import Path

import xlsxwriter

import debtsim

assert Path(debtsim.__file__).is_relative_to(sys.prefix), debtsim.__file__

# A workbook is read in a process of its own, which must find the package too.
with xlsxwriter.Workbook("portfolio.xlsx") as workbook, Path("portfolio.csv").open() as rows:
    sheet = workbook.add_worksheet()
    for number, row in enumerate(csv.reader(rows)):
        sheet.write_row(number, 0, row)

request = debtsim.load_request("request.yaml", portfolio="portfolio.xlsx")
results = {
    "starter": debtsim.simulate(request),
    "example": debtsim.simulate(debtsim.load_request("examples/bolder-2002.yaml")),
}
for report in ("script.html", "script.xlsx"):
    debtsim.write_report(results["starter"], report, request)
with debtsim.Client(sys.argv[1]) as client:
    results["served"] = client.simulate(request, timeout=280)

series = debtsim.load_series("gdp.csv")
fit = debtsim.fit({"kind": "cycle", "series": series, "lags": 0, "starts": 4})

figures = {name: each.model_dump(mode="json")["strategies"] for name, each in results.items()}
print(json.dumps(figures | {"means": fit.model.means}))
