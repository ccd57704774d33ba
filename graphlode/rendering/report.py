"""The report as one HTML file that loads nothing, and so can be sent, opened offline and printed."""

from graphlode.procedures.report import Report
from graphlode.rendering import profile
from graphlode.rendering.documents import document, drawing_of
from graphlode.rendering.drawings.schema import schema_network

# The patterns of a run, the labels or types, and the properties of each that are listed.
PATTERNS, ROWS, PROPERTIES = 5, 60, 40


def report_html(report: Report) -> str:
    return document(
        "report.html",
        report=report,
        profile=report.profile,
        words=profile,
        network=schema_network(report.profile),
        drawing_of=drawing_of,
        most={"patterns": PATTERNS, "rows": ROWS, "properties": PROPERTIES},
    )
