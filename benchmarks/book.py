"""The time to read and simulate a large book of loans.

    python -m benchmarks.book

The exit status is 1 if a target is missed.
"""

import csv
import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import debtsim
from benchmarks.engine import Request, command
from benchmarks.timing import Report, medians

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "emerging-economy.yaml"


def with_loans(request: Request, count: int) -> Request:
    """Adds loans of up to 40 years, at home and in dollars, worth the same whatever `count`."""
    rng, loans = np.random.default_rng(0), []
    days = np.datetime64(request["as_of"]) + rng.integers(1, 40 * 365, count)
    for i, (day, size, rate) in enumerate(
        zip(days, rng.random(count), rng.random(count), strict=True)
    ):
        terms = [
            {"repayment": "equal_principal", "rate": rate / 20},
            {"repayment": "annuity", "rate": rate / 20, "payments_per_year": 12},
            {"repayment": "equal_principal", "rate_type": "floating", "spread": rate / 50},
            {"repayment": "annuity", "rate": rate / 20, "payments_per_year": 4},
            {"repayment": "bullet", "rate_type": "administered", "rates": [0.02, rate / 20]},
        ][i % 5]
        money = (
            {"amount": 8 * size / count, "currency": "USD"}
            if i % 2
            else {"amount": 200 * size / count}
        )
        loans.append({"name": f"loan {i}", "maturity": str(day)} | terms | money)
    return request | {"portfolio": request["portfolio"] | {"loans": loans}}


def write_loans(file: Path, request: Request) -> None:
    """The request's loans, as a debt office's spreadsheet would list them."""
    columns = ["name", "kind", "amount", "currency", "coupon", "spread", "maturity", "repayment"]
    with file.open("w", newline="") as out:
        out.writelines(f"{field},{request[field]}\n" for field in ("as_of", "currency", "unit"))
        writer = csv.DictWriter(out, [*columns, "payments_per_year", "rate_type", "rate_2"])
        writer.writeheader()
        for loan in map(dict, request["portfolio"]["loans"]):
            rates = loan.pop("rates", None) or [loan.pop("rate", None), None]
            shown = zip(
                ("coupon", "rate_2", "spread"), (*rates, loan.pop("spread", None)), strict=True
            )
            loan |= {column: f"{rate:.4%}" for column, rate in shown if rate is not None}
            writer.writerow(loan | {"kind": "loan", "amount": f"{loan['amount']:.9f}"})


def main() -> int:
    report, example = Report(), debtsim.load_request(EXAMPLE).model_dump(mode="json")
    debtsim.simulate(example)
    counts = (10, 12_500, 50_000, 100_000)
    with tempfile.TemporaryDirectory() as folder:
        request = Path(folder, "request.json")  # less the last strategy, which buys back a bond
        request.write_text(json.dumps(example | {"strategies": example["strategies"][:-1]}))
        files = [Path(folder, f"{count}.csv") for count in counts]
        for file, count in zip(files, counts, strict=True):
            write_loans(file, with_loans(example, count))
        runs = [command("run", str(request), "--portfolio", str(file), "--json") for file in files]
        few, *times = medians(3, *runs)
    report("debtsim run, with a CSV of 10 loans", f"{few:.2f} s")
    report("  with 50,000", f"{times[1]:.2f} s", "under 10 s", times[1] < 10)
    each = [(time - few) / count * 1e6 for time, count in zip(times, counts[1:], strict=True)]
    figure = f"{each[0]:.0f}, {each[1]:.0f} and {each[2]:.0f} µs"
    report("  a loan, at 12,500, 50,000, 100,000", figure, "level", each[2] < 1.5 * each[1])

    # The book is reduced before any path is run, so it adds the same to few paths as to many.
    books = [debtsim.SimulationRequest(**with_loans(example, count)) for count in (10, 50_000)]
    sized = [book.model_copy(update={"paths": n}) for book in books for n in (1_000, 41_000)]
    a, b, c, d = medians(3, *(partial(debtsim.simulate, run) for run in sized))
    figure = f"{b - a:.2f} s and {d - c:.2f} s"
    report("40,000 more paths: 10 and 50,000 loans", figure, "the same", d - c < 1.3 * (b - a))
    return report.status


if __name__ == "__main__":
    sys.exit(main())
