"""Where the examples are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def examples_folder() -> Path:
    """A wheel has them inside the package, and a checkout beside it."""
    packaged = _PACKAGE / "examples"
    return packaged if packaged.is_dir() else _PACKAGE.parent / "examples"
