"""Puts templates, static files and compiled translations into the wheel, where common/paths.py looks for them."""

import shutil
import tempfile
from pathlib import Path
from typing import Any

from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Assets(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        self.compiled = Path(tempfile.mkdtemp())
        if version == "editable":  # reads them from the clone
            return
        for source in root.glob("locale/*/LC_MESSAGES/*.po"):
            target = self.compiled / source.relative_to(root / "locale").with_suffix(".mo")
            target.parent.mkdir(parents=True, exist_ok=True)
            with source.open("rb") as po, target.open("wb") as mo:
                write_mo(mo, read_po(po, abort_invalid=True))
        folders = {"templates": root / "templates", "static": root / "static", "locale": self.compiled}
        build_data["force_include"] |= {str(folder): f"common/assets/{name}" for name, folder in folders.items()}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.compiled)
