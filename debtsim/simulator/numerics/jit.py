"""How kernels are compiled, and where they are cached."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = Path(__file__).resolve().parents[1]
_COMPILED = (
    "numerics",
    "curves",
    "scenarios",
    "economy",
    "ledger",
    "measures",
    "grid.py",
    "limits.py",
)


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # a service account may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "debtsim"


def kernel_sources(package: Path) -> list[Path]:
    """The modules whose code, constants or tuples may be compiled into a kernel."""
    places = [package / name for name in _COMPILED] if package == _PACKAGE else [package]
    return [path for x in places for path in (sorted(x.rglob("*.py")) if x.is_dir() else [x])]


def cache_folder(*other_packages: Path) -> str | None:
    """A writable folder named after the kernels' sources, or None to compile on every start.

    numba checks only a kernel's own file, and would keep code whose helpers have since changed.
    """
    digest = hashlib.sha256()
    for package in (_PACKAGE, *other_packages):
        for source in kernel_sources(package):
            digest.update(source.read_bytes())
    for root in _cache_roots():
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    return None


CACHE_FOLDER = cache_folder()
_PATCHED = numba.version_info.short == (0, 68)
if _PATCHED:
    from debtsim.simulator.numerics import numba_patches


# Python's check for division by zero would put a branch in every loop and stop it vectorising.
# There is no `fastmath`: numba optimises a copy of a helper for each caller, and which copy runs
# depends on what was cached, so any freedom to round differently would show in seeded results.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
# Without numba's runtime there are no reference counts, which cost more than a short loop.
_HELPER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}


@functools.cache
def _cache_in(folder: str) -> Any:
    """A kind of cache with a folder of its own. numba's setting for that is the whole process's,
    and other threads read it."""

    class Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
        @classmethod
        def from_function(cls, function: Any, source: str) -> Any:
            locator = cls(function, source)
            locator._cache_path = str(Path(folder, function.__module__))
            return locator

    class Located(caching.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (Locator,)

    class Cache(numba_patches.QuickCache if _PATCHED else caching.FunctionCache):  # type: ignore[misc]
        _impl_class = Located

    return Cache


def kernel(function: F) -> F:
    """Compiles a function that Python calls, or that allocates. It is cached and frees the GIL."""
    return kernel_in(CACHE_FOLDER, function)


def kernel_in_place(function: F) -> F:
    """A kernel that allocates nothing, and so needs no reference counts."""
    return kernel_in(CACHE_FOLDER, function, allocates=False)


def kernel_in(folder: str | None, function: F, allocates: bool = True) -> F:
    """A kernel of another package, cached in that package's `cache_folder`."""
    compiled = numba.njit(nogil=True, _nrt=allocates, **_OPTIONS)(function)
    if folder is not None:
        with suppress(AttributeError):  # a numba whose cache is otherwise compiles on every start
            compiled._cache = _cache_in(folder)(function)
    return cast(F, compiled)


def _helper(function: F, **options: bool) -> F:
    if _PATCHED:
        return cast(F, numba_patches.compile_helper(function, _HELPER_OPTIONS | options))
    return cast(F, numba.njit(**options, **_HELPER_OPTIONS)(function))


def helper(function: F) -> F:
    """Compiles a function that only compiled code calls. It cannot allocate or return arrays."""
    return _helper(function, forceinline=False)


def inlined(function: F) -> F:
    """A helper that is expanded in place, so that a loop around it can vectorise."""
    return _helper(function, forceinline=True)


@intrinsic  # type: ignore[untyped-decorator]
def never_inline(_: Any) -> Any:
    """Called in a helper, it keeps one copy of it, with all the registers to itself."""
    return numba.void(), lambda _, builder, *__: builder.function.attributes.add("noinline")
