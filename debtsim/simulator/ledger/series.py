"""The yearly series that the ledger gives for each path, and where they lie among its rows."""

from collections.abc import Sequence
from itertools import accumulate

from debtsim.simulator.ledger.profile import RATIOS
from debtsim.simulator.request.debt import OPENING

# A ratio is NaN on a path that has nothing to divide by.
NAMES = (
    "debt_charges",
    "debt",
    "debt_years",  # the debt less cash at the start of each step, times the step's length
    "interest",  # with linkers' uplift, less interest on cash
    "revaluation",
    "buyback_gain",
    "buyback_principal",
    "buyback_paid",
    "cash",
    "redemptions",
    "rollovers",
    "gross_financing_needs",
    "gross_financing_needs_to_gdp",
    "foreign_share_of_debt_service",
    "foreign_share",
    "linked_share",
    f"share.{OPENING}",  # this and the next four are in the order of a profile's columns
    *RATIOS,
)
(
    CHARGES,
    DEBT,
    DEBT_YEARS,
    INTEREST,
    REVALUATION,
    BUYBACK_GAIN,
    BOUGHT,
    PAID,
    CASH,
    REDEMPTIONS,
    ROLLOVERS,
    FINANCING,
    FINANCING_TO_GDP,
    FOREIGN_SERVICE,
    FOREIGN_SHARE,
    LINKED_SHARE,
    PROFILE,
) = range(len(NAMES) - len(RATIOS))
# Then come each instrument's share of the debt, and each one's gross issuance.
FIRST_SHARE = len(NAMES)
TOTAL_DEBT_YEARS, FIRST_YEARLY = range(2)  # rows


def series_rows(instruments: Sequence[str], years: int, later: int) -> dict[str, slice]:
    """Each series has a row for each year, but for the first and the last. The last has the
    principal that is due in each of the `later` years past the horizon."""
    names = [*NAMES, *(f"{x}.{name}" for x in ("share", "gross_issuance") for name in instruments)]
    sizes = {"total_debt_years": 1} | dict.fromkeys(names, years) | {"redemption_profile": later}
    ends = accumulate(sizes.values())
    return {
        name: slice(end - size, end) for (name, size), end in zip(sizes.items(), ends, strict=True)
    }
