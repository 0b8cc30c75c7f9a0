"""Routes named after their model: `instrument-list`, `instrument-detail`, `instrument-edit`."""

import re
from typing import Any

from django.urls import URLPattern, path, register_converter, reverse
from django.urls.converters import IntConverter
from django.utils.http import url_has_allowed_host_and_scheme


class Id(IntConverter):
    regex = "[0-9]{1,18}"


register_converter(Id, "id")


def id_in(text: str) -> int | None:
    """None, unless the text can be the id of a record."""
    return int(text) if re.fullmatch(Id.regex, text) else None


def on_this_site(wanted: str) -> str | None:
    """An address that came with a request, if it is safe to lead there."""
    return wanted if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None) else None


def routes(prefix: str, name: str, **views: Any) -> list[URLPattern]:
    """`list`, `add` and `import_` belong to the collection, `detail` is one record, and all others act on one."""
    places = {"list": "", "add": "add/", "import": "import/", "detail": "<id:pk>/"}
    actions = {key.strip("_").replace("_", "-"): view for key, view in views.items()}
    return [
        path(f"{prefix}/{places.get(action, f'<id:pk>/{action}/')}", view.as_view(), name=f"{name}-{action}")
        for action, view in actions.items()
    ]


def prefilled(route: str, *args: Any, **values: Any) -> str:
    """The address of a form with some of its fields filled in."""
    return reverse(route, args=args, query={name: value for name, value in values.items() if value is not None})
