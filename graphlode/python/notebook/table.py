"""A result as an HTML table."""

from html import escape

from graphlode.procedures.runner import Result

ROWS = 20
_LEFT = ' style="text-align: left"'


def result_table(result: Result) -> str:
    run, notable = result.run, result.notable()
    rows = "".join(
        f"<tr><td>{rank}</td><td>{pattern.score:.4g}</td>"
        f"<td{_LEFT}>{escape(pattern.name)}</td><td{_LEFT}>{escape(pattern.detail)}</td></tr>"
        for rank, pattern in notable[:ROWS]
    )
    head = f"<tr><th>rank</th><th>score</th><th{_LEFT}>name</th><th{_LEFT}>detail</th></tr>"
    shown = f" These are the first {ROWS}." if len(notable) > ROWS else ""
    if result.patterns and not notable:
        shown = f" {result.why_none_is_notable()}"
    lines = [f"{run.procedure}: {run.account}.{shown}", *run.notes]
    table = f"<table><thead>{head}</thead><tbody>{rows}</tbody></table>" if rows else ""
    # MathJax would otherwise take the text between two dollar signs for a formula.
    text = "".join(f"<p>{escape(line)}</p>" for line in lines)
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}{text}</div>'
