"""When to suggest analogies. They need known pairs, so the report leaves them out."""

from collections.abc import Iterator

from graphlode.graphdb.model.profile import Profile
from graphlode.procedures.sections import Section, Suggestion
from graphlode.procedures.shared.relations import dense_networks


def _suggest(profile: Profile) -> Iterator[Suggestion]:
    networks = [relation.types[0] for relation in dense_networks(profile)]
    if len(networks) == len(profile.types) == 2:
        left, right = networks
        reason = f"Nodes that play the same part in {left} and in {right}, from pairs that you know."
        yield Suggestion("analogies", reason, parameters={"left": left, "right": right})


SECTION = Section(title="Analogies", order=130, suggest=_suggest)
