"""A file of yield curves as a fit takes it."""

import math

from debtsim.estimators.data import Curves
from debtsim.formats.curves.reader import read_curves
from debtsim.formats.options import NO_OPTIONS, ReadOptions
from debtsim.formats.series.reader import data_name
from debtsim.formats.source import Source
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.curves import Compounding, RateType


def read_curve_data(
    source: Source,
    options: ReadOptions = NO_OPTIONS,
    rate_type: RateType | None = None,
    compounding: Compounding | None = None,
) -> tuple[Curves, list[str]]:
    """Every curve in the file, and any warnings. By default they are continuous zero rates."""
    history = read_curves(source, options)
    notes, assumed = [], []
    for flag, given, stated, default in [
        ("--compounding", compounding, history.stated_compounding, "continuous"),
        ("--curve-type", rate_type, history.stated_type, "zero"),
    ]:
        if given is None and stated not in (None, default):
            raise InputError(history.name, f"it says {stated} rates; give {flag} to settle it")
        if given is None and stated is None:
            assumed.append(f"{default} ({flag})")
        elif given is not None and stated not in (None, given):
            notes.append(f"it says {stated} rates, but they were taken as {given} ({flag})")
    if rate_type == "par" and compounding is None:
        raise InputError("--compounding", "required with par rates: how often the coupon is paid")
    if assumed:
        notes.append(f"it does not say how its rates are quoted; taken as {' and '.join(assumed)}")
    fields = {
        "name": data_name(source.name),
        "dates": history.dates,
        "tenors": history.tenors,
        "rates": [[None if math.isnan(r) else r for r in row] for row in history.rates.tolist()],
        "type": rate_type or "zero",
        "compounding": compounding or "continuous",
    }
    try:
        curves = validate(Curves, fields)
    except InputError as error:
        raise InputError(history.name, str(error).splitlines()[0]) from None
    return curves, history.warnings + [f"{history.name}: {note}" for note in notes]
