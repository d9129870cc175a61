"""The words of each warning, by its code.

A template names the warning's `field` and its values. Beside Python's own formats there are those
of `text.py`: a list is joined by commas, and a flag chooses a side of `{flag:if so|if not}`.
"""

_MEAN_IS_PLANNED = (
    "model.fiscal holds the expected revenue, so another mean price changes the size of the "
    "budget's surprises and not its mean. For a lower or higher price, use a commodity_price shock."
)
_IDLE = "It may come too late, fall between two of the ledger's dates, or touch nothing in use."
_FITTED = "{field} was fitted to data that end on {end}, {age:from_as_of}"
_STALE = _FITTED + ", and starts from %s as it was then. Fit it again, or %s."
_UNDATED = (
    "{field} was fitted, but has no `data_end`, so its age is unknown.%s Fit it again, or give the "
    "last day of its data as `data_end`."
)
_FEW_POINTS = "{field}: it has {kept} of the {asked} points asked for: %s."
_ONE_BEST = "one strategy is both the cheapest and the safest, as far as the paths tell"
_DOMINATED = "for {dominated}, another point is as cheap and as safe on the request's paths"
_INFEASIBLE = "{infeasible} could not be kept within {constraints} on the request's paths"

TEMPLATES = {
    # A scenario file
    "from_file": (
        "The economy is that of {name}: {paths:,} {one:path|paths} with {dates} dates. Its growth, "
        "inflation and balance are read at yearly rates.{one: One path has no risk, so a figure at "
        "risk is only that path's.|}"
    ),
    "curve_extended": "{field}: the curve is taken as flat from {column} to {years:g} years.",
    "searched_in_sample": (
        "{field}: it was searched and valued on the same paths, the file's, so luck in them "
        "flatters its savings, the more so the fewer they are."
    ),
    # The request
    "presets_are_history": (
        "The presets used ({presets}) are history: Bolder's (2002) parameters for Canada, to 2001. "
        "They do not describe today's economy."
    ),
    "preset_unconverted": (
        "{field}: the preset's amounts are billions of CAD, and were taken unconverted in this "
        "request's {currency} and unit {unit}."
    ),
    "overall_basis": (
        "{field} is overall: the balance already includes interest, so the debt and budget "
        "measures ignore rates and strategy. With basis primary, interest feeds back."
    ),
    "growth_taken_as_nominal": (
        "{field} is not stated, so growth is taken as nominal and inflation is not added to GDP. "
        "State nominal or real."
    ),
    "few_tail_paths": (
        "{field}: only about {tail:.0f} lie beyond the cost-at-risk, so it and its standard error "
        "are rough. Use {enough:,.0f} or more."
    ),
    "perhaps_per_cent": (
        "{field}: a {what} of {value:g} means {value:.0%}. If {value:g}% was meant, write "
        "{value:hundredth}."
    ),
    "perhaps_fraction": (
        "{field}: its highest rate is only {rate:per_cent}. Check that {meant:per_cent} was not "
        "meant."
    ),
    "high_inflation": (
        "{field}: {rate:g} means inflation of {yearly:.0%} a year, since it is ln(1 + inflation). "
        "For {rate:g}% write {rate:hundredth}, and for {rate:.0%} write {logarithm:.4g}."
    ),
    "gdp_out_of_scale": (
        "{field}: the opening debt is {ratio:.3g} times GDP. Check that both are in the request's "
        "unit, {unit}."
    ),
    "revenue_out_of_scale": (
        "{field}: the opening debt is {ratio:.3g} times revenue. It is an amount in the request's "
        "unit, {unit}; for a share, give revenue_to_gdp."
    ),
    "exposure_out_of_scale": (
        "{field}: at today's price it is worth {ratio:.3g} times {of_gdp:GDP|the debt} a year. It "
        "is a yearly volume in the request's unit, {unit}."
    ),
    "budget_out_of_scale": (
        "{field}: its figures (at most {largest:g}) are tiny beside a debt of {debt:,.0f}. They "
        "are amounts; for shares of GDP, set scale: gdp."
    ),
    "short_first_year": (
        "Year 1 runs only to {end}, {length:.1%} of a year. Its amounts are for that time, and it "
        "takes that share of the first yearly plan, auction size, cap and revenue. Its rates and "
        "ratios to GDP are scaled up to a year, which magnifies redemptions and risk, so do not "
        "compare them with later years'."
    ),
    "interest_paid_twice": (
        "{field}: the last year's interest of {classes} looks like a whole year's, but the "
        "principal is taken as repaid evenly and is refinanced from mid-year. If it falls due at "
        "each year's end, give repaid: at_year_end."
    ),
    # Strategies and shocks
    "buyback_outlives_horizon": (
        "Strategy {strategy!r} buys back {security!r}, which outlives the horizon. The whole gain "
        "or loss is in its charges, but only part of the interest that offsets it, so the gain is "
        "no saving and the loss no cost."
    ),
    "buyback_without_spread": (
        "Strategy {strategy!r} buys back {security!r} with no spread over the curve, though new "
        "bonds in its currency pay one. That may overstate its price; give the operation a spread."
    ),
    "foresight": (
        "{field}: this model's curve knows of recessions {quarters} quarters ahead, more surely "
        "than a real one does, which flatters a tilt on its slope or level. Try lead_quarters: 0 "
        "too."
    ),
    "debt_growth_differs": (
        "{field}: debt_growth is {growth:g} in {strategy!r} but {other_growth:g} in {other!r}. "
        "With less growth, the same weights issue shorter debt. To compare weights, give every "
        "strategy the same debt_growth."
    ),
    "shock_between_steps": (
        "{field} begins and ends between two of the ledger's dates, so it changes nothing. Make it "
        "last a whole step."
    ),
    # Curves
    "extrapolated_tenors": (
        "{field} was fitted to tenors up to {fitted}, so its rates out to {longest} are the "
        "model's extrapolation."
    ),
    "flat_long_end": "{field} ends at {last}, and is taken as flat out to {longest}.",
    "flat_short_end": "{field} starts at {first}, and is taken as flat back to {shortest}.",
    "wide_opening_gap": (
        "{field}: the fitted factors miss today's curve by {basis_points:.0f} basis points at "
        "{years:.4g} years. The gap is added back{fades: and fades, which itself moves future "
        "rates|}; check that the model suits this market."
    ),
    "high_floor": (
        "{field} lies so far above the model's own mean that the short rate comes to have a floor "
        "of about {floor:.1%}. Rates' risk is still that of the lower level, and is probably "
        "understated. Raise the factors' theta, or fit the curve to this market."
    ),
    "negative_rates": (
        "{field}: on one path in twenty the short rate is below {rate:.1%} in year {year}. If "
        "rates cannot go that low, mean cost is understated."
    ),
    "strange_real_rate": (
        "{field}: in year {year} the short rate less inflation is about {rate:+.0%}, which by "
        "itself makes debt {grows:grow|shrink} fast against GDP. Rates do not follow inflation by "
        "themselves: set the curve's long_run and half_life_years to go with inflation's mean and "
        "persistence."
    ),
    # Currencies and commodities
    "drift_far_from_parity": (
        "{field}: the drift stated is {drift:.1%} a year, where today's short rates imply about "
        "{parity:.1%}. That view alone makes debt in {currency} {cheaper:cheaper|dearer} than home "
        "debt."
    ),
    "independent_currencies": (
        "{field}: with no common_correlation, the exchange rates' own shocks are independent, "
        "which understates the risk of a fall against all of them at once."
    ),
    "no_reference_rate": (
        "{field} has no reference_rate, so floating debt in {currency} pays its spread on top of "
        "the curve's short rate, {short_rate:.2%} today. If that curve holds this government's "
        "credit spread, the spread is charged twice. Give the market rate that the contracts name "
        "as reference_rate."
    ),
    "high_reference_rate": (
        "{field} is {rate:.2%}, above the {short_rate:.2%} at which the curve has this government "
        "borrow. It should be the market rate alone, without any contract's spread."
    ),
    "wild_prices": (
        "{field}: by the horizon the log price has a standard deviation of {deviation:.2f}, so the "
        "median price is {median:.0%} of the mean or so, and a few paths carry the mean. Check the "
        "volatilities, and that factors revert."
    ),
    "independent_commodities": (
        "{field}: their prices are independent but for recessions, which understates the risk of "
        "ones that move together, as oil and gas do."
    ),
    "rival_mean_price": "{field}: " + _MEAN_IS_PLANNED,
    # A model's age
    "quotes_of_another_day": (
        "{field} is of {day}, {age:from_as_of}, so the run starts from another day's market. Give "
        "the quotes of {as_of}{home: (--curve)|}, or correct its `date` if only that is wrong."
    ),
    "curve_unlike_bills": (
        "{field} gives a short rate of {short_rate:.2%}, but the portfolio's bills yield "
        "{bills:.2%}. If it is not the curve of {as_of}, replace it (--curve); if it is, give that "
        "as its `date`."
    ),
    "stale_cycle": _STALE % ("the economy", "give `start: null` for an average start"),
    "stale_balance": _STALE % ("the budget balance", "give the budget's `plan`"),
    "stale_inflation": _STALE % ("inflation", "give the latest as `initial` and remove `data_end`"),
    "stale_curve": _STALE % ("the curve", "give the market's curve as `today`"),
    "stale_parameters": (
        _FITTED + ", so its parameters reflect nothing since. Fit it again on newer data."
    ),
    "hindsight": (
        _FITTED + ", so it has hindsight. To be without it, fit it again with `end: {as_of}`."
    ),
    "undated_fit": _UNDATED % "",
    "undated_cycle": (
        _UNDATED % " It takes the chance that {as_of} is in a recession as {recession:.0%}."
    ),
    "undated_curve": (
        _UNDATED
        % " Its `today` is undated too: check that the {tenor} rate on {as_of} is {rate:.2%}."
    ),
    # Precision and model risk
    "precision_not_sought": "{field}: only a simulation seeks it; this ran on {paths:,} paths.",
    "precision_not_reached": (
        "{field}: not reached on {paths:,} paths, which is all that max_paths and the limits "
        "allow. It would take about {needed:,.0f}"
        "{over_limit:, and no run has more than {limit:,}|}."
    ),
    "parameters_taken_as_known": (
        "{field} has no `uncertainty`, so its parameters are taken as known in spite of "
        "parameter_uncertainty. The `model` of a fit has one."
    ),
    "rivals_unused": (
        "{field}: only `model` is used here.{by_frontier: See frontier.worst_over_models.|}"
    ),
    # Frontiers
    "points_follow_baseline": (
        "{field}: the points take the {policy} of the baseline, {baseline!r}, unlike "
        "{strategies:first_few}. A gap from the frontier is then not from borrowing alone; to see "
        "that, make such a strategy the baseline."
    ),
    "points_debt_growth": (
        "{field}: the points have a debt_growth of {growth:g}, unlike {strategies:first_few}. "
        "Their weights, and bounds on weights, then mean other debt."
    ),
    "unlimited_demand": (
        "{field}: a point puts {weight:.0%} in {instrument!r}, which the market is taken to absorb "
        "at any size. Give instruments a price_impact or a cap, or bound their weights, before "
        "taking the points as advice."
    ),
    "mostly_capped": (
        "{field}: points give most weight to {capped:first_few}, but get no more than a cap "
        "allows. The other weights share out the rest, however small they look: {safest:shares} at "
        "the safest point, and {cheapest:shares} at the cheapest."
    ),
    "points_coincide": _FEW_POINTS % (_ONE_BEST + "{also:; " + _INFEASIBLE + "|}"),
    "points_dominated": _FEW_POINTS % (_DOMINATED + "{also:; " + _INFEASIBLE + "|}"),
    "points_infeasible": _FEW_POINTS % _INFEASIBLE,
    "search_not_converged": (
        "{field}: the search for {points} stopped before it settled. Their figures are right, but "
        "a slightly better strategy may exist."
    ),
    # Sweeps
    "too_many_to_sweep": (
        "{field}: only the model's first {limit} numbers were varied. Name the others in "
        "sweep.fields: {others}."
    ),
    "swept_mean_price": "{field}: {labels}: " + _MEAN_IS_PLANNED,
    "swept_under_parity": (
        "{field}: under interest parity, higher rates in {currencies} also slow the rise of that "
        "currency, and so may lower the charges. To move the rates alone, vary the size of a "
        "parallel shock in it."
    ),
    "swept_without_effect": (
        "{field}: {labels} changed no figure. Another field may override it, as `today` does a "
        "factor's start, or no strategy uses it."
    ),
    # Stress tests
    "shock_without_effect": "{field} changed neither cost nor risk. " + _IDLE,
    "limit_not_tested": (
        "{field} does not move the limit's measure, so it is no test of the limit. " + _IDLE
    ),
    "closure_costs_nothing": (
        "{field}: no instrument has a price_impact, so when a market closes the others take its "
        "part at no extra yield, and the shock may even look like a saving."
    ),
}
# On the page rates are typed in per cent, so advice to write a fraction would be wrong.
ON_PAGE = {
    "perhaps_per_cent": "{field}: a {what} of {value:.0%} is unusually large.",
    "high_inflation": "{field}: inflation of {yearly:.0%} a year is unusually high.",
}
