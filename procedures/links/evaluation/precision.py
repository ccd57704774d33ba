"""Precision on held-back links, as figures and as sentences."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from graphlode.graphdb.base.wording import counted
from graphlode.procedures.links.evaluation.trial import CUTS, Trial
from graphlode.procedures.links.split.dates import Period
from graphlode.procedures.shared.types import Floats, Longs

UNTESTED = "The graph is too small to hold links back, so it is not known how many proposals are right."
NOTHING_TESTED = (
    "No link that could be proposed was held back, so it is not known how many proposals are right."
)
_FAMILIES = ("popularity", "ease")


class HeldOut(NamedTuple):
    """The test of a model.

    Attributes:
        trials: The model's, and then each baseline's; none if no links could be held back.
        hidden: For each type, how many links were held back; 0 if it was not tested.
        periods: The one whose links were held back, or none if they were chosen at random.
    """

    trials: list[Trial]
    hidden: Longs
    periods: list[Period]


def evaluation_of(
    held_out: HeldOut, names: Sequence[str], types: Sequence[int], implied: bool
) -> dict[str, Any]:
    """The JSON of `graphlode evaluate`.

    Args:
        held_out: The test.
        names: The name of each type of the graph.
        types: The numbers of those that are proposed.
        implied: Whether links that the hierarchy implies are proposed.
    """
    tested = sorted(
        (number for number in types if held_out.hidden[number]), key=lambda n: -held_out.hidden[n]
    )
    period = held_out.periods[0] if held_out.periods else None
    how = {"split": "time" if period else "random", "period": period.as_json() if period else None}
    if not tested:
        sentence = NOTHING_TESTED if held_out.trials else UNTESTED
        empty = {"held_back": 0, "precision": dict.fromkeys(map(str, CUTS)), "baselines": {}, "types": {}}
        return {"split": None, "period": None, **empty, "sentence": sentence, "method": ""}

    def figures(chosen: list[int]) -> dict[str, Any]:
        model, *baselines = (
            x.take(np.isin(x.type, chosen) & (implied | ~x.implied)) for x in held_out.trials
        )
        return {
            "held_back": int(held_out.hidden[chosen].sum()),
            "precision": precision_of(model),
            "intervals": _intervals(model),
            "baselines": {trial.method: precision_of(trial) for trial in baselines},
            "baseline_intervals": {trial.method: _intervals(trial) for trial in baselines},
            "sentence": _sentence(model, baselines, f"{names[chosen[0]]} " if len(chosen) == 1 else ""),
        }

    by_type = {names[number]: figures([number]) for number in tested}
    return how | figures(tested) | {"method": _method(period, held_out.trials[0].share), "types": by_type}


def wilson_interval(successes: Any, cases: Any) -> tuple[Floats, Floats]:
    """The 95% interval of a share."""
    share, slack = successes / cases, 1.96**2 / cases
    middle, reach = share + slack / 2, np.sqrt(slack * share * (1 - share) + slack**2 / 4)
    return (middle - reach) / (1 + slack), (middle + reach) / (1 + slack)


def _hits(trial: Trial, cut: int) -> tuple[int, int]:
    """The hits among the first `cut` links, and their number. Both shrink with the share that was asked."""
    places = max(round(cut * trial.share), 1)
    return int(trial.hit[:places].sum()), places


def precision_of(trial: Trial) -> dict[str, float]:
    """By each of `CUTS`, the share of hits among so many links. A short list misses the rest."""
    return {str(cut): round(float(np.divide(*_hits(trial, cut))), 4) for cut in CUTS}


def _intervals(trial: Trial) -> dict[str, list[float]]:
    return {str(cut): [abs(round(float(x), 4)) for x in wilson_interval(*_hits(trial, cut))] for cut in CUTS}


def _sentence(model: Trial, baselines: list[Trial], kind: str) -> str:
    """Of a baseline's variants, the best one is named."""
    cut = min(CUTS[0], round(len(model.hit) / model.share))
    if not cut:
        return f"No {kind}link was proposed, so none of those held back was found."

    def right(trial: Trial) -> int:
        return round(cut * float(np.divide(*_hits(trial, cut))))

    popularity, ease = (
        max((right(x) for x in baselines if x.method.startswith(name)), default=0) for name in _FAMILIES
    )
    ours, warning = right(model), ""
    if ours and ours <= popularity:
        warning = " So the model does no better here than linking the busiest nodes."
    claim = f"About {ours} of the first {counted(cut, f'{kind}proposal')} should be right"
    if not ours:
        claim = f"Hardly any of the first {counted(cut, f'{kind}proposal')} should be right"
    return f"{claim}. Popularity alone gets {popularity}, and the recommender EASE gets {ease}.{warning}"


def _method(period: Period | None, share: float) -> str:
    sample = f" It was measured on {share:.0%} of the nodes." if share < 1 else ""
    if period:
        return (
            f"This rests on holding back the newest links, those added {period}. "
            f"A link's probability is that of being added within a period as long as that.{sample}"
        )
    return (
        "This rests on holding back a random tenth of the links, and counts only those as right. Links that "
        "are added later are often harder to foresee: with dates, --time-property tests on the newest."
        f"{sample}"
    )
