"""Comparing captions and properties word by word. Rare words count most, and misspelt ones still count."""

from functools import cached_property
from typing import Literal

import numpy as np
import polars as pl
from rapidfuzz import process
from rapidfuzz.distance import OSA, Indel
from scipy import sparse

from graphlode.procedures.duplicates.comparison import (
    Measures,
    Reals,
    ones,
    places_in_runs,
    ramp,
    rarity,
    ratio,
    row_numbers,
    slices,
)
from graphlode.procedures.duplicates.words import is_marker, words_of
from graphlode.procedures.shared.types import Longs

# Two texts are searched for misspellings if their unshared words make at most so many pairs.
MOST_WORD_PAIRS = 64
# What a slight misspelling and an abbreviation or initial are worth, as shares of the word.
MISSPELLING, ABBREVIATION = 0.92, 0.8
WORDS_A_SLICE = 1_000_000
PROSE_WORDS = 20

Role = Literal["property", "key", "constant"]
USUAL_CONFLICT: dict[Role, float] = {"property": 0.05, "key": 1, "constant": 0.0005}


class Text:
    """A property of some nodes.

    Args:
        name: What a reason calls it.
        texts: Its plain text for each node, or null.
        role: What a difference says: nothing in a `key`, and much in a `constant` such as a birth date.
    """

    # Words tend to come together, so their evidence adds up as a norm with this power: to less than its sum.
    power = 2.0

    def __init__(self, name: str, texts: pl.Series, role: Role = "property") -> None:
        self.name, self.node_count = name, len(texts)
        self.texts = texts.drop_nulls().unique().sort()
        # A node without a value has the last row, which is empty.
        self.value = _numbers(texts, len(self.texts))
        table = words_of(self.texts)
        words = table["word"].unique().sort()
        shape = len(self.texts) + 1, len(words)
        self.matrix = ones(table["text"].to_numpy(), _numbers(table["word"], 0), shape)
        self.sizes = np.diff(self.matrix.indptr)
        holders = np.bincount(self.value, minlength=shape[0]) @ self.matrix
        self.rarity = rarity(holders, len(texts))
        self.weight = np.log1p(len(texts) / holders).astype(np.float32)
        self.total = self.matrix @ self.weight
        self.words, self.marker = words.to_numpy(), is_marker(words).to_numpy()
        self.length = words.str.len_bytes().to_numpy().astype(np.int32)
        self.first, self.last = (_numbers(end, 0) for end in (words.str.head(1), words.str.tail(1)))
        self.squeezed = self.texts.str.replace_all(" ", "", literal=True).extend_constant("", 1)
        self.spelling = _numbers(self.squeezed, 0)
        self.is_prose = self.matrix.nnz > PROSE_WORDS * len(self.texts)
        self.role, self.learns_conflicts = role, role == "property"
        self.usual_conflict = 0.25 if self.is_prose else USUAL_CONFLICT[role]
        self.value_rarity = rarity(np.bincount(self.value, minlength=shape[0]), len(texts))

    def tokens(self) -> list[sparse.csr_array]:
        """What the index finds each node by: its words, and its whole value if that has several."""
        several = np.flatnonzero(self.sizes[self.value] > 1)
        whole = ones(several, self.spelling[self.value[several]], (self.node_count, len(self.sizes)))
        return [self.matrix[self.value], whole]

    def compare(self, left: Longs, right: Longs) -> Measures:
        width = len(self.sizes)
        keys, back = np.unique(self.value[left] * width + self.value[right], return_inverse=True)
        one, other = np.divmod(keys, width)
        cuts = slices(self.sizes[one] + self.sizes[other], WORDS_A_SLICE)
        parts = [self._compare_values(one[cut], other[cut]) for cut in cuts]
        known = (self.sizes[one] > 0) & (self.sizes[other] > 0)
        measures = {name: np.concatenate([part[name] for part in parts]) * known for name in parts[0]}
        return {name: x.astype(np.float32)[back] for name, x in (measures | {"known": known}).items()}

    def _compare_values(self, one: Longs, other: Longs) -> Measures:
        measures = self._measures(one, other, self._covered(one, other))
        # However many words they share, two values are no rarer than either of them.
        rarest = np.minimum(self.value_rarity[one], self.value_rarity[other])
        measures["agreement"] = np.minimum(measures["agreement"], rarest)
        if self.is_prose:
            # Two texts on one thing are worded differently, so only a lack of common words is a conflict.
            measures["conflict"] = 1 - ramp(measures["similarity"], 0.1, 0.4)
            measures["similar prose"] = ramp(measures["similarity"], 0.3, 0.6)
        if self.role != "property":
            measures[f"same {self.role}"] = (one == other).astype(np.float32)
        return measures

    def _measures(self, one: Longs, other: Longs, covered: list[sparse.csr_array]) -> Measures:
        shares = [
            ratio(words @ self.weight, self.total[side])
            for words, side in zip(covered, (one, other), strict=True)
        ]
        less, more = np.minimum(*shares), np.maximum(*shares)
        nats = np.minimum(*(words @ self.rarity**self.power for words in covered)) ** (1 / self.power)
        similarity = np.sqrt(less * more)
        return {
            "agreement": nats * np.sqrt(similarity) * more**1.5,
            "conflict": ramp(1 - more, 0.1, 0.45),
            "omission": more - less,
            "similarity": similarity,
        }

    def _covered(self, one: Longs, other: Longs) -> list[sparse.csr_array]:
        """For both sides of each pair, how well the other side matches each word, from 0 to 1."""
        sides = self.matrix[one], self.matrix[other]
        shared = sides[0].multiply(sides[1])
        rests = [side - shared for side in sides]
        sizes = [np.diff(rest.indptr).astype(np.int64) for rest in rests]
        counts = sizes[0] * sizes[1]
        counts[counts > MOST_WORD_PAIRS] = 0
        pair = np.repeat(np.arange(len(one)), counts)
        places = np.divmod(places_in_runs(counts), sizes[1][pair])
        entries = [rest.indptr[pair] + place for rest, place in zip(rests, places, strict=True)]
        credit = self._alike(rests[0].indices[entries[0]], rests[1].indices[entries[1]])
        same_letters = (self.spelling[one] == self.spelling[other]).astype(np.float32)
        for rest, entry in zip(rests, entries, strict=True):
            rest.data = same_letters[row_numbers(rest)]
            np.maximum.at(rest.data, entry, credit)
        return [shared + rest for rest in rests]

    def _alike(self, one: Longs, other: Longs) -> Reals:
        """How far each word may stand for another: as its misspelling, its initial or its start."""
        near = (self.first[one] == self.first[other]) | (
            (self.last[one] == self.last[other]) & (np.abs(self.length[one] - self.length[other]) <= 1)
        )
        tried = np.flatnonzero(near & ~self.marker[one] & ~self.marker[other])
        credit = np.zeros(len(one), np.float32)
        if len(tried):
            one, other = one[tried], other[tried]
            lengths = self.length[one], self.length[other]
            short, long = np.minimum(*lengths), np.maximum(*lengths)
            edits = process.cpdist(self.words[one], self.words[other], scorer=OSA.distance)
            abbreviates = (edits == long - short) & (self.first[one] == self.first[other]) & (short != 2)
            same_start = self.first[one] == self.first[other]
            credit[tried] = np.where(same_start, 1, 0.8) * np.maximum(
                MISSPELLING * ramp(1 - edits / long, 0.6, 0.83), ABBREVIATION * abbreviates
            )
        return credit


class Caption(Text):
    """The names of some nodes. They are also compared letter by letter, which suits transliterations."""

    power = 1.5

    def tokens(self) -> list[sparse.csr_array]:
        """Among many nodes, every three letters are common, so the index takes five."""
        grams = self._trigrams if self.node_count < 100_000 else letter_grams(self.squeezed, 5)
        return [*super().tokens(), grams[self.value] * np.float32(0.5)]

    @cached_property
    def _trigrams(self) -> sparse.csr_array:
        return letter_grams(self.squeezed, 3)

    @cached_property
    def _letters(self) -> np.ndarray:
        return self.squeezed.to_numpy()

    def _compare_values(self, one: Longs, other: Longs) -> Measures:
        covered = self._covered(one, other)
        measures = self._measures(one, other, covered)
        markers = self.marker.astype(np.float32)
        own = self.matrix @ markers
        unshared = [
            own[side] - words @ markers > 0.5 for words, side in zip(covered, (one, other), strict=True)
        ]
        unmatched = np.minimum(
            *(
                self.total[side] - words @ self.weight
                for words, side in zip(covered, (one, other), strict=True)
            )
        )
        letters = process.cpdist(self._letters[one], self._letters[other], scorer=Indel.normalized_similarity)
        return {
            "name agreement": np.minimum(measures["agreement"], 2 * rarity(np.array(2), self.node_count)),
            # However long two names are, a telling word of their own on each side makes them a series.
            "name conflict": np.maximum(measures["conflict"], ramp(unmatched, 2, 9)),
            "name omission": measures["omission"],
            "similarity": measures["similarity"],
            "same name": ramp(measures["similarity"], 0.7, 1),
            "markers": np.add(*unshared, dtype=np.float32),
            "letters": ramp(letters, 0.3, 1),
            "most letters": ramp(letters, 0.6, 1),
        }


def letter_grams(texts: pl.Series, length: int) -> sparse.csr_array:
    """A row for each ASCII text, with a one for each run of so many letters in it. Its ends count too."""
    padded = ("<" + texts.str.head(200) + ">").fill_null("")
    sizes = padded.str.len_bytes().to_numpy().astype(np.int64)
    letters = np.frombuffer(padded.str.join("").item().encode(), np.uint8)
    counts = np.maximum(sizes - length + 1, 0)
    starts = np.repeat(np.cumsum(sizes) - sizes, counts) + places_in_runs(counts)
    codes = np.zeros(len(starts), np.int64)
    for place in range(length):
        codes = codes << 8 | letters[starts + place]
    columns = _numbers(pl.Series(codes), 0)
    return ones(np.repeat(np.arange(len(texts)), counts), columns, (len(texts), columns.max(initial=0) + 1))


def _numbers(values: pl.Series, missing: int) -> Longs:
    """Each value's place among the sorted distinct ones."""
    return (values.rank("dense").cast(pl.Int64) - 1).fill_null(missing).to_numpy()
