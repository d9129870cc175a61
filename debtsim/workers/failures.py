"""What a run's owner is told of an error."""

import logging

from debtsim.simulator.errors import InputError
from debtsim.storage.runs import Failure

log = logging.getLogger(__name__)


def failure_of(error: Exception, **about: object) -> Failure:
    if isinstance(error, InputError):
        return Failure.of(error)
    if isinstance(error, MemoryError):
        return Failure(detail="the worker ran out of memory; use fewer paths or years")
    log.error("unexpected error", exc_info=error, extra=about)
    return Failure(
        detail=f"debtsim failed with an unexpected {type(error).__name__}; its log has the details"
    )
