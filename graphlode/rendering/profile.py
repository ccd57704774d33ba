"""A profile in words, for the terminal and the report alike."""

from graphlode.graphdb.base.wording import counted, listing, percent
from graphlode.graphdb.model.profile import LabelProfile, Profile, TypeProfile

NO_LABEL = "(no label)"
GUESSES = (
    "Keys, captions and directions are guessed from the names and values. To choose them yourself, give "
    "--key or --caption Label.property, and --undirected or --directed TYPES; a stored run remembers that."
)


def size_in_words(profile: Profile) -> str:
    size = (
        f"{counted(profile.nodes, 'node')} with {counted(len(profile.labels.keys() - {''}), 'label')}, and "
        f"{counted(profile.relationships, 'relationship')} of {counted(len(profile.types), 'type')}."
    )
    if profile.sampled:
        share = percent(profile.sampled)
        return f"About {size} The graph is large, so this is estimated from a sample of {share} of its nodes."
    return size


def label_in_words(label: LabelProfile) -> str:
    traits = [
        "connector" if label.connector else "",
        label.time_property and f"dated by {label.time_property}",
    ]
    return ", ".join(filter(None, traits))


def ends_in_words(kind: TypeProfile) -> str:
    return listing([f"{x.source or NO_LABEL} → {x.target or NO_LABEL}" for x in kind.ends], 2)


def type_in_words(kind: TypeProfile) -> str:
    """Such as "many to one, hierarchy"."""
    traits = [
        f"{'one' if kind.one_source else 'many'} to {'one' if kind.one_target else 'many'}",
        kind.symmetric and f"symmetric, stored {kind.stored}",
        kind.hierarchy and "hierarchy",
        kind.assigns_class and "assigns a class",
        kind.time_property and f"dated by {kind.time_property}",
    ]
    return ", ".join(trait for trait in traits if isinstance(trait, str))
