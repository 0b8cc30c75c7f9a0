"""Where templates, static files and translations lie: in a wheel inside this package, in a clone beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent
TEMPLATES = ASSETS / "templates"
STATIC = ASSETS / "static"
LOCALE = ASSETS / "locale"
