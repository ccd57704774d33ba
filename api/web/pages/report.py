"""The report as a page."""

import base64
import hashlib
import re
from concurrent.futures import wait

from fastapi import APIRouter, Response
from fastapi.responses import HTMLResponse

from graphlode.api.web.frame import Framed

# A small graph's report is ready within this time. For another, the page says so and asks again.
WAIT_SECONDS = 3

router = APIRouter(prefix="/graphs/{graph}")


@router.get("/report")
def report(frame: Framed, waiting: bool = False) -> Response:
    """While it is `waiting`, changes to the data do not start the report again."""
    made = frame.services.reports.html(frame.named, anew=not waiting)
    if wait([made], WAIT_SECONDS).not_done:
        page = frame.render("report-waiting.html")
        page.headers["Refresh"] = f"1; url={frame.url('report', waiting='true')}"
        return page
    html = made.result()
    policy = f"default-src 'none'; style-src {_hash('style', html)}; script-src {_hash('script', html)}"
    headers = {"Content-Security-Policy": f"{policy}; frame-ancestors 'none'", "Cache-Control": "no-store"}
    return HTMLResponse(html.encode(errors="replace"), headers=headers)


def _hash(tag: str, html: str) -> str:
    """The report holds its own style and script, and the browser is to allow just those."""
    content = re.findall(f"<{tag}[^>]*>(.*?)</{tag}>", html, re.DOTALL)[0]
    return f"'sha256-{base64.b64encode(hashlib.sha256(content.encode()).digest()).decode()}'"
