"""The largest inputs accepted. `docs/requests.md` lists them for users."""

PATHS = 5_000_000
USUAL_MAX_PATHS = 1_000_000  # in seeking a precision
# Sobol points come in replicates, whose spread gives the errors, so there must be enough of them.
SOBOL_PATHS = 128
LEAST_SOBOL_PATHS = 32 * SOBOL_PATHS
HORIZON_YEARS = 100
TENOR_YEARS = 100
STRATEGIES = 10_000
INSTRUMENTS = 100
SECURITIES = 200_000  # and as many loans
CLASSES = 1_000
CURRENCIES = 20
OPERATIONS = 200  # in one strategy
CURVE_TENORS = 1_200
FILE_BYTES = 50 * 2**20

# Exact quantiles need every path's yearly figures at once, so this product bounds memory.
PATH_YEARS = 50_000_000
# This one bounds time.
STRATEGY_PATH_YEARS = 20_000_000_000
# Strategies × years × instruments bounds the issuance plans and the size of the result.
PLAN_CELLS = 2_000_000
# Steps × instruments bounds a block of scenarios.
STEP_INSTRUMENTS = 40_000
# Each different security, date and spread among the operations is priced on every path.
PURCHASES = 2_000
# The cells of a table of the paths, which takes 8 bytes for each.
PATH_FIGURES = 250_000_000
# A scenario file is held in memory. The service also keeps a copy with each run, as text.
SCENARIO_CELLS = 60_000_000
SCENARIO_BYTES = 1_500 * 2**20
SAVED_SCENARIO_FIGURES = 4_500_000

SHOCKS = 20  # at once
MODELS = 10  # beside the request's own
FRONTIER_POINTS = 50
SWEEP_FIELDS = 40
SWEEP_VALUES = 50  # of one field
SCENARIOS = 50  # in a stress test
REVERSE_STRESSES = 10
# A sweep compares every pair of them, and a reverse stress searches for each.
ANALYSED_STRATEGIES = 50
COMPARED_STRATEGIES = 200  # across models
COMMODITIES = 5
HEDGING_PROGRAMMES = 20  # different ones among the strategies
