"""The business cycle, the budget and prices, and the scenarios drawn from them."""
