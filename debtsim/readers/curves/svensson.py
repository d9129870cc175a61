"""Zero rates from the parameters of Svensson's curve, or of Nelson and Siegel's.

With x = τ/τ₁, u = τ/τ₂ and g(x) = (1 − e^{−x})/x, the zero rate for τ years is
β₀ + β₁ g(x) + β₂ (g(x) − e^{−x}) + β₃ (g(u) − e^{−u}). Nelson and Siegel's has no last term.
"""

from collections.abc import Sequence

import numpy as np

from debtsim.readers.headings import key
from debtsim.readers.tables.cells import listed
from debtsim.readers.tables.numerals import Floats
from debtsim.readers.tables.table import Row, Table
from debtsim.simulator.errors import InputError
from debtsim.simulator.grid import tenor_years

TENORS = ["1M", "3M", "6M", "9M", *(f"{years}Y" for years in range(1, 31))]
_NAMES = ("beta0", "beta1", "beta2", "beta3", "tau1", "tau2")
_NEEDED = {"beta0", "beta1", "beta2", "tau1"}
# The Federal Reserve's code for τ₂ before 1980, when it fitted Nelson and Siegel's curve.
_ABSENT = -999.99


def is_header(cells: list[str]) -> bool:
    return set(map(key, cells)) >= _NEEDED and date_column(cells) is not None


def date_column(header: list[str]) -> int | None:
    keys = [key(heading) for heading in header]
    named = (i for i, name in enumerate(keys) if "date" in name or name in ("datum", "timeperiod"))
    return next(named, None if keys[0] in _NAMES else 0)


def parameter_columns(table: Table) -> dict[str, int]:
    index = table.index(lambda heading: key(heading) if key(heading) in _NAMES else None)
    if ("beta3" in index) != ("tau2" in index):
        where = table.where(index.get("beta3") or index.get("tau2", 0))
        raise InputError(where, "expected columns for both BETA3 and TAU2, or for neither")
    return index


def zero_rates(table: Table, rows: Sequence[Row]) -> Floats:
    """Rows × `TENORS`, in the betas' own scale, with NaN where a day has no parameters."""
    index = parameter_columns(table)
    columns = [table.column(index.get(name), rows, name.upper()) for name in _NAMES]
    read, _ = table.numbers(columns)
    values = np.where(np.array(read) == _ABSENT, np.nan, read)
    blank = np.isnan(values).all(axis=0)
    three_terms = (values[3] == 0) | (np.isnan(values[3]) & np.isnan(values[5]))
    values[3, three_terms], values[5, three_terms] = 0.0, 1.0
    for k, column in enumerate(columns):
        is_tau = _NAMES[k].startswith("tau")
        if (bad := ~blank & (~(values[k] > 1e-9) if is_tau else np.isnan(values[k]))).any():
            expected = "a time in years, above 0" if is_tau else "a number"
            raise column.error(int(bad.argmax()), expected)

    level, slope, hump, second_hump, tau1, tau2 = values[:, :, None]
    years = np.array([tenor_years(tenor) for tenor in TENORS])
    x, u = years / tau1, years / tau2
    g, h = -np.expm1(-x) / x, -np.expm1(-u) / u
    rates: Floats = level + slope * g + hump * (g - np.exp(-x)) + second_hump * (h - np.exp(-u))
    used = {*index.values(), date_column(table.header)}
    if unread := [repr(h) for i, h in enumerate(table.header) if h and i not in used]:
        table.warn(f"columns not read, being no parameters: {listed(unread)}")
    table.warn(
        f"zero rates from {TENORS[0]} to {TENORS[-1]} are computed from its "
        "Svensson parameters; beyond the bonds that were fitted, they are extrapolations"
    )
    return rates
