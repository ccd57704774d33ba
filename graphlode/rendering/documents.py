"""HTML that stands alone, for a file or a notebook."""

from functools import cache
from html import escape
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from graphlode.graphdb.model.patterns import Pattern
from graphlode.procedures.runner import Result
from graphlode.rendering import SHEETS, STATIC, environment
from graphlode.rendering.drawings import draw
from graphlode.rendering.in_memory import SHOWN, in_memory

_FIT = "this.style.height = this.contentDocument.body.scrollHeight + 2 + 'px'"


def document(template: str, **values: Any) -> str:
    """A template that extends `document.html`, with the styles and the script that drawings need."""
    style, script = (
        "".join((STATIC / x).read_text("utf-8") for x in files) for files in (SHEETS, ["drawings.js"])
    )
    return _templates().get_template(template).render(values, style=style, script=script)


def drawing_of(result: Result, pattern: Pattern) -> Markup:
    """The drawing that the pattern's web page has, without its links."""
    subject = in_memory(result, pattern)
    drawing = draw(subject)
    sizes = dict.fromkeys(subject.pattern["ties"], SHOWN)
    template = _templates().get_template(drawing.template)
    text = template.render(drawing.values, urls=subject.urls, pattern=subject.pattern, page_sizes=sizes)
    return Markup(text.replace(' href=""', ""))  # Users' text cannot hold a quote that is not escaped.


def pattern_in_notebook(result: Result, pattern: Pattern) -> str:
    page = document("pattern-document.html", pattern=pattern, drawing=drawing_of(result, pattern))
    return inline_frame(page, pattern.name)


def inline_frame(page: str, title: str) -> str:
    """A frame keeps the page's styles and the notebook's apart."""
    return (
        f'<iframe title="{escape(title)}" srcdoc="{escape(page)}" onload="{_FIT}" '
        'style="width: 100%; height: 640px; border: 0"></iframe>'
    )


@cache
def _templates() -> Environment:
    return environment()
