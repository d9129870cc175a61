"""The request for a fit of the `change_point` curve."""

from typing import Annotated, Literal

from pydantic import Field

from debtsim.estimators.change_point.state import BreakPrior, ChangePointState, Decay, ParticleCount
from debtsim.estimators.data import Series
from debtsim.estimators.request import CurveJob, EarlierFit, Seed, TenorChoice
from debtsim.simulator.request.change_point import MOST_MACRO_VARIABLES
from debtsim.simulator.request.fields import NOT_BOOLEAN, Block, Name


class MacroVariable(Block):
    series: Series
    transform: Literal["none", "growth"] = "none"
    """`growth` takes log growth on a year earlier, for prices, output or money."""


class SavedChangePoints(EarlierFit):
    """The part of an earlier result that an update needs. The whole result will do."""

    state: ChangePointState


class ChangePointRequest(CurveJob):
    """Nelson-Siegel factors with breaks."""

    kind: Literal["change_point"] = "change_point"
    previous: SavedChangePoints | None = None
    """A fit to update with later curves. Its options carry over."""
    macro: dict[Name, MacroVariable] = Field(default={}, max_length=MOST_MACRO_VARIABLES)
    """By name: variables that move the next month's factors."""
    activity: Series | None = None
    """A monthly index centred on zero, for the Granger test."""
    lags: Annotated[int, Field(ge=1, le=12), NOT_BOOLEAN] = 3
    """Of the Granger test."""
    tenors: TenorChoice | None = None
    """Those to fit, or `all`. By default all of up to 24, or else eleven from 3M to 30Y."""
    decay: Decay | None = None
    """Of the loadings, a year. By default 0.7308, or 0.55 with tenors beyond ten years."""
    particles: ParticleCount | None = None
    """By default 2,000."""
    break_prior: BreakPrior | None = None
    """The Beta prior of a month's chance of a break. By default [1, 24]."""
    seed: Seed | None = None
    """By default 0."""
