"""Where a command's output goes: results to standard output, all else to standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager


def tell(label: str, messages: Iterable[str]) -> None:
    for message in messages:
        # Messages quote users' files, whose control characters must not reach the terminal.
        safe = re.sub("[\x00-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], message)
        print(f"{label}: {safe}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (TextColumn(label), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=1.0)
        yield lambda done: bar.update(task, completed=done)
