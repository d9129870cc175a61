"""A file of yield curves as a fit takes it."""

import math

from debtsim.estimators.data import Curves
from debtsim.readers.curves.reader import read_curves
from debtsim.readers.options import NO_OPTIONS, ReadOptions
from debtsim.readers.series.dated_tables import data_name
from debtsim.readers.source import Source
from debtsim.simulator.errors import InputError
from debtsim.simulator.request import validate
from debtsim.simulator.request.curves import Compounding, RateType


def read_curve_data(
    source: Source,
    options: ReadOptions = NO_OPTIONS,
    rate_type: RateType | None = None,
    compounding: Compounding | None = None,
) -> tuple[Curves, list[str]]:
    """Every curve in the file, and any warnings. Unless it says, they are continuous zeros."""
    history = read_curves(source, options)
    notes, assumed, style = [], [], {}
    for field, flag, given, stated, default in [
        ("compounding", "--compounding", compounding, history.stated_compounding, "continuous"),
        ("type", "--curve-type", rate_type, history.stated_type, "zero"),
    ]:
        style[field] = given or stated or default
        if given is None and stated is None:
            assumed.append(f"{default} ({flag})")
        elif given is not None and stated not in (None, given):
            notes.append(f"it says {stated} rates, but they were taken as {given} ({flag})")
    if style["type"] == "par" and not (compounding or history.stated_compounding):
        raise InputError("--compounding", "required with par rates: how often the coupon is paid")
    if assumed:
        notes.append(f"it does not say how its rates are quoted; taken as {' and '.join(assumed)}")
    fields = {
        "name": data_name(source.name),
        "dates": history.dates,
        "tenors": history.tenors,
        "rates": [[None if math.isnan(r) else r for r in row] for row in history.rates.tolist()],
        **style,
    }
    try:
        curves = validate(Curves, fields)
    except InputError as error:
        raise InputError(history.name, str(error).splitlines()[0]) from None
    return curves, history.warnings + [f"{history.name}: {note}" for note in notes]
