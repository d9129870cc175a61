"""The base of the blocks that a fit can give."""

from datetime import date
from typing import Annotated

from pydantic import PlainSerializer

from debtsim.simulator.request.fields import Block, Date, omitted

# Always dumped as text, so that a fit's `model.model_dump()` can go straight to `json.dumps`.
DataDate = Annotated[Date, PlainSerializer(date.isoformat, return_type=str)]


class FittedBlock(Block):
    data_end: DataDate | None = omitted(None)
    """The last day of the data that it was fitted to. A run warns if that is far from `as_of`."""
