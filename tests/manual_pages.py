"""The manual's pages, and the blocks, commands and links in them."""

import re
import shlex
from typing import NamedTuple

from tests.shared import ROOT

PAGES = ["README.md", *sorted(str(p.relative_to(ROOT)) for p in (ROOT / "docs").rglob("*.md"))]
EXAMPLES = sorted(str(p.relative_to(ROOT)) for p in (ROOT / "examples").iterdir())
_FENCE = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```$")


class Block(NamedTuple):
    where: str
    language: str
    text: str

    def commands(self):
        """The words of each line of a shell block."""
        lines = self.text.replace("\\\n", " ").splitlines() if self.language == "sh" else []
        return [words for line in lines if (words := shlex.split(line, comments=True))]


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page):
    """An example's are the commands in its comments, or for a template the one that reads it."""
    text = read(page)
    if page.endswith(".csv"):
        return [Block(page, "sh", f"debtsim portfolio {page}")]
    if page in EXAMPLES:
        return [Block(page, "sh", "\n".join(re.findall(r"(?m)^#   (debtsim .*)", text)))]
    return [
        Block(f"{page}:{len(text[: found.start()].splitlines()) + 1}", *found.groups())
        for found in _FENCE.finditer(text)
    ]


def prose(page):
    return _FENCE.sub("", read(page))


def spans(page):
    """What its prose sets as code."""
    return re.findall(r"`([^`]+)`", prose(page).replace("\n", " "))


def links(page):
    found = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [link for link in found if "://" not in link]


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
