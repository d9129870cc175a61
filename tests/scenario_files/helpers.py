import json
import warnings

import debtsim
from tests.builders import numbers

# A modeller's one yearly path, and a book small enough to work by hand.
YEARLY = """\
date,par_3M (%),par_10Y (%),USD_par_1Y (%),real_growth (%),inflation (%),\
primary_balance_to_gdp (%),exchange_rate_USD,compounding
2025-12-31,4.0,5.0,3.0,,,,2.0,quarterly
2026-12-31,6.0,6.5,3.0,1.5,3.0,-2.0,2.2,
2027-12-31,5.0,6.0,3.5,2.5,2.0,0.5,2.1,
"""
BOOK = {
    "currency": "XTS",
    "unit": "billion",
    "as_of": "2025-12-31",
    "horizon_years": 2,
    "seed": 1,
    "gdp": 200,
    "portfolio": {
        "exchange_rates": {"USD": 2},
        "securities": [
            {"kind": "bill", "amount": 100, "coupon": 0.04, "maturity": "2026-03-31"},
            {
                "kind": "fixed",
                "currency": "USD",
                "amount": 10,
                "coupon": 0,
                "maturity": "2040-12-31",
            },
        ],
    },
    "instruments": [
        {"name": "bill", "kind": "bill", "tenor": "3M"},
        {"name": "bond", "kind": "fixed", "tenor": "5Y"},
    ],
    "strategies": [
        {"name": "bills", "rule": "issuance_shares", "weights": {"bill": 1}},
        {"name": "bonds", "rule": "issuance_shares", "weights": {"bond": 1}},
    ],
}


def saved(folder, name, content):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder / name


def loaded(folder, text=YEARLY, request=BOOK, **options):
    """The request on a file, and the readers' warnings."""
    file = saved(folder, "paths.csv", text) if isinstance(text, str) else text
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = debtsim.load_request(saved(folder, "r.json", request), scenarios=file, **options)
    return found, " ".join(str(each.message) for each in caught)


def figures(result):
    return dict(numbers(result.model_dump(include={"strategies", "assumptions"})))


def worst_gap(before, after):
    """The largest change in a figure, as a share of the largest of its years, and its name."""
    old, new, sizes = figures(before), figures(after), {}
    old = {name: x for name, x in old.items() if "curve.factors" not in name}
    for name, value in old.items():
        series = name.rstrip("0123456789")
        sizes[series] = max(sizes.get(series, 1e-6), abs(value))
    return max((abs(new[x] - old[x]) / sizes[x.rstrip("0123456789")], x) for x in old)
