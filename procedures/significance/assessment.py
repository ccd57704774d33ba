"""Running a procedure's test, and marking its patterns."""

from graphlode.procedures.declaration import Parameters
from graphlode.procedures.findings import Findings
from graphlode.procedures.significance.fdr import q_values
from graphlode.procedures.significance.hypotheses import HypothesisTest, Statistics
from graphlode.procedures.work import Work

# The degree-preserving null model takes several sorts of the edges, which would outlast the search.
MOST_EDGES = 5_000_000
# In a smaller graph even a plain pattern cannot be told from chance, so none is held back for that.
FEWEST_EDGES = 100


def assess(findings: Findings, parameters: Parameters, work: Work) -> None:
    """Set `q_value` and `significant` on the listed patterns, and add to the summary and the notes."""
    if findings.test is None or parameters.no_significance or not findings.found:
        return
    # The time limit may cut the test short, which leaves the search complete.
    searched_in_time, test = not work.incomplete, findings.test()
    shuffled = _shuffled(test, findings.notes, work) if test else []
    if work.incomplete and searched_in_time:
        work.incomplete = False
        findings.notes.append("The search is complete, but --time-limit cut the shuffles short.")
    if test is None:
        findings.notes.append(
            f"With over {MOST_EDGES:,} edges, the patterns were not tested against chance: "
            "--types or --labels selects fewer."
        )
        return
    findings.notes += test.notes
    if shuffled:
        findings.summary["patterns_if_shuffled"] = sum(copy.found for copy in shuffled) / len(shuffled)
    if parameters.count:
        return
    q = q_values(test.observed, shuffled, test.reference)[: len(findings.patterns)]
    for pattern, value in zip(findings.patterns, q.tolist(), strict=True):
        pattern.q_value = 1.0 if pattern.trivial else float(f"{value:.3g}")
        pattern.significant = pattern.q_value <= parameters.fdr
    if shuffled:
        findings.summary["shuffles"] = len(shuffled)


def _shuffled(test: HypothesisTest, notes: list[str], work: Work) -> list[Statistics]:
    if test.null is None or not test.null.count or work.incomplete:
        return []
    shuffled = list(test.null.outcomes(work))
    if not shuffled and not work.incomplete:
        notes.append(
            "A shuffled copy would take too long to search, so significance rests on a stricter bound."
        )
    return shuffled
