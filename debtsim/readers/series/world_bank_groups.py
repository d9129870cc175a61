"""Which prices make up each of the World Bank's indices.

The workbook weights commodities, and does not say which of its quotations stand for each. These
were found by regressing the published indices on the prices, and every fit checks them again.
"""

from datetime import date

BASE_YEAR = 2010
TOTAL = "Total Index"
OLD_RUBBER, NEW_RUBBER, RUBBER_CHANGED = "Rubber, RSS3", "Rubber, TSR20", date(2018, 10, 1)
# Prices that the Bank uses in months for which it does not print them, and their smallest indices.
UNPRINTED = {"Barley": "Grains", "Phosphate rock": "Fertilizers"}
SPELLINGS = {"nitogenous": "nitrogenous"}


def _rows(*same: str, **named: str | dict[str, float]) -> dict[str, dict[str, float]]:
    prices: dict[str, str | dict[str, float]] = {name: name for name in same} | named
    return {
        row.replace("_", " "): {price: 1.0} if isinstance(price, str) else price
        for row, price in prices.items()
    }


# By group and by row of the sheet of weights: the prices that share that weight.
GROUPS = {
    "Energy": _rows(
        Coal="Coal, Australian", Crude_oil="Crude oil, Brent", Natural_gas="Natural gas index"
    ),
    "Beverages": _rows(
        "Cocoa",
        Coffee={"Coffee, Arabica": 0.78418041, "Coffee, Robusta": 0.21581959},
        Tea="Tea, avg 3 auctions",
    ),
    "Oils & Meals": _rows(
        "Soybeans", "Soybean oil", "Soybean meal", "Palm oil", "Coconut oil", "Groundnut oil"
    ),
    "Grains": _rows("Maize", "Barley", Rice="Rice, Thai 5%", Wheat="Wheat, US HRW"),
    "Other Food": _rows(
        Sugar={"Sugar, world": 0.82985895, "Sugar, EU": 0.12316610, "Sugar, US": 0.04697495},
        Bananas="Banana, US",
        Meat_beef="Beef",
        Meat_chicken="Chicken",
        Oranges="Orange",
    ),
    "Timber": _rows(Logs="Logs, Malaysian", Sawnwood="Sawnwood, Malaysian"),
    "Other Raw Mat.": _rows(
        Cotton="Cotton, A Index", Natural_rubber="Rubber", Tobacco="Tobacco, US import u.v."
    ),
    "Fertilizers": _rows(
        Natural_phosphate_rock="Phosphate rock",
        Phosphate="TSP",
        Potassium="Potassium chloride",
        Nitrogenous="Urea",
    ),
    "Base Metals": _rows("Aluminum", "Copper", "Lead", "Nickel", "Tin", "Zinc"),
    "Iron ore": _rows(Iron_ore="Iron ore, cfr spot"),
    "Precious Metals": _rows("Gold", "Silver", "Platinum"),
}
_FOOD = ["Oils & Meals", "Grains", "Other Food"]
_RAW = ["Timber", "Other Raw Mat."]
_AGRICULTURE = ["Beverages", *_FOOD, *_RAW]
_METALS = ["Base Metals", "Iron ore"]
_NON_ENERGY = [*_AGRICULTURE, "Fertilizers", *_METALS]
INDICES = {
    TOTAL: ["Energy", *_NON_ENERGY],
    "Energy": ["Energy"],
    "Non-energy": _NON_ENERGY,
    "Agriculture": _AGRICULTURE,
    "Food": _FOOD,
    "Raw Materials": _RAW,
    **{group: [group] for group in (*_AGRICULTURE, "Fertilizers", "Precious Metals")},
    "Metals & Minerals": _METALS,
    "Base Metals (ex. iron ore)": ["Base Metals"],
}
