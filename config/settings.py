"""One set of settings for every installation; what differs comes from the environment."""

import json
import os
from contextlib import suppress
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured
from django.utils.translation import gettext_lazy

from common import paths
from common.outage import in_one_line
from config.home import data_folder, secret_key


def _flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in {"1", "true", "yes"}


def _names(name: str) -> list[str]:
    return [part.strip() for part in os.environ.get(name, "").split(",") if part.strip()]


def _number(name: str, default: int, *, least: int = 0) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < least:
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} up, not {text!r}.")
    return int(text)


def _options(name: str) -> dict[str, Any]:
    with suppress(ValueError):
        if isinstance(options := json.loads(os.environ.get(name) or "{}"), dict):
            return options
    raise ImproperlyConfigured(f'{name} must be a JSON object, such as {{"location": "/srv/files"}}.')


DEMO = _flag("MESSWERK_DEMO")
HOME = data_folder(demo=DEMO)
DEBUG = _flag("MESSWERK_DEBUG")
SECRET_KEY = os.environ.get("MESSWERK_SECRET_KEY") or secret_key(HOME)
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_names("MESSWERK_HOSTS")]
CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in _names("MESSWERK_HOSTS")]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_htmx",
    "django_tables2",
    "django_filters",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "common",
    "labs",
    "methods",
    "interlab",
    "uncertainty",
    "reports",
    "review",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "common.middleware.content_security_policy",
    "common.sessions.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "common.middleware.pause_in_outage",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labs.middleware.idle_time_out",
    "labs.middleware.ActorMiddleware",
    "labs.middleware.limit_requests",
    "common.middleware.limit_size",
    "review.portal.middleware.PortalMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [paths.TEMPLATES],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.messages.context_processors.messages",
                "review.navigation.navigation",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "common.templatetags.messwerk"],
        },
    }
]

FORM_RENDERER = "common.forms.rendering.Renderer"

if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dict(dj_database_url.config())}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "messwerk.sqlite3"}}
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
if DATABASES["default"]["ENGINE"] == "django.db.backends.sqlite3":
    # FULL: a statement that was acknowledged must survive a power cut.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    # By default, a server that has vanished is waited for for minutes. DATABASE_URL can set other values.
    _defaults = {"connect_timeout": 3, "tcp_user_timeout": 15_000, "keepalives_idle": 5, "keepalives_interval": 5}
    # Only the cursors of common/queries.py can prepare.
    _defaults["prepare_threshold"] = 2
    DATABASES["default"]["OPTIONS"] = _defaults | DATABASES["default"].get("OPTIONS", {})  # type: ignore[operator]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = os.environ.get("REDIS_URL", "")
JOBS_TASK = "config.celery.work_off"
# For tests: `start` runs the job before it returns.
JOBS_INLINE = False

AUTH_USER_MODEL = "labs.Person"
AUDIT_VOCABULARY = "review.audit_vocabulary.VOCABULARY"
AUDITOR_REACH = "review.portal.reach.reach_of"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
CSRF_FAILURE_VIEW = "common.views.errors.csrf_failure"
IDLE_MINUTES = _number("MESSWERK_IDLE_MINUTES", 60)

AXES_HANDLER = "labs.services.lockout.Handler"
AXES_LOCKOUT_PARAMETERS = ["username", "ip_address"]
AXES_FAILURE_LIMIT = _number("MESSWERK_FAILURES_PER_ACCOUNT", 5, least=1)
ADDRESS_FAILURE_LIMIT = _number("MESSWERK_FAILURES_PER_ADDRESS", 50, least=1)
AXES_COOLOFF_TIME = timedelta(minutes=_number("MESSWERK_LOCKOUT_MINUTES", 15, least=1))
AXES_CLIENT_IP_CALLABLE = "common.addresses.client_address"
AXES_DISABLE_ACCESS_LOG = True
OIDC_ISSUER = os.environ.get("MESSWERK_OIDC_ISSUER", "").strip().rstrip("/")
OIDC_CLIENT_ID = os.environ.get("MESSWERK_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = os.environ.get("MESSWERK_OIDC_CLIENT_SECRET", "")
OIDC_LABEL = os.environ.get("MESSWERK_OIDC_LABEL") or "Single Sign-on"
if OIDC_ISSUER:
    _issuer = urlsplit(OIDC_ISSUER)
    _schemes = {"https", "http"} if _issuer.hostname in {"localhost", "127.0.0.1", "::1"} else {"https"}
    if _issuer.scheme not in _schemes or not _issuer.hostname:
        raise ImproperlyConfigured(f"MESSWERK_OIDC_ISSUER must be an https:// address, not {OIDC_ISSUER!r}.")
    for _name in ("MESSWERK_OIDC_CLIENT_ID", "MESSWERK_OIDC_CLIENT_SECRET", "MESSWERK_URL"):
        if not os.environ.get(_name):
            raise ImproperlyConfigured(f"MESSWERK_OIDC_ISSUER also needs {_name}.")

OTP_TOTP_ISSUER = "Messwerk"
# The wait doubles with each wrong code in a row. Typing errors never feel it; 25 guesses, however slow, cost hours.
OTP_TOTP_THROTTLE_FACTOR = 0.001
SILENCED_SYSTEM_CHECKS = [
    # labs/services/lockout.py calls django-axes itself, since its middleware and backend would see only sign-ins.
    "axes.W002",
    "axes.W003",
    # The browsers' HSTS preload list binds a whole domain for years. That is for the domain's owner to decide.
    "security.W021",
]

REQUESTS_PER_MINUTE = {
    "token": _number("MESSWERK_RATE_TOKEN", 60_000),
    "person": _number("MESSWERK_RATE_PERSON", 6_000),
    "anonymous": _number("MESSWERK_RATE_ANONYMOUS", 1_200),
}
CACHES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 20_000}}
}
if REDIS_URL:
    CACHES["shared"] = {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": [REDIS_URL],
        "KEY_PREFIX": "messwerk",
        "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    }

SITE_URL = os.environ.get("MESSWERK_URL", "http://127.0.0.1:8000").rstrip("/")
if _site_host := urlsplit(SITE_URL).hostname:
    ALLOWED_HOSTS.append(f"[{_site_host}]" if ":" in _site_host else _site_host)
EMAIL_HOST = os.environ.get("EMAIL_HOST", "localhost")
EMAIL_PORT = _number("EMAIL_PORT", 25)
EMAIL_HOST_USER = os.environ.get("EMAIL_HOST_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("EMAIL_HOST_PASSWORD", "")
EMAIL_USE_TLS = _flag("EMAIL_USE_TLS")
EMAIL_USE_SSL = _flag("EMAIL_USE_SSL")
EMAIL_TIMEOUT = 30
PASSWORD_MAIL = bool(os.environ.get("EMAIL_HOST"))
DEFAULT_FROM_EMAIL = os.environ.get("DEFAULT_FROM_EMAIL", "messwerk@localhost")

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SITE_URL.startswith("https:")
if SESSION_COOKIE_SECURE:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
PROXIES = _number("MESSWERK_PROXIES", 0)
# Production mode. An https address alone is not enough: behind a proxy that sends no X-Forwarded-Proto, the redirect
# would never end.
if SESSION_COOKIE_SECURE and PROXIES:
    SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = _number("MESSWERK_HSTS_SECONDS", 365 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True

LANGUAGE_CODE = "de"
LANGUAGES = [("de", "Deutsch"), ("en", "English")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [paths.LOCALE]
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [paths.STATIC]
# Served from the packages themselves, so that an installation needs no `collectstatic`.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = HOME / "files"
STORAGES = {
    "default": {
        "BACKEND": os.environ.get("MESSWERK_STORAGE") or "common.storage.DurableStorage",
        "OPTIONS": _options("MESSWERK_STORAGE_OPTIONS"),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 1024 * 1024
# With its files: a form may have two of 20 MB.
MAX_REQUEST_BYTES = _number("MESSWERK_MAX_REQUEST_MB", 50, least=1) * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

FILTERS_EMPTY_CHOICE_LABEL = gettext_lazy("All")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["labs.api.access.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["labs.api.access.TokenScope"],
    "DEFAULT_PARSER_CLASSES": ["common.api.json.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["common.api.json.FastJSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "common.api.json.FirstRenderer",
    "DEFAULT_FILTER_BACKENDS": ["common.api.lists.StrictFilters"],
    "DEFAULT_PAGINATION_CLASS": "common.api.lists.Pages",
    "DEFAULT_SCHEMA_CLASS": "common.api.schema.Schema",
    "EXCEPTION_HANDLER": "common.api.problems.as_problem",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Messwerk",
    "DESCRIPTION": "Results with their measurement uncertainty, and the evidence behind them.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/icon.svg",
    "POSTPROCESSING_HOOKS": [],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler", "filters": [in_one_line]}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "axes": {"level": "ERROR"}},
}
