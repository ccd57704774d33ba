"""Drawings. The code here places things; templates turn them into HTML and SVG.

A module with `KIND` and `draw` draws the patterns of that kind, and is found by itself.
"""

from collections.abc import Callable
from functools import cache

from graphlode.graphdb.base.declaration import modules_with
from graphlode.rendering.drawings import general
from graphlode.rendering.subject import Drawing, Subject


def draw(subject: Subject) -> Drawing:
    return _by_kind().get(subject.pattern["kind"], general.draw)(subject)


@cache
def _by_kind() -> dict[str, Callable[[Subject], Drawing]]:
    return {module.KIND: module.draw for module in modules_with(__name__, "KIND")}
