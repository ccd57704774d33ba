"""Property values as words, without the differences of case, accent, script and punctuation."""

import polars as pl
from anyascii import anyascii

from graphlode.graphdb.model.columns import text_column

_PLACEHOLDERS = ["", "null", "none", "nan", "n a", "unknown"]
# Only the start of a long text is compared.
MOST_LETTERS = 2000
_UNITS = ["", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]
_ROMAN = {"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)}
_SPELLINGS = {"junior": "jr", "senior": "sr"}
# Words that turn the name of one thing into that of another. "s" is left of a possessive: Ann's house.
_MARKERS = ["jr", "sr", "mrs", "'s"]


def plain_text(values: pl.Series) -> pl.Series:
    """Lower-case Latin words with spaces between them, or null for a value that says nothing.

    In a column of numbers, dates or codes, each value is one word, which agrees wholly or not at all.
    So is a web address.

    >>> plain_text(pl.Series(["Élise O'Neil-Ray", "N/A", "Пётр's"])).to_list()
    ['elise oneil ray', None, "petr 's"]
    >>> plain_text(pl.Series(["(030) 555-12", "030 55512"])).to_list()
    ['03055512', '03055512']
    """
    if isinstance(values.dtype, pl.Array):
        values = values.arr.to_list()
    if isinstance(values.dtype, pl.List):
        values = values.cast(pl.List(pl.String)).list.join(" ")
    elif not values.dtype.is_(pl.String()):
        return text_column(values.fill_nan(None) if values.dtype.is_float() else values)
    text = _in_latin_letters(values.str.head(MOST_LETTERS)).str.to_lowercase()
    address = text.str.extract(r"^(?:https?://(?:www\.)?|www\.)(\S+)$").str.replace_all("[^a-z0-9]", "")
    text = text.str.replace_all(r"'s\b", " \0s").str.replace_all("'", "", literal=True)
    text = text.str.replace_all("[^a-z0-9\0]+", " ").str.replace_all("\0", "'").str.strip_chars()
    text = text.zip_with(address.is_null(), "/" + address)
    text = text.set(text.is_in(_PLACEHOLDERS).fill_null(False), None)
    held = text.drop_nulls()
    return text.str.replace_all(" ", "") if 5 * held.str.contains("[a-z]{2}").sum() < len(held) else text


def words_of(texts: pl.Series) -> pl.DataFrame:
    """A row for each `word` of each plain `text`, by its number. Roman numerals become digits."""
    word, text = pl.col("word"), pl.col("text")
    table = texts.str.split(" ").alias("word").to_frame().with_row_index("text").explode("word")
    follows = (text == text.shift()).fill_null(False)
    spelt = pl.when(follows).then(word.replace(_ROMAN | _SPELLINGS)).otherwise(word)
    return table.with_columns(word=spelt).drop_nulls()


def is_marker(words: pl.Series) -> pl.Series:
    """Whether each word tells the members of a series or a family apart."""
    return words.str.contains("[0-9/]") | words.is_in(_MARKERS)


def _in_latin_letters(text: pl.Series) -> pl.Series:
    others = text.str.contains(r"[^\x00-\x7f]").arg_true()
    if others.is_empty():
        return text
    # Chinese is written without spaces, so each character counts as a word.
    spaced = text.gather(others).str.replace_all(r"(\p{Han})", " $1 ")
    return text.clone().scatter(others, [anyascii(value) for value in spaced])
