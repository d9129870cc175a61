"""The yearly series that the ledger gives for each path, and where they lie among its rows."""

from collections.abc import Sequence

from debtsim.simulator.ledger.profile import RATIOS
from debtsim.simulator.request.debt import OPENING

# A ratio is NaN on a path that has nothing to divide by.
NAMES = (
    "debt_charges",
    "debt_years",  # the debt less cash at the start of each step, times the step's length
    "debt",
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
    DEBT_YEARS,
    DEBT,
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


def series_rows(instruments: Sequence[str], years: int, later: int) -> dict[str, slice]:
    """Each series has a row for each year. The last has the principal that is due in each of the
    `later` years past the horizon."""
    names = [*NAMES, *(f"{x}.{name}" for x in ("share", "gross_issuance") for name in instruments)]
    rows = {name: slice(i * years, (i + 1) * years) for i, name in enumerate(names)}
    return rows | {"redemption_profile": slice(len(rows) * years, len(rows) * years + later)}
