"""Covariances, and how closely a fit has fixed a block's parameters."""

from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from debtsim.simulator.request.fields import (
    Block,
    FieldError,
    Parameter,
)

_MOST_PARAMETERS = 20


def is_covariance(rows: list[list[float]]) -> list[list[float]]:
    if any(len(row) != len(rows) for row in rows):
        raise ValueError("expected a square matrix")
    matrix = np.array(rows)
    slack = 1e-6 * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > slack:
        raise ValueError("expected a covariance matrix, but it is not symmetric")
    if np.linalg.eigvalsh(matrix)[0] < -slack:
        raise ValueError("expected a covariance matrix, but it implies a negative variance")
    return rows


class SamplingDistribution(Block):
    """A normal distribution about the block's own values."""

    covariance: list[Annotated[list[Parameter], Field(max_length=_MOST_PARAMETERS)]] = Field(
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
