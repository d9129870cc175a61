"""How long a CSV of loans takes to read, and whether that grows in proportion to the book.

    python -m benchmarks.readers

The exit status is 1 if a target is missed.
"""

import random
import sys
import time
from datetime import date, timedelta

from debtsim.readers.portfolios.reader import read_portfolio
from debtsim.readers.source import Source

SIZES = (12_500, 50_000, 200_000)
TARGET_SECONDS = 4.0  # for 50,000
HEAD = """as_of,2025-12-31
currency,XXX
unit,thousand
exchange_rate,USD,120
exchange_rate,EUR,130.5
name,kind,amount,currency,rate,spread,maturity,repayment,payments_per_year,first_repayment
"""


def loans_csv(count: int) -> bytes:
    """Made-up loans, each with its own amount, rate and dates."""
    rng, rows = random.Random(1), [HEAD]
    for i in range(count):
        end = date(2030, 1, 1) + timedelta(rng.randrange(35 * 365))
        end = end.replace(day=min(end.day, 27))
        repayment = rng.choice(["equal_principal", "equal_principal", "annuity", "bullet"])
        rate = f"{rng.uniform(0.5, 9):.3f}%"
        floats = repayment != "annuity" and rng.random() < 0.3
        in_grace = repayment != "bullet" and rng.random() < 0.4
        first = end.replace(year=rng.randint(2026, 2029)) if in_grace else ""
        rates = f",{rate}" if floats else f"{rate},"
        rows.append(
            f"Loan {i},loan,{rng.uniform(100, 90_000):.2f},{rng.choice(['', 'USD', 'EUR'])},"
            f"{rates},{end},{repayment},{rng.choice('124')},{first}\n"
        )
    return "".join(rows).encode()


def seconds_to_read(count: int) -> float:
    data, times = loans_csv(count), []
    for _ in range(3):
        start = time.perf_counter()
        reading = read_portfolio(Source("loans.csv", data))
        times.append(time.perf_counter() - start)
        assert (len(reading.portfolio.loans), reading.warnings) == (count, [])
        del reading
    return min(times)


def main() -> None:
    seconds = {count: seconds_to_read(count) for count in SIZES}
    for count, taken in seconds.items():
        print(f"{count:>7,} loans: {taken:5.2f} s, {1e6 * taken / count:.0f} µs each")
    growth = seconds[SIZES[-1]] / SIZES[-1] / (seconds[SIZES[0]] / SIZES[0])
    print(f"A loan of the largest book takes {growth:.2f} times as long as one of the smallest")
    if seconds[50_000] > TARGET_SECONDS or growth > 1.5:
        sys.exit(f"missed: 50,000 loans in {TARGET_SECONDS:g} s, and a ratio of at most 1.5")


if __name__ == "__main__":
    main()
