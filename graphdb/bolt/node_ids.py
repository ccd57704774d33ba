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


def _with_id(identity: str) -> str:
    """Clauses that bind `id_`, and `first_`, the label that qualifies it."""
    return f"""
        WITH *, {node_key(identity)} AS own_, coalesce({identity}.identity_shared, []) AS shared_,
            [label_ IN {identity}.identity_labels + labels(x) WHERE label_ IN labels(x)][0] AS first_
        WITH *, coalesce(first_, labels(x)[0], '') + ':' + own_ AS qualified_
        WITH *, CASE
            WHEN qualified_ IN shared_ OR own_ = elementId(x) THEN elementId(x)
            WHEN own_ IN shared_ OR {identity}.identity_qualify_all THEN qualified_
            ELSE own_ END AS id_"""


def _with_name(identity: str) -> str:
    """Clauses that also bind `name_`, as `Identity.name_of` does."""
    repeats = (
        f"any(parts_ IN {_entries(f'{identity}.identity_captions')} WHERE parts_[1] CONTAINS '{REPEATS}')"
    )
    return f"""{_with_id(identity)}
        WITH *, {node_caption(identity)} AS caption_, CASE
            WHEN id_ = elementId(x) THEN '#' + last(split(id_, ':'))
            WHEN id_ =~ '(?s){LONG_NUMBER}'
                THEN '…' + right(id_, CASE WHEN size(id_) < {HASH_LENGTH} THEN 4 ELSE 6 END)
            END AS short_
        WITH *, CASE
            WHEN caption_ IS NULL THEN coalesce(coalesce(first_, labels(x)[0], 'Node') + ' ' + short_, id_)
            WHEN id_ = caption_ OR NOT (caption_ IN coalesce({identity}.identity_namesakes, []) OR {repeats})
                THEN caption_
            WHEN id_ ENDS WITH ':' + caption_
                THEN caption_ + ' (' + left(id_, size(id_) - size(caption_) - 1) + ')'
            WHEN id_ STARTS WITH caption_ + '/'
                THEN caption_ + ' (' + substring(id_, size(caption_) + 1) + ')'
            ELSE caption_ + ' (' + coalesce(short_, id_) + ')' END AS name_"""


def _chosen(loaded: str, merged: str, clauses: str, own: str, identity: str | None) -> str:
    """A node that was merged into another goes by what it was called then."""
    record = "" if identity else "OPTIONAL MATCH (graph_:GraphlodeGraph {name: $graph})"
    return f"""CASE WHEN {_IS_OURS} THEN {loaded} WHEN x:GraphlodeMerged THEN {merged}
        ELSE COLLECT {{ {record} {clauses} RETURN {own} }}[0] END"""


def node_id(identity: str | None = None) -> str:
    """Its id within `$graph`."""
    return _chosen("x.id", f"x.{OWN}id", _with_id(identity or "graph_"), "id_", identity)


def node_name(identity: str | None = None) -> str:
    """Its caption, with what tells it from its namesakes; never null."""
    return _chosen(
        f"coalesce({OWN_NAME}, x.id)", f"x.{OWN}name", _with_name(identity or "graph_"), "name_", identity
    )


def node_map(labels: str, identity: str | None = None) -> str:
    """Its `id`, its `name`, and the value of the expression `labels`."""
    loaded = f"{{id: x.id, name: coalesce({OWN_NAME}, x.id), labels: {labels}}}"
    merged = f"{{{own_entries('x', ('id', 'name', 'labels'))}}}"
    return _chosen(
        loaded,
        merged,
        _with_name(identity or "graph_"),
        f"{{id: id_, name: name_, labels: {labels}}}",
        identity,
    )


NODE_ID = node_id()
NODE_NAME = node_name()
