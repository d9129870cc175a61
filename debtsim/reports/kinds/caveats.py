"""A result's caveats as sentences, which every finding and terminal view carries."""

from collections.abc import Iterator

from debtsim.reports.wording import day, listed, named
from debtsim.simulator.result import RunResult


def unranked(result: RunResult) -> list[str]:
    """The strategies that no finding may call cheaper, dearer, safer or riskier."""
    return result.caveats.unranked if result.caveats else []


def caveat_sentences(result: RunResult) -> Iterator[str]:
    if (caveats := result.caveats) is None:
        return
    if names := caveats.unranked:
        yield (
            f"{listed(map(named, names), 3)} {'is' if len(names) == 1 else 'are'} not ranked. "
            "A buyback or switch at market prices saves nothing: the gain or "
            "loss on the day is offset by later interest, part of which falls after "
            f"{day(result.years[-1].end)}."
        )
    if growth := caveats.debt_growth:
        firsts = {rate: name for name, rate in reversed(growth.items())}
        rates = (f"{100 * rate:g}% under {named(name)}" for rate, name in sorted(firsts.items()))
        yield (
            f"The strategies assume different yearly growth of the debt ({listed(rates, 3)}), so "
            "the same weights issue different debt. Part of any gap comes from that alone."
        )
    if caveats.revalued:
        yield (
            f"Charges include the revaluation of debt in {listed(caveats.revalued)}, whether or "
            "not it is realised. It is not paid until that debt matures."
        )
    if caveats.stated_drift:
        yield (
            f"The cost of debt in {listed(caveats.stated_drift)} rests on the drift stated for "
            "the exchange rate, which is a view and not a market price."
        )
    if names := caveats.foresighted:
        yield (
            f"The model flatters {listed(map(named, names), 3)}, since its yield curve foresees "
            "recessions more surely than a real one does."
        )
