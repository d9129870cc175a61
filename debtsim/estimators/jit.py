"""The estimators' kernels, cached apart so that a change here does not recompile the engine."""

from pathlib import Path

from debtsim.simulator.numerics.jit import F, cache_folder, kernel_in

CACHE_FOLDER = cache_folder(Path(__file__).resolve().parent)


def kernel(function: F) -> F:
    return kernel_in(CACHE_FOLDER, function)
