"""A calibration file: a `calibrate` request that names files where the request holds data."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import yaml
from pydantic import BaseModel

from debtsim.estimators.calibration.request import CalibrateRequest
from debtsim.estimators.data import Curves, Series
from debtsim.estimators.request import Period
from debtsim.readers.curves.data import read_curve_data
from debtsim.readers.documents import read_document
from debtsim.readers.options import DateOrder, DecimalMark, RateUnit, ReadOptions, TenorUnit
from debtsim.readers.series.reader import read_series
from debtsim.readers.source import Source
from debtsim.readers.spellings import respelt, respelt_flags
from debtsim.simulator.errors import InputError, restated
from debtsim.simulator.request import validate
from debtsim.simulator.request.curves import Compounding, RateType
from debtsim.simulator.request.fields import Block, Name, nearest

Data = TypeVar("Data", Series, Curves)
Open = Callable[[str], Source]

# Enough that rounding moves no figure that a simulation shows, and rows still sum to 1.
_DIGITS = 8


class _File(Block, Generic[Data]):
    file: Name
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    encoding: str | None = None

    def options(self) -> ReadOptions:
        return ReadOptions(**{k: v for k, v in self if k in ReadOptions.__dataclass_fields__})

    def opened(self, open_file: Open, path: str) -> tuple[Data, list[str]]:
        """The readers ask for flags, which here are fields of the block at `path`."""
        fields = {name: f"`{name}`" for name in type(self).model_fields}
        with restated(lambda where, text: (f"{path}: {where}", respelt_flags(text, fields))):
            data, notes = self.read(open_file(self.file))
        return data, [respelt_flags(note, fields) for note in notes]

    @abstractmethod
    def read(self, source: Source) -> tuple[Data, list[str]]:
        """The data, and any warnings."""


class _SeriesFile(_File[Series]):
    column: str | None = None
    first: Period | None = None

    def read(self, source: Source) -> tuple[Series, list[str]]:
        return read_series(source, self.options(), self.column, self.first)


class CurvesFile(_File[Curves]):
    curve_type: RateType | None = None
    compounding: Compounding | None = None
    rate_unit: RateUnit | None = None
    tenor_unit: TenorUnit | None = None

    def read(self, source: Source) -> tuple[Curves, list[str]]:
        return read_curve_data(source, self.options(), self.curve_type, self.compounding)


# Each block that names a file, and the field that its data fill. None: they replace the block.
_BLOCKS: list[tuple[str, type[_File[Any]], str | None]] = [
    ("cycle.recessions", _SeriesFile, None),
    ("cycle", _SeriesFile, "series"),
    ("inflation.real", _SeriesFile, None),
    ("inflation", _SeriesFile, "series"),
    ("curve", CurvesFile, "curves"),
    ("fiscal.balance", _SeriesFile, "series"),
    ("fiscal.interest", _SeriesFile, "series"),
    ("fiscal.gdp", _SeriesFile, "series"),
]
# The command line's names for the same things.
_FLAG_NAMES = {"from": "start", "to": "end", "type": "curve_type"}


def read_calibration(source: Source, open_file: Open) -> tuple[CalibrateRequest, list[str]]:
    """The request with its data read, and any warnings. `open_file` finds a file by its name."""
    warnings: list[str] = []
    document = respelt(read_document(source, warnings=warnings), CalibrateRequest)
    for path, kind, field in _BLOCKS:
        section, _, name = path.rpartition(".")
        parent = document.get(section) if section else document
        if not isinstance(parent, dict) or parent.get(name) is None:
            continue  # the request's own checks know whether it is needed
        block = {"file": parent[name]} if isinstance(parent[name], str) else parent[name]
        if not isinstance(block, dict):
            raise InputError(path, "expected a file's name, or a mapping with `file`")
        block = respelt(block, kind)
        own = {k: v for k, v in block.items() if k in kind.model_fields or field is None}
        rest = {k: v for k, v in block.items() if k not in own}
        try:
            _check_spelling(rest, kind)
            named = validate(kind, own)
        except InputError as error:
            raise error.within(path) from None
        data, notes = named.opened(open_file, path)
        parent[name] = data if field is None else rest | {field: data}
        warnings += [note for note in notes if note not in warnings]
    _check_spelling(document, None)
    return validate(CalibrateRequest, document), warnings


def _check_spelling(block: dict[str, Any], kind: type[_File[Any]] | None) -> None:
    """The request knows nothing of files, so it could not suggest their fields."""
    for name in map(str, block):
        if name in ("series", "curves"):
            raise InputError(name, "unknown field; name the data with `file`")
        close = kind and nearest(name, ["file", "column", "encoding"])
        if meant := _FLAG_NAMES.get(name, close):
            raise InputError(name[:60], f"unknown field; did you mean {meant!r}?")


def model_yaml(model: BaseModel) -> str:
    """A fit's model as a request spells it."""
    fields = _rounded(model.model_dump(mode="json", exclude_none=True))
    return yaml.safe_dump({"model": fields}, sort_keys=False, default_flow_style=None, width=92)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _rounded(inner) for name, inner in value.items()}
    if isinstance(value, list):
        return [_rounded(inner) for inner in value]
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
