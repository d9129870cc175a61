"""What a fit saves, so that new months can be added to it."""

import base64
import hashlib
import zlib
from datetime import date
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from debtsim.estimators.periods import MONTH, period_of
from debtsim.estimators.request import Seed
from debtsim.simulator import limits
from debtsim.simulator.errors import InputError
from debtsim.simulator.numerics import Floats
from debtsim.simulator.request.change_point import MOST_MACRO_VARIABLES
from debtsim.simulator.request.fields import NOT_BOOLEAN, Block, Date, Name, Tenor
from debtsim.simulator.request.stochastic_curve import Compounding, RateType
from debtsim.simulator.request.versioned import Versioned
from debtsim.simulator.versions import current

TRAINING_MONTHS, FEWEST_MONTHS, MOST_MONTHS = 24, 36, 1_500

ParticleCount = Annotated[int, Field(ge=100, le=20_000, multiple_of=100), NOT_BOOLEAN]
Decay = Annotated[float, Field(ge=0.05, le=5), NOT_BOOLEAN]
BreakPrior = Annotated[
    list[Annotated[float, Field(ge=0.01, le=1e6), NOT_BOOLEAN]], Field(min_length=2, max_length=2)
]
_DAMAGED = "it is not as the fit saved it; use the result unchanged, or fit again from the start"
_Packed = Annotated[str, Field(max_length=30_000_000)]


class ChangePointSettings(Block):
    """What an update keeps."""

    tenors: list[Tenor] = Field(min_length=3, max_length=limits.CURVE_TENORS + 11)
    decay: Decay
    particles: ParticleCount
    break_prior: BreakPrior
    seed: Seed
    type: RateType
    compounding: Compounding
    macro: dict[Name, str] = Field(max_length=MOST_MACRO_VARIABLES)
    """Each variable's transform."""

    @field_validator("macro")
    @classmethod
    def _in_order(cls, macro: dict[str, str]) -> dict[str, str]:
        """Their order is that of the coefficients, and JSON need not keep it."""
        return dict(sorted(macro.items()))


class ChangePointState(Versioned, Block):
    """For `previous`. The filter stands a month before the last, which may be unfinished."""

    # A change to the model, its priors or its draws needs a step in `versions.UPGRADES`, which can
    # fit `rates` and `macro` again: an update must equal a new fit.
    kept_as = "change-point state"

    settings: ChangePointSettings
    first_date: Date
    last_date: Date
    rates: _Packed
    macro: _Packed
    record: _Packed
    particles: _Packed
    checksum: Annotated[str, Field(max_length=64)]
    """Of the rest, since a state that was edited would give a wrong fit that looks right."""

    @classmethod
    def of(cls, settings: ChangePointSettings, first: date, last: date, **arrays: Floats) -> Self:
        fields: dict[str, Any] = {field: _pack(field, array) for field, array in arrays.items()}
        fields["format_version"] = current(cls.kept_as)
        state = cls.model_construct(settings=settings, first_date=first, last_date=last, **fields)
        return cls.model_validate(dict(state) | {"checksum": state._digest()})

    def _digest(self) -> str:
        return hashlib.sha256(self.model_dump_json(exclude={"checksum"}).encode()).hexdigest()

    @model_validator(mode="after")
    def _unchanged(self) -> Self:
        if self.checksum != self._digest() or not FEWEST_MONTHS <= self.months <= MOST_MONTHS:
            raise ValueError(_DAMAGED)
        return self

    @property
    def first_month(self) -> int:
        return _month(self.first_date)

    @property
    def months(self) -> int:
        return _month(self.last_date) - self.first_month + 1

    def unpack(self, field: str, *shape: int) -> Floats:
        kind = np.dtype(_precision(field))
        size = int(np.prod(shape)) * kind.itemsize
        reader = zlib.decompressobj()
        try:
            data = reader.decompress(base64.b64decode(getattr(self, field)), size + 1)
        except (ValueError, zlib.error):
            raise damaged(field) from None
        if len(data) != size or not reader.eof:
            raise damaged(field)
        by_value = np.frombuffer(data, np.uint8).reshape(kind.itemsize, -1).T.copy()
        return by_value.view(kind).astype(float).reshape(shape)


def _month(day: date) -> int:
    return period_of(day, MONTH)


def _precision(field: str) -> str:
    return "<f4" if field == "particles" else "<f8"


def _pack(field: str, array: Floats) -> str:
    """As text. The values' first bytes go together, and so on, which compresses far better."""
    values = array.astype(_precision(field)).reshape(-1, 1)
    return base64.b64encode(zlib.compress(values.view(np.uint8).T.tobytes())).decode()


def damaged(field: str) -> InputError:
    return InputError(f"previous.state.{field}", _DAMAGED)
