"""What many tests begin with is built once through the services. Each test then gets a copy of its rows and files."""

import tempfile
from functools import cache
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import transaction
from django.test import override_settings

from common import clock

# The rows that migrating makes.
_THERE_ALREADY = ("auth", "contenttypes")


@cache
def _recording(build, _hour):
    with tempfile.TemporaryDirectory() as folder, override_settings(MEDIA_ROOT=folder), transaction.atomic():
        build()
        models = apps.get_models(include_auto_created=True)
        own = (model for model in models if model._meta.app_label not in _THERE_ALREADY and not model._meta.proxy)
        rows = {model: list(model._base_manager.order_by("pk")) for model in own}
        files = {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
        transaction.set_rollback(True)
    return rows, files


def replay(build):
    """Fill the empty database as `build()` would."""
    # Anew each hour, so that "361 days ago" is still true after midnight.
    rows, files = _recording(build, clock.now().replace(minute=0, second=0, microsecond=0))
    with transaction.atomic():
        for model, records in rows.items():
            model._base_manager.bulk_create(records)
    for name, content in files.items():
        path = Path(settings.MEDIA_ROOT, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
