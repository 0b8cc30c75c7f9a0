"""The WSGI application."""

import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
application = get_wsgi_application()

# Now, not on the first request: a broken installation fails at once, and nobody waits for imports.
import_module(settings.ROOT_URLCONF)
