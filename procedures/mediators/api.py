"""What other procedures may use of `mediators`."""

from graphlode.procedures.mediators.corpus import Corpus, read_corpus
from graphlode.procedures.mediators.themes import Themes, group_terms, levels, make_themes, memberships

__all__ = ["Corpus", "Themes", "group_terms", "levels", "make_themes", "memberships", "read_corpus"]
