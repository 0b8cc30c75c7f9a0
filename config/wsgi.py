"""The WSGI application."""

import io
import os
from collections.abc import Iterable
from importlib import import_module
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
_django = get_wsgi_application()

# Now, not on the first request: a broken installation fails at once, and nobody waits for imports.
import_module(settings.ROOT_URLCONF)

from labs.jobs.dispatch import keep_watch  # noqa: E402  (needs the apps)


def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    keep_watch()  # here, since a thread that began on import would not survive the server's fork
    # .NET and Java clients often send their body in chunks, with no length. Django would read it as empty.
    if "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower() and not environ.get("CONTENT_LENGTH"):
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        body = environ["wsgi.input"].read(limit + 1)
        if len(body) > limit:
            body = bytes(len(body))  # still too large, but blank, so that its beginning cannot pass for the whole
        environ |= {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))}
    return _django(environ, start_response)
