"""Turning plain data into HTML and SVG, for the web pages, notebooks and the report alike.

Nothing here knows of HTTP or of Neo4j. A drawing takes a `Subject`, and returns a template with its values.
"""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from graphlode.graphdb.base.wording import counted, percent
from graphlode.rendering import words

STATIC = Path(__file__).with_name("static")
# The other style sheets build on the first two.
SHEETS = list(dict.fromkeys(["base.css", "parts.css", *sorted(path.name for path in STATIC.glob("*.css"))]))


def environment(*folders: Path) -> Environment:
    """The templates of this package and of some more folders, with the filters that they use."""
    templates = Environment(
        loader=FileSystemLoader([*folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["zip"] = zip
    wording = (
        words.kind_name,
        words.role,
        words.shortened,
        words.shown,
        words.relationship_name,
        words.words,
    )
    templates.filters |= {function.__name__: function for function in (counted, percent, *wording)}
    return templates
