"""How closely a fit has fixed a block's parameters."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from debtsim.simulator.request.fields import NOT_BOOLEAN, Block, FieldError

_MOST_PARAMETERS = 20
_Entry = Annotated[float, Field(ge=-1e4, le=1e4), NOT_BOOLEAN]


class SamplingDistribution(Block):
    """A normal distribution about the block's own values."""

    covariance: list[Annotated[list[_Entry], Field(max_length=_MOST_PARAMETERS)]] = Field(
        min_length=1, max_length=_MOST_PARAMETERS
    )

    @field_validator("covariance")
    @classmethod
    def _is_a_covariance(cls, rows: list[list[float]]) -> list[list[float]]:
        if any(len(row) != len(rows) for row in rows):
            raise ValueError(f"expected a square matrix: {len(rows)} rows of {len(rows)} figures")
        # Variances differ a millionfold, so the checks are on the correlations.
        sizes = np.sqrt(np.maximum(np.abs(np.diagonal(rows)), 1e-100))
        correlation = np.array(rows) / np.outer(sizes, sizes)
        if np.abs(correlation - correlation.T).max() > 1e-5:
            raise ValueError("expected a symmetric matrix")
        if np.linalg.eigvalsh(correlation)[0] < -1e-5:
            raise ValueError("it gives some mix of the parameters a negative variance")
        return rows

    def require_size(self, size: int, of_what: str) -> None:
        if len(self.covariance) != size:
            raise FieldError(
                ["uncertainty", "covariance"],
                f"expected {size} rows, {of_what}; got {len(self.covariance)}. If the block was "
                "changed after its fit, give uncertainty: null",
            )
