"""Checking what was read from a US statement against the statement's own totals."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from debtsim.readers.headings import key

# In millions. The statement hides small amounts behind `*`, so its own sums can miss by this.
_ROUNDING = 1.0


class Summary(NamedTuple):
    """A row that is not a marketable security."""

    marketable: bool
    group: str
    label: str
    amount: float


def reconcile(by_class: Mapping[str, float], summaries: list[Summary]) -> list[str]:
    """Warnings about every gap, and about what the portfolio leaves out."""
    by_role: defaultdict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for summary in summaries:
        if not math.isnan(summary.amount):
            by_role[_role(summary)][summary.group] += summary.amount
    totals = {role: sum(amounts.values()) for role, amounts in by_role.items()}

    matured = by_role["matured"]
    stated = {group: total - matured.get(group, 0) for group, total in by_role["class"].items()}
    stated |= by_role["unmatured"]
    warnings = []
    for group, total in sorted(stated.items()):
        read = by_class.get(group, 0.0)
        if abs(total - read) > _ROUNDING:
            warnings.append(_gap(f"the rows of {group!r}", read, "their total", total))

    left_out = {
        "Federal Financing Bank securities": totals.get("financing bank", 0.0),
        "matured debt not yet redeemed": totals.get("matured", 0.0),
    }
    causes = " and ".join(
        f"{size:,.0f} of {what}" for what, size in left_out.items() if size >= 0.5
    )
    read = sum(by_class.values())
    if "marketable" not in totals:
        warnings.append(
            "no Total Marketable row, so the file may be only part of the statement"
            + (f"; left out, in millions: {causes}" if causes else "")
        )
    elif abs(gap := totals["marketable"] - read) > _ROUNDING:
        warning = _gap("the securities read", read, "Total Marketable", totals["marketable"])
        if causes:
            warning += f"; left out are {causes}"
        if abs(unexplained := gap - sum(left_out.values())) > 2 * _ROUNDING:
            warning += f"; the file does not explain {abs(unexplained):,.0f} million of the gap"
        warnings.append(warning)

    size = f", {totals['nonmarketable']:,.0f} million," if "nonmarketable" in totals else ""
    return [*warnings, f"non-marketable debt{size} is left out"]


def _role(summary: Summary) -> str:
    text = key(f"{summary.group} {summary.label}")
    if "totalnonmarketable" in text:
        return "nonmarketable"
    if "totalmarketable" in text:
        return "marketable"
    if not summary.marketable or "total" in key(summary.group):
        return "other"
    if "financingbank" in text:
        return "other" if "total" in text else "financing bank"
    return next((role for role in ("unmatured", "matured") if role in text), "class")


def _gap(what: str, read: float, name: str, total: float) -> str:
    side = "less" if read < total else "more"
    return (
        f"{what} add up to {read:,.0f} million, which is {abs(total - read):,.0f} million {side} "
        f"than {name}, {total:,.0f}"
    )
