"""The profile: traits of types against their definitions, and the guesses of keys and captions."""

import hashlib
import random
from collections import Counter

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphlode
from graphlode.graphdb.bolt.captions import with_captions
from graphlode.graphdb.model.identity import Caption, Identity
from graphlode.graphdb.model.profile.naming import guess_caption, key_candidates

PEOPLE = [f"{a}{b}" for a in ("Al", "Bo", "Cy", "Di", "Ed", "Flo") for b in ("ma", "na", "ra", "sa", "ta")]


def kind_of(pairs, name="LINKS_TO", **selection):
    edges = pl.DataFrame([(a, name, b) for a, b in pairs], ["source", "type", "target"], orient="row")
    return graphlode.profile(edges, **selection).types[name]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(0, 25), st.integers(100, 160)), min_size=1, max_size=40))
def test_cardinality_follows_its_definition(pairs):
    def single(nodes):
        degrees = list(Counter(nodes).values())
        return degrees.count(1) >= max(10, 0.95 * len(degrees))

    kind, distinct = kind_of(pairs), set(pairs)
    sources, targets = zip(*distinct, strict=True)
    assert (kind.one_target, kind.one_source) == (single(sources), single(targets))
    assert (kind.pairs, kind.sources, kind.targets) == (len(distinct), len(set(sources)), len(set(targets)))


def test_symmetry_is_told_by_the_reverse_links_or_by_the_name():
    ring = [(i, (i + step) % 20) for i in range(20) for step in (1, 2)]
    assert kind_of(ring + [(b, a) for a, b in ring]).stored == "both ways"
    assert kind_of(ring, "KNOWS").stored == "one way"
    assert not kind_of(ring, "FOLLOWS").symmetric
    assert not kind_of([(f"user {i}", f"tag {i % 3}") for i in range(20)], "TAGGED_WITH").symmetric


def test_arbitrary_directions_show_in_the_triangles():
    coin, ordered = random.Random(0), [(a, b) for a in range(14) for b in range(a)]
    assert kind_of([pair[:: coin.choice((1, -1))] for pair in ordered]).stored == "one way"
    assert not kind_of(ordered).symmetric


def test_the_user_overrules_the_guess_of_symmetry():
    ring = [(i, (i + 1) % 20) for i in range(20)]
    assert kind_of(ring, "FOLLOWS", undirected=True).stored == "one way"
    assert not kind_of(ring, "KNOWS", directed="KNOWS").symmetric
    with pytest.raises(graphlode.InputError, match="did you mean KNOWS"):
        kind_of(ring, "KNOWS", undirected="KNOW")


def test_concepts_read_a_symmetric_type_in_both_directions():
    one_way = [(a, "KNOWS", b) for a in "ab" for b in "xyz"] + [(b, "KNOWS", "c") for b in "xyz"]
    groups = {
        overruled: [c["members"] for c in graphlode.mine("concepts", one_way, directed=overruled)]
        for overruled in ((), "KNOWS")
    }
    assert ["a", "b", "c"] in groups[()]
    assert ["a", "b", "c"] not in groups["KNOWS"]


def test_a_tree_is_a_hierarchy_and_a_list_or_a_ring_is_not():
    tree = [(i, i // 3) for i in range(1, 30)]
    assert (kind_of(tree).hierarchy, kind_of(tree).upward, kind_of(tree).taxonomy) == (True, True, False)
    assert not kind_of([pair[::-1] for pair in tree]).upward
    assert kind_of(tree, "rdfs__subClassOf").taxonomy
    assert not kind_of([(i, i + 1) for i in range(30)]).hierarchy
    assert not kind_of([(i, (i + 1) % 9) for i in range(30)]).hierarchy


def test_the_property_that_dates_a_type_is_found_by_its_values():
    days = [f"{day}/06/2011" for day in range(10, 30)]
    edges = pl.DataFrame({"source": range(20), "target": range(1, 21), "on": days, "updated": days, "n": 3})
    kind = graphlode.profile(edges).types["LINKS_TO"]
    assert (kind.time_property, kind.properties["on"].distinct, kind.properties["n"].type) == (
        "on",
        20,
        "integer",
    )


def numbers(form="{}"):
    return [form.format(1000 + 7 * i) for i in range(30)]


HASHES = [hashlib.sha256(bytes([i])).hexdigest() for i in range(30)]


@pytest.mark.parametrize(
    ("label", "columns", "key", "caption"),
    [
        ("Shop", {"SHOP_ID": numbers(), "ownerId": numbers(), "SHOP_NAME": PEOPLE}, "SHOP_ID", ["SHOP_NAME"]),
        ("Firm", {"code": numbers(), "contactName": PEOPLE, "companyName": PEOPLE}, "code", ["companyName"]),
        ("Film", {"title": PEOPLE, "rating": numbers("7.{}")}, "title", ["title"]),
        ("Sale", {"saleId": numbers(), "city": ["Rome", "Oslo"] * 15}, "saleId", ["Sale", "saleId"]),
        (
            "Person",
            {"ssn": numbers("1-{}"), "name": ["Al"] * 30, "surname": PEOPLE},
            "ssn",
            ["name", "surname"],
        ),
        ("Person", {"id": numbers(), "name": [f"Al {x}" for x in PEOPLE], "surname": PEOPLE}, "id", ["name"]),
        (
            "Patient",
            {"nhs_no": numbers("1-{}"), "kind": ["day", "night"] * 15},
            "nhs_no",
            ["Patient", "kind"],
        ),
        ("Thing", {"id": HASHES, "wording": PEOPLE}, "id", ["wording"]),
        ("Thing", {"id": HASHES}, "id", ["Thing"]),
        ("Login", {"password": HASHES, "amount": numbers()}, None, ["Login"]),
    ],
)
def test_keys_and_captions_are_guessed_from_names_and_values(label, columns, key, caption):
    table = pl.DataFrame(columns)
    guessed = next((found for found, _ in key_candidates(label, table)), ())
    assert guessed == ((key,) if key else ())
    chosen = guess_caption(label, table, guessed)
    assert [label] * chosen.with_label + list(chosen.properties) == caption


def test_a_printed_query_returns_the_captions_of_bare_nodes_only():
    identity = Identity(captions={"A B": Caption(("no",), with_label=True), "Other": Caption(("title",))})
    query = with_captions("MATCH (c:Concept)-->(m) RETURN c.name, m.name", identity, {"A B"})
    assert query.endswith('c.name, CASE WHEN m:`A B` THEN "A B " + toString(m.no) ELSE m.name END AS m_name')
