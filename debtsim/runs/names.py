"""The names of saved inputs, schedules and keys. They go into URLs and logs, so they are plain."""

import re

NAME = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,99}$"
EXPECTED = "expected up to 100 letters, digits, '.', '_' or '-', starting with a letter or digit"


def check_name(name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise ValueError(f"{EXPECTED}; got {name[:60]!r}")
    return name


def is_id(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch("[0-9a-f]{32}", value))
