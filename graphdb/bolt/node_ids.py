"""A node's id and name in Cypher, as `graphdb.model.identity` defines them. `x` is the node.

The functions take an expression for the record of an `Identity`, such as `$identity`. The constants look it
up in the record of `$graph`. The odd variables keep clear of those of the query around them.
"""

from graphlode.graphdb.model.identity import HASH_LENGTH, LONG_NUMBER, REPEATS, SEPARATOR, WITH_LABEL
from graphlode.graphdb.model.own_keys import OWN, own_entries


def _first_of(*keys: str) -> str:
    return ", ".join(f"toStringOrNull(x.{key})" for key in keys)


# The key of a node whose label has none declared.
PLAIN_KEY = f"coalesce({_first_of('id', 'uri', 'name', 'title')}, elementId(x))"
# The caption of a node whose label has none declared. Null if it has none.
OWN_NAME = f"coalesce({_first_of('name', 'title', 'label', 'rdfs__label')})"

_SEPARATOR = f"'\\u{ord(SEPARATOR):04x}'"
_IS_OURS = "x:GraphlodeEntity|GraphlodePattern|GraphlodePatternPart AND x.graph = $graph"


def _entries(texts: str) -> str:
    """Of a list of texts that each begin with a label, those for the node's labels, each in its parts."""
    own = f"any(label_ IN labels(x) WHERE entry_ STARTS WITH label_ + {_SEPARATOR})"
    return f"[entry_ IN coalesce({texts}, []) WHERE {own} | split(entry_, {_SEPARATOR})]"


def node_key(identity: str) -> str:
    declared = (
        f"[parts_ IN {_entries(f'{identity}.identity_keys')} | "
        "substring(reduce(text_ = '', part_ IN tail(parts_) | text_ + '/' + toStringOrNull(x[part_])), 1)]"
    )
    return f"coalesce([found_ IN {declared} WHERE found_ IS NOT NULL][0], {PLAIN_KEY})"


def node_caption(identity: str) -> str:
    """Null if it has none."""
    values = "[value_ IN [part_ IN parts_[2..] | toStringOrNull(x[part_])] WHERE value_ <> '']"
    joined = (
        f"reduce(text_ = null, value_ IN {values} | CASE WHEN parts_[1] CONTAINS '{WITH_LABEL}' "
        "THEN coalesce(text_ + ', ', parts_[0] + ' ') ELSE coalesce(text_ + ' ', '') END + value_)"
    )
    declared = f"[parts_ IN {_entries(f'{identity}.identity_captions')} | {joined}]"
    return f"[found_ IN {declared} + [{OWN_NAME}] WHERE found_ <> ''][0]"


def _let(expression: str, **values: str) -> str:
    """An expression that may use some variables, as may each value those before it.

    Clauses in a subquery would read better, but take Neo4j several times as long to plan.
    """
    for variable, value in reversed(values.items()):
        expression = f"[{variable} IN [{value}] | {expression}][0]"
    return expression


def _id_values(identity: str | None) -> dict[str, str]:
    """The values that lead to `id_`. `first_` is the label that qualifies it."""
    return {
        "graph_": identity or "COLLECT { MATCH (named_:GraphlodeGraph {name: $graph}) RETURN named_ }[0]",
        "own_": node_key("graph_"),
        "first_": "coalesce([label_ IN graph_.identity_labels WHERE label_ IN labels(x)][0], labels(x)[0])",
        "id_": """CASE
            WHEN own_ = elementId(x) OR coalesce(first_, '') + ':' + own_ IN graph_.identity_shared
                THEN elementId(x)
            WHEN own_ IN graph_.identity_shared OR graph_.identity_qualify_all
                THEN coalesce(first_, '') + ':' + own_
            ELSE own_ END""",
    }


# With those values, it gives what `Identity.name_of` does.
_NAME = _let(
    f"""CASE
        WHEN caption_ IS NULL THEN coalesce(coalesce(first_, 'Node') + ' ' + short_, id_)
        WHEN id_ <> caption_ AND (caption_ IN graph_.identity_namesakes
            OR any(parts_ IN {_entries("graph_.identity_captions")} WHERE parts_[1] CONTAINS '{REPEATS}'))
        THEN caption_ + ' (' + CASE
            WHEN id_ ENDS WITH ':' + caption_ THEN left(id_, size(id_) - size(caption_) - 1)
            WHEN id_ STARTS WITH caption_ + '/' THEN substring(id_, size(caption_) + 1)
            ELSE coalesce(short_, id_) END + ')'
        ELSE caption_ END""",
    caption_=node_caption("graph_"),
    short_=f"""CASE
        WHEN id_ = elementId(x) THEN '#' + last(split(id_, ':'))
        WHEN id_ =~ '(?s){LONG_NUMBER}'
            THEN '…' + right(id_, CASE WHEN size(id_) < {HASH_LENGTH} THEN 4 ELSE 6 END)
        END""",
)


def _chosen(loaded: str, merged: str, own: str, identity: str | None) -> str:
    """A node that was merged into another goes by what it was called then."""
    own = _let(own, **_id_values(identity))
    return f"CASE WHEN {_IS_OURS} THEN {loaded} WHEN x:GraphlodeMerged THEN {merged} ELSE {own} END"


def node_id(identity: str | None = None) -> str:
    """Its id within `$graph`."""
    return _chosen("x.id", f"x.{OWN}id", "id_", identity)


def node_name(identity: str | None = None) -> str:
    """Its caption, with what tells it from its namesakes; never null."""
    return _chosen(f"coalesce({OWN_NAME}, x.id)", f"x.{OWN}name", _NAME, identity)


def node_map(labels: str, identity: str | None = None) -> str:
    """Its `id`, its `name`, and the value of the expression `labels`."""
    loaded = f"{{id: x.id, name: coalesce({OWN_NAME}, x.id), labels: labels_}}"
    merged = f"{{{own_entries('x', ('id', 'name', 'labels'))}}}"
    return _let(
        _chosen(loaded, merged, f"{{id: id_, name: {_NAME}, labels: labels_}}", identity), labels_=labels
    )


NODE_ID = node_id()
NODE_NAME = node_name()
