"""The tree of closed contexts. Level i decides attribute i: any, a value, or an interval.

A context has two tables, each on a stack. Its *rows* count it on the pairs where it still weighs enough.
Its *profiles* count it over all pairs, and tell whether it is closed. A child's tables are its parent's,
filtered by the decision and merged where they differed only in that attribute.

Merging would lose what closedness depends on, so profiles carry *marks*: two bit fields an attribute,
which merge by OR. A decision is the most specific one for its edges as long as its two fields share a bit:

| decision | first field | second field |
|---|---|---|
| any, for a nominal | the value's bits | their complement |
| an interval, or one value | the value is its lowest | the value is its highest |

A missing value sets both. Marks are only lost on the way down, so nothing below an unclosed context
is closed.
"""

from typing import NamedTuple

from graphlode.procedures.contexts.space import (
    COUNT,
    FIELD,
    FIRST_VALUE,
    HALF_WORD,
    MARKS,
    NEXT,
    NUMERIC,
    PAIR,
    PROFILE,
    SHIFT,
    SIZE,
    WORD,
    Space,
)
from graphlode.procedures.shared.types import Ints, Longs
from graphlode.procedures.shared.unsafe.bare import inlined

ANY = -1
END = -1

# The columns of `Walk.frames`: the tables, with the number of pairs in the rows and their highest weight;
# then the decision from LOW to HIGH, whose PLACEs are among the level's VALUES.
ROW_START, ROW_END, PROFILE_START, PROFILE_END, PAIRS, HEAVIEST = range(6)
VISIT, VALUES, ANY_IS_DUE, LOW_PLACE, HIGH_PLACE, LOW, HIGH, FIRST_CHOICE, LAST_CHOICE = range(6, 15)
FRAME_SIZE = 15

# The columns of `Walk.values`. LISTED holds the values that the level goes through.
SEEN_IN, FIRST_ROW, FIRST_PROFILE, LISTED = range(4)


class Walk(NamedTuple):
    """Where a walk stands. It takes only decisions whose LOW lies from FIRST_CHOICE to LAST_CHOICE.

    Attributes:
        frames: One for each level, and one for the leaf.
        values: One for each value of each attribute: where the chains of its rows and profiles begin.
    """

    frames: Longs
    values: Longs
    rows: Ints
    profiles: Longs


@inlined
def enter(space: Space, walk: Walk, level: int) -> None:
    """Chain the tables by the value of this level's attribute, and list the values worth trying."""
    frames, values, base = walk.frames, walk.values, space.levels[level, FIRST_VALUE]
    frames[level, VISIT] += 1
    visit, distinct, missing, listed = frames[level, VISIT], 0, False, 0
    for i in range(frames[level, PROFILE_END] - 1, frames[level, PROFILE_START] - 1, -1):
        code = space.code[walk.profiles[i, PROFILE]]
        if code < 0:
            missing = True
            continue
        value = base + code
        if values[value, SEEN_IN] != visit:
            values[value, SEEN_IN], values[value, FIRST_ROW], values[value, FIRST_PROFILE] = visit, END, END
            distinct += 1
        walk.profiles[i, NEXT], values[value, FIRST_PROFILE] = values[value, FIRST_PROFILE], i

    numeric = space.levels[level, NUMERIC]
    if numeric:
        for code in range(space.levels[level, SIZE]):
            if values[base + code, SEEN_IN] == visit:
                values[base + listed, LISTED] = code
                listed += 1
    elif frames[level, LAST_CHOICE] != ANY:
        for i in range(frames[level, ROW_END] - 1, frames[level, ROW_START] - 1, -1):
            code = space.code[walk.rows[i, PROFILE]]
            if code >= 0:
                if values[base + code, FIRST_ROW] == END:
                    values[base + listed, LISTED] = code
                    listed += 1
                walk.rows[i, NEXT], values[base + code, FIRST_ROW] = values[base + code, FIRST_ROW], i
    may_be_any = missing or (distinct > 1 and not numeric)
    frames[level, ANY_IS_DUE] = may_be_any and frames[level, FIRST_CHOICE] == ANY
    frames[level, VALUES], frames[level, LOW_PLACE], frames[level, HIGH_PLACE] = listed, -1, -1


@inlined
def decide(space: Space, walk: Walk, level: int) -> bool:
    """Take the level's next decision, if any is left. Intervals with one low end come widest first."""
    frames, base = walk.frames, space.levels[level, FIRST_VALUE]
    if frames[level, ANY_IS_DUE]:
        frames[level, ANY_IS_DUE], frames[level, LOW], frames[level, HIGH] = 0, ANY, ANY
        return True
    low, high = frames[level, LOW_PLACE], frames[level, HIGH_PLACE] - 1
    while high < low:
        low += 1
        if low == frames[level, VALUES]:
            return False
        if frames[level, FIRST_CHOICE] <= walk.values[base + low, LISTED] <= frames[level, LAST_CHOICE]:
            high = frames[level, VALUES] - 1 if space.levels[level, NUMERIC] else low
    frames[level, LOW_PLACE], frames[level, HIGH_PLACE] = low, high
    frames[level, LOW], frames[level, HIGH] = (
        walk.values[base + low, LISTED],
        walk.values[base + high, LISTED],
    )
    return True


@inlined
def skip_narrower(walk: Walk, level: int) -> None:
    """Leave out the intervals at this level that have the same low end and lie within the current one."""
    walk.frames[level, HIGH_PLACE] = walk.frames[level, LOW_PLACE]


@inlined
def narrow_rows(space: Space, walk: Walk, level: int, min_weight: int) -> None:
    """Make the rows of the next level, without the pairs that have become too light."""
    frames, rows = walk.frames, walk.rows
    low, high, end = frames[level, LOW], frames[level, HIGH], frames[level, ROW_END]
    chained = low != ANY and not space.levels[level, NUMERIC]
    i = (
        walk.values[space.levels[level, FIRST_VALUE] + low, FIRST_ROW]
        if chained
        else frames[level, ROW_START]
    )
    top, pairs, heaviest = end, 0, 0
    while 0 <= i < end:
        pair, first, weight, last = rows[i, PAIR], top, 0, END
        while 0 <= i < end and rows[i, PAIR] == pair:
            profile, count = rows[i, PROFILE], rows[i, COUNT]
            if low == ANY or chained or low <= space.code[profile] <= high:
                parent = space.parent[profile]
                if parent != last:
                    rows[top, PAIR], rows[top, PROFILE], rows[top, COUNT] = pair, parent, 0
                    top, last = top + 1, parent
                rows[top - 1, COUNT] += count
                weight += count
            i = rows[i, NEXT] if chained else i + 1
        top = top if weight > min_weight else first
        pairs, heaviest = pairs + (weight > min_weight), max(heaviest, weight)
    frames[level + 1, ROW_START], frames[level + 1, ROW_END] = end, top
    frames[level + 1, PAIRS], frames[level + 1, HEAVIEST] = pairs, heaviest


@inlined
def narrow_profiles(space: Space, walk: Walk, level: int) -> None:
    """Make the profiles of the next level, marked for this level's decision."""
    frames, profiles, levels = walk.frames, walk.profiles, space.levels
    low, high, end = frames[level, LOW], frames[level, HIGH], frames[level, PROFILE_END]
    field, numeric = levels[level, FIELD], levels[level, NUMERIC]
    chained = low != ANY and not numeric
    i = (
        walk.values[levels[level, FIRST_VALUE] + low, FIRST_PROFILE]
        if chained
        else frames[level, PROFILE_START]
    )
    top, last = end, END
    while 0 <= i < end:
        code, parent = space.code[profiles[i, PROFILE]], space.parent[profiles[i, PROFILE]]
        if low == ANY or low <= code <= high:
            if low != ANY:
                marks = int(code == low) | int(code == high) << HALF_WORD
            elif code < 0:
                marks = 1 | 1 << HALF_WORD
            else:
                marks = 0 if numeric else code | (code ^ field) << HALF_WORD
            if parent != last:
                profiles[top, PROFILE], profiles[top, COUNT] = parent, profiles[i, COUNT]
                for word in range(MARKS, profiles.shape[1]):
                    profiles[top, word] = profiles[i, word]
                top, last = top + 1, parent
            else:
                profiles[top - 1, COUNT] += profiles[i, COUNT]
                for word in range(MARKS, profiles.shape[1]):
                    profiles[top - 1, word] |= profiles[i, word]
            profiles[top - 1, levels[level, WORD]] |= marks << levels[level, SHIFT]
        i = profiles[i, NEXT] if chained else i + 1
    frames[level + 1, PROFILE_START], frames[level + 1, PROFILE_END] = end, top


@inlined
def is_closed(space: Space, walk: Walk, level: int) -> bool:
    """Whether the decisions above `level` are all the most specific for its profiles."""
    word, shared = END, 0
    for decided in range(level):
        if space.levels[decided, WORD] != word:
            word, marks = space.levels[decided, WORD], 0
            for i in range(walk.frames[level, PROFILE_START], walk.frames[level, PROFILE_END]):
                marks |= walk.profiles[i, word]
            shared = marks & marks >> HALF_WORD
        if not shared >> space.levels[decided, SHIFT] & space.levels[decided, FIELD]:
            return False
    return True
