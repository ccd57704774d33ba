"""Makes the four folders at the top of the repository subpackages of `graphlode`.

A wheel gets copies of them. An editable install gets git-ignored links, such as `graphlode/api -> ../api`,
so that edits and new files take effect at once, and static checkers resolve the imports.
"""

import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

FOLDERS = ("api", "graphdb", "loaders", "procedures")


class Subpackages(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        for folder in FOLDERS:
            if version == "editable":
                _link(root / "graphlode" / folder)
                continue
            for file in (root / folder).rglob("*"):
                if file.is_file() and "__pycache__" not in file.parts:
                    build_data["force_include"][str(file)] = f"graphlode/{file.relative_to(root).as_posix()}"


def _link(link: Path) -> None:
    if link.exists():
        return
    if sys.platform == "win32":  # A junction needs no privilege there, unlike a symbolic link.
        import _winapi

        _winapi.CreateJunction(str(link.parents[1] / link.name), str(link))
    else:
        link.symlink_to(Path("..", link.name))
