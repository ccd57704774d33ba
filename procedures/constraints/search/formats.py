"""Proposing the format of a text property: a well-known one, or the mask that most values share."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import polars as pl

from graphlode.procedures.constraints.candidates import MOST_FAULTS, Candidate
from graphlode.procedures.constraints.data import Column, Data
from graphlode.procedures.constraints.kinds.properties import NUMBER, Format, full_match
from graphlode.procedures.constraints.terms import Subject, shown

SAMPLE = 2000
# Prose has no format, and a mask longer than this is none.
LONGEST_VALUE, LONGEST_MASK = 100, 40
FEWEST_MASKED = 20
WORDY = r"\p{L}{5}"
# The tolerances of masks. Codes of several countries have several masks, and counters grow in length.
ONE_OTHER_MASK, OTHER_MASKS, OTHER_LENGTH, OTHER_THAN_LETTERS = 0.2, 0.03, 0.03, 0.2
# The tolerance where the odd values belong to another property, as they do after a shift of columns.
MISPLACED = 0.35


class Form(NamedTuple):
    pattern: str
    words: str
    tolerance: float


_WELL_KNOWN = (
    Form("[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}", "is a UUID", 0.3),
    Form("[0-9a-fA-F]{24,}", "is a hexadecimal hash", 0.3),
    Form(r"[^@ ]+@[^@ ]+\.[^@ ]+", "is an email address", 0.3),
    Form("https?://[^ ]+", "is a web address", 0.2),
)
_NUMBER = Form(NUMBER + "([eE][-+]?[0-9]+)?", "is a number written as text", 0.2)
_DIGITS = Form(r"[^\p{L}0-9]*[0-9][^\p{L}]*", "has digits and no letters", 0.2)
_NO_DIGITS = Form(r"[^0-9\p{L}]*\p{L}[^0-9]*", "has letters and no digits", 0)
_WORD = Form(r".*([ \p{L}]\p{L}|\p{Lo}).*", "is in words, never a number or a code", 0.25)
# Where many values mix words and digits, as the names of cars do, some have no word.
_WORD_AMONG_CODES = 0.06

_PLACEHOLDER = r" *|NULL|null|Null|None|N/A|n/a|#N/A|NaN|nan|undefined|\\N"
_DEFECTS = (
    Form(_PLACEHOLDER, "is never empty or a placeholder such as “NULL”", 0.25),
    Form(".*([ÃÂ][\u0080-¿]|â€|\ufffd).*", "has no garbled characters", 0.3),
)
_DEFECTS_OF_NAMES = (
    Form(r"[ \t].*|.*[ \t]", "has no space at its start or end", 0.2),
    Form(r"[^\p{Ll}]*\p{Lu}{5}[^\p{Ll}]*", "is not all in capitals", 0.02),
    Form(r"[^\p{Lu}]*\p{Ll}{3}[^\p{Lu}]*", "is not all in small letters", 0.02),
)


def sample_of(values: pl.Series) -> pl.Series:
    filled = values.drop_nulls()
    return filled.sample(SAMPLE, seed=0) if len(filled) > SAMPLE else filled


def masks_of(text: pl.Series) -> pl.Series:
    """Each value with 9 for a digit, A for a capital and a for a small letter.

    >>> masks_of(pl.Series(["RY52 apf"])).item()
    'AA99 aaa'
    """
    letters = text.str.head(LONGEST_MASK + 1).str.replace_all("[a-z]", "a")
    return letters.str.replace_all("[A-Z]", "A").str.replace_all("[0-9]", "9")


def formats(data: Data, subject: Subject, column: Column) -> Iterator[Candidate]:
    """The broken formats, and the narrowest that holds."""
    sample = sample_of(column.text)
    short = 2 * (sample.str.len_chars() <= LONGEST_VALUE).sum() > len(sample)

    def tried(form: Form, forbidden: bool) -> Candidate | None:
        if (full_match(sample, form.pattern) == forbidden).sum() > (MOST_FAULTS + 0.05) * len(sample):
            return None
        constraint = Format(subject, column.key, form.pattern, form.words, forbidden)
        return Candidate.of(constraint, data, form.tolerance)

    for form in _DEFECTS + _DEFECTS_OF_NAMES * short:
        if (defect := tried(form, True)) and not defect.holds:
            yield defect
    for form in _forms(sample) if short else _WELL_KNOWN:
        if candidate := tried(form, False):
            if candidate.holds:  # Wider formats say no more.
                yield candidate
                return
            odd = column.text.filter(~full_match(column.text, form.pattern))
            source = misplaced_from(data, subject, column, odd)
            yield candidate.tolerating(MISPLACED, like(source)) if source else candidate


def _forms(sample: pl.Series) -> Iterator[Form]:
    """From the narrowest to the widest."""
    known = [form for form in _WELL_KNOWN if 2 * full_match(sample, form.pattern).sum() > len(sample)]
    yield from known or _masks(sample)
    words = full_match(sample, _WORD.pattern)
    mixed, wordless = int((words & sample.str.contains("[0-9]")).sum()), int((~words).sum()) + 1
    tolerance = max(_WORD_AMONG_CODES, _WORD.tolerance * wordless / (wordless + 3 * mixed))
    yield from () if known else (_NUMBER, _DIGITS, _NO_DIGITS, _WORD._replace(tolerance=tolerance))


def _masks(sample: pl.Series) -> Iterator[Form]:
    """The commonest mask with the lengths of its runs, and without them. Words and amounts have none."""
    masks = masks_of(sample)
    runs = masks.str.replace_all("[Aa]+", "A").str.replace_all("9+", "9")
    exact, loose = (str(x.mode().min()) for x in (masks, runs))
    if sample.n_unique() < FEWEST_MASKED or len(exact) > LONGEST_MASK or re.search("[Aa]a{3}", exact):
        return
    amount = re.fullmatch(r"-?9(\.9)?", loose)
    if re.fullmatch("A+|9{5,}", exact) or ("9" in exact and not amount):
        words = f"has the format {exact}, as in {shown(sample.filter(masks == exact).min())}"
        yield Form(_pattern(exact, exact=True), words, OTHER_LENGTH if "9" in exact else OTHER_THAN_LETTERS)
    if "9" in loose and not amount:
        others = runs.filter(runs != loose)
        one_other = not len(others) or 2 * others.unique_counts().to_numpy().max() > len(others)
        words = f"has a format like {shown(sample.filter(runs == loose).min())}"
        yield Form(_pattern(loose, exact=False), words, ONE_OTHER_MASK if one_other else OTHER_MASKS)


def _pattern(mask: str, *, exact: bool) -> str:
    """The regular expression of a mask.

    >>> _pattern("AA-9.9", exact=True), _pattern("A9", exact=False)
    ('[A-Z]{2}-[0-9]\\\\.[0-9]', '[A-Za-z]+[0-9]+')
    """
    classes = {"9": "[0-9]", "A": "[A-Z]" if exact else "[A-Za-z]", "a": "[a-z]"}
    parts = []
    for sign, run in groupby(mask):
        count = len(list(run))
        if sign not in classes:
            parts.append(("\\" + sign if sign in r"\.^$|?*+()[]{}" else sign) * count)
        else:
            parts.append(classes[sign] + ("+" if not exact else f"{{{count}}}" if count > 1 else ""))
    return "".join(parts)


def misplaced_from(data: Data, subject: Subject, column: Column, odd: pl.Series) -> str | None:
    """Another property to which most of some odd values belong, and the column's other values do not.

    A value belongs to a property that has it, or whose values often have its mask, if that is a long one.
    """
    odd = sample_of(odd.filter(~full_match(odd, _PLACEHOLDER)))
    usual = sample_of(column.text)
    usual = usual.filter(~usual.is_in(odd.implode()))
    shares = {}
    for key in data.keys(subject) if len(odd) and len(usual) else ():
        other = data.column(subject, key)
        if key == column.key or other.main_type != "STRING":
            continue
        sample = sample_of(other.text)
        counts = masks_of(sample).alias("mask").value_counts()
        masks = counts.filter(pl.col("count") >= 0.1 * len(sample), pl.col("mask").str.contains("9.{3}"))[
            "mask"
        ]
        theirs = other.text_counts["value"].head(100_000).implode()
        odd_share, usual_share = (
            (x.is_in(theirs) | masks_of(x).is_in(masks.implode())).sum() / len(x) for x in (odd, usual)
        )
        if odd_share >= 0.5 and usual_share <= 0.1:
            shares[key] = odd_share
    return max(shares, key=shares.__getitem__, default=None)


def like(key: str) -> str:
    return f"Their values look like those of {key}."
