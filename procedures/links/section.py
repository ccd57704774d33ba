"""Missing links in the report, with how far they can be trusted."""

import re

from graphlode.procedures.sections import Finding, Section
from graphlode.procedures.shared.relations import across_connectors, together

_SENTENCE = re.compile(r"\S.*?\.(?= |$)")

SECTION = Section(
    title="Missing links",
    order=40,
    suggest=lambda profile: (
        relation.suggestion("links", f"Links that are probably missing {relation.words}.")
        for relation in (*together(profile), *across_connectors(profile))
    ),
    needs="a many-to-many relationship",
    findings=lambda result, best: [
        Finding(
            f"The likeliest missing link is {best[0].name}. "
            + " ".join(_SENTENCE.findall(result.run.summary.get("evaluation_sentence", ""))[:2]),
            0.5,
        )
    ],
)
