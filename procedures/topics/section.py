"""Topics in the report."""

from collections.abc import Iterator

from graphlode.graphdb.base.wording import counted
from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Finding, Section, Suggestion

# The drawing of the schema already shows how fewer labels than this keep together.
FEWEST_LABELS = 12


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    classes = sum(kind.targets for kind in profile.types.values() if kind.assigns_class)
    if profile.types and (classes > 1 or len(profile.labels) >= FEWEST_LABELS):
        yield Suggestion("topics", "Sets of classes whose instances keep to each other.")


SECTION = Section(
    title="Topics",
    order=80,
    suggest=_suggest,
    needs=f"classes, or at least {FEWEST_LABELS} labels",
    findings=lambda result, best: [
        Finding(f"The classes form {counted(len(best), 'topic')}, such as “{best[0].name}”.", 0.3)
    ],
    drawn=True,
)
