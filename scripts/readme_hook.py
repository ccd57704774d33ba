"""Gives a package the README in a form that works where a package index shows it.

An index cannot follow links to the repository's files. Where the build knows the repository's address, they
are made absolute. Elsewhere they become plain text and the pictures are left out, so that nothing is broken.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface

_RELATIVE = re.compile(r"(!?)\[([^]]*)\]\((?![a-z]+:|#)([^)]+)\)")
# GitHub Actions sets these. Set them yourself to build a release elsewhere.
_ADDRESS = ("GITHUB_SERVER_URL", "GITHUB_REPOSITORY", "GITHUB_SHA")


class Readme(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        text = Path(self.root, "README.md").read_text(encoding="utf-8")
        metadata["readme"] = {"content-type": "text/markdown", "text": for_an_index(text, os.environ)}


def for_an_index(text: str, environment: Mapping[str, str]) -> str:
    server, repository, commit = (environment.get(name) for name in _ADDRESS)

    def link(found: re.Match[str]) -> str:
        picture, words, path = found.groups()
        if not (server and repository and commit):
            return "" if picture else words
        return f"{picture}[{words}]({server}/{repository}/{'raw' if picture else 'blob'}/{commit}/{path})"

    return _RELATIVE.sub(link, text)
