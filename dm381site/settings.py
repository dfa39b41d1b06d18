"""Settings, driven by the environment. docs/deployment.md lists the variables."""

import os
from contextlib import suppress
from datetime import timedelta
from email.utils import parseaddr
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
import environ
from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured
from django.utils.functional import lazy
from xstatic.pkg import leaflet_markercluster

from dm381site import followed_changes
from dm381site.mail import imap_mailbox, smtp_settings
from dm381site.secret import stored_secret

django_stubs_ext.monkeypatch()
env = environ.Env()


def _positive(name: str, default: int) -> int:
    value = env.str(name, "").strip() or str(default)
    if not value.isdecimal() or not 0 < int(value) < 10**9:
        raise ImproperlyConfigured(f"{name} deve essere un numero intero positivo, non «{value}».")
    return int(value)


def _address(name: str, *schemes: str, example: str, required: bool = False) -> str:
    """The error never repeats the value, which may hold a password."""
    value = env.str(name, "").strip()
    with suppress(ValueError):
        parts = urlsplit(value)
        if (parts.scheme in schemes and parts.port != 0) or not (value or required):
            return value
    raise ImproperlyConfigured(f"{name} va scritto come {example}")


def _oidc(name: str) -> str:
    if name.endswith("_URL"):
        return _address(name, "https", "http", example="https://server/percorso", required=True)
    if not (value := env.str(name, "")):
        raise ImproperlyConfigured(f"Con DM381_OIDC_ISSUER serve anche {name}.")
    return value


# A wheel carries templates/ and static/ inside this package; a checkout has them beside it.
PACKAGE_DIR = Path(__file__).resolve().parent
INSTALLED = (PACKAGE_DIR / "templates").is_dir()
BASE_DIR = PACKAGE_DIR if INSTALLED else PACKAGE_DIR.parent

_user_data = Path(env.str("XDG_DATA_HOME", "") or "~/.local/share") / "dm381"
DATA_DIR = (
    Path(env.str("DM381_DATA_DIR", "") or (_user_data if INSTALLED else BASE_DIR / "data")).expanduser().resolve()
)
if INSTALLED:  # Else numba would keep the compiled forecast kernel inside the package.
    _user_cache = Path(env.str("XDG_CACHE_HOME", "") or "~/.cache").expanduser()
    os.environ.setdefault("NUMBA_CACHE_DIR", str(_user_cache / "dm381"))

if env.str("DM381_ENV", "") not in ("", "production"):
    raise ImproperlyConfigured("DM381_ENV ammette solo il valore «production», oppure nessun valore.")
PRODUCTION = env.str("DM381_ENV", "") == "production"
DEBUG = False

_key = env.str("DM381_SECRET_KEY", "")
if PRODUCTION and (len(_key) < 50 or len(set(_key)) < 10 or _key.startswith("django-insecure-")):
    raise ImproperlyConfigured("Con DM381_ENV=production serve DM381_SECRET_KEY: almeno 50 caratteri casuali.")
# Lazy, so that a command that only reads a file writes nothing to the data folder.
SECRET_KEY = _key or lazy(stored_secret, str)(DATA_DIR / "secret-key")
_hosts = env.str("DM381_ALLOWED_HOSTS", "").replace(",", " ").split()
if PRODUCTION and (not _hosts or any(set(host) & set("*/") for host in _hosts)):
    raise ImproperlyConfigured(
        "Con DM381_ENV=production serve DM381_ALLOWED_HOSTS: i nomi del server, separati da virgole, "
        "senza «https://» e senza «*»."
    )
ALLOWED_HOSTS = _hosts or ["127.0.0.1", "localhost"]
BASE_URL = _address("DM381_BASE_URL", "https", "http", example="https://campi.arpa.example").rstrip("/") or (
    f"https://{ALLOWED_HOSTS[0].lstrip('.')}" if PRODUCTION else "http://127.0.0.1:8000"
)

INSTALLED_APPS = [
    "apps.common",
    "apps.accounts",
    "apps.jobs",
    "apps.documents",
    "apps.catasto",
    "apps.campaigns",
    "apps.forecasts",
    "apps.dossiers",
    "apps.risanamenti",
    "apps.privacy",
    "apps.overview",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "bootstrap_italia_template",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]

MIDDLEWARE = [
    "apps.common.health.HealthMiddleware",
    "apps.overview.views.metrics.MetricsMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "apps.common.middleware.RequestLogMiddleware",
    "csp.middleware.CSPMiddleware",
    "apps.common.middleware.RequestLimitsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "apps.accounts.access.RoleMiddleware",
    "apps.privacy.views.accesses.DownloadMiddleware",
    "apps.common.middleware.InputErrorMiddleware",
    "apps.common.confirmation.ConfirmationMiddleware",
    "axes.middleware.AxesMiddleware",
]

# Each kind of act that can rest on a campaign. Most belong to apps that `campaigns` may not import.
ACTS_ON_CAMPAIGNS = [
    "apps.risanamenti.selectors.acts_on_campaigns.ORDERS",
    "apps.risanamenti.selectors.acts_on_campaigns.CLOSURES",
    "apps.dossiers.selectors.acts_on_campaigns.PARERI",
    "apps.campaigns.selectors.resting_acts.REPORTS",
]
# The function that sets an evaluation against the standing orders, which `campaigns` may not import either.
BROKEN_ORDERS = "apps.risanamenti.display.ordered_fields.broken_orders_in_words"

ROOT_URLCONF = "dm381site.urls"
WSGI_APPLICATION = "dm381site.wsgi.application"
CSRF_FAILURE_VIEW = "apps.common.error_pages.expired_form"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "apps.common.templatetags.ui",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "apps.overview.display.navigation.page_frame",
            ],
        },
    }
]
FORM_RENDERER = "apps.common.forms.Renderer"
FILTERS_EMPTY_CHOICE_LABEL = "Qualsiasi"

_database_url = _address(
    "DATABASE_URL",
    *("postgres", "postgresql", "psql", "pgsql", "sqlite"),
    example="postgres://utente:password@server:5432/nome, con i caratteri speciali codificati (/ è %2F, # è %23).",
)
DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(_database_url)
    if _database_url
    else {"ENGINE": "apps.common.sqlite", "NAME": DATA_DIR / "dm381.sqlite3"}
}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # SQLite has no row locks: IMMEDIATE makes every transaction take the one write lock at its start.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL;PRAGMA secure_delete=ON",
    }
else:
    # A new connection plans its first queries slowly, until it has read the catalogue.
    DATABASES["default"] |= {"CONN_MAX_AGE": 3600, "CONN_HEALTH_CHECKS": True}
    # A server that vanishes without closing the connection is noticed within a minute, not within hours.
    _timeouts = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
    # PostgreSQL's compiler takes longer over a list's subqueries than they take to run, and its default cost of a
    # page read through an index, which is that of a spinning disk, makes it scan whole tables for a site's neighbours.
    _planner = {"options": "-c jit=off -c random_page_cost=1.1"}
    DATABASES["default"]["OPTIONS"] = _timeouts | _planner | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# With Redis, Celery workers carry out the jobs; without it, threads of the web process do.
REDIS_URL = _address("REDIS_URL", "redis", "rediss", example="redis://server:6379/0")
if REDIS_URL.startswith("rediss:") and "ssl_cert_reqs=" not in REDIS_URL:  # Celery would accept any certificate.
    REDIS_URL += ("&" if "?" in REDIS_URL else "?") + "ssl_cert_reqs=required"
JOB_LEASE_SECONDS = _positive("DM381_JOB_LEASE_SECONDS", 90)
JOB_TIME_LIMIT_SECONDS = _positive("DM381_JOB_TIME_LIMIT_SECONDS", 1800)

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "overview:home"
LOGOUT_REDIRECT_URL = "accounts:login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "apps.accounts.login.PasswordBackend"]
SESSION_COOKIE_AGE = 12 * 3600

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = AXES_VERBOSE = AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "apps.accounts.login.counted_address"
AXES_HANDLER = "apps.accounts.login.LockoutHandler"
AXES_USERNAME_CALLABLE = "apps.accounts.login.attempted_username"
AXES_WHITELIST_CALLABLE = "apps.accounts.login.tries_no_password"
AXES_SENSITIVE_PARAMETERS = ["username"]  # The log names the address. A user name may be a mistyped password.
AXES_LOCKOUT_CALLABLE = "apps.accounts.login.locked_out"

OIDC_ISSUER = env.str("DM381_OIDC_ISSUER", "")
if OIDC_ISSUER:
    AUTHENTICATION_BACKENDS.append("apps.accounts.oidc.OidcBackend")
    OIDC_RP_CLIENT_ID = _oidc("DM381_OIDC_CLIENT_ID")
    OIDC_RP_CLIENT_SECRET = _oidc("DM381_OIDC_CLIENT_SECRET")
    OIDC_OP_AUTHORIZATION_ENDPOINT = _oidc("DM381_OIDC_AUTHORIZATION_URL")
    OIDC_OP_TOKEN_ENDPOINT = _oidc("DM381_OIDC_TOKEN_URL")
    OIDC_OP_USER_ENDPOINT = _address("DM381_OIDC_USERINFO_URL", "https", "http", example="https://server/percorso")
    OIDC_OP_JWKS_ENDPOINT = _oidc("DM381_OIDC_JWKS_URL")
OIDC_AUTHENTICATION_CALLBACK_URL = "accounts:oidc-callback"
OIDC_RP_SIGN_ALGO = "RS256"
OIDC_USE_PKCE = OIDC_TOKEN_USE_BASIC_AUTH = True
OIDC_TIMEOUT = 10
OIDC_VERIFY_SSL = env.str("SSL_CERT_FILE", "") or True  # `requests` does not read that variable by itself.
OIDC_RP_SCOPES = env.str("DM381_OIDC_SCOPES", "") or "openid email"
OIDC_ID_CLAIM = env.str("DM381_OIDC_ID_CLAIM", "")
OIDC_BUTTON = env.str("DM381_OIDC_BUTTON", "")
OIDC_HAS_MFA = env.bool("DM381_OIDC_HAS_MFA", False)

API_REQUESTS_PER_MINUTE = _positive("DM381_API_REQUESTS_PER_MINUTE", 1200)
if REDIS_URL:  # The cache holds the rate limits' counters, which every web process must share, and the public map.
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
        }
    }

# Mail goes to an SMTP server if one is set, else to a folder.
EMAIL_URL = env.str("DM381_EMAIL_URL", "")
EMAIL_BACKEND = "apps.documents.services.mail_folder.FolderBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = env.str("DM381_EMAIL_FROM", "") or "dm381@localhost"
if EMAIL_URL:
    globals().update(smtp_settings(EMAIL_URL, env.str("DM381_EMAIL_FROM", "")))
EMAIL_MAX_MB = _positive("DM381_EMAIL_MAX_MB", 30)  # What every PEC provider must accept (RFC 6109, §3.1.1).
MAILBOX = imap_mailbox(env.str("DM381_IMAP_URL")) if env.str("DM381_IMAP_URL", "") else None

METRICS_TOKEN = env.str("DM381_METRICS_TOKEN", "")

# With a folder, a backup is written there each night.
BACKUP_DIR = env.str("DM381_BACKUP_DIR", "")
BACKUP_HOUR = 3
BACKUPS_KEPT = _positive("DM381_BACKUPS_KEPT", 14)
BACKUP_KEY = env.str("DM381_BACKUP_KEY", "").strip()
if not all(key.startswith("age1") for key in BACKUP_KEY.replace(",", " ").split()):
    raise ImproperlyConfigured("DM381_BACKUP_KEY è la chiave pubblica, «age1…». Quella privata non va sul server.")

# With a PKCS#12 file, issued documents are sealed.
SEAL_FILE = env.str("DM381_SEAL_FILE", "")
SEAL_PASSWORD = os.environ.get("DM381_SEAL_PASSWORD", "")

if PRODUCTION:  # Behind a proxy that ends TLS and sets X-Forwarded-Proto.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# The base map: XYZ tiles, or a WMS when layers are named. Maps work without one.
MAP_URL = env.str("DM381_MAP_URL", "")
MAP_WMS_LAYERS = env.str("DM381_MAP_WMS_LAYERS", "")
MAP_ATTRIBUTION = env.str("DM381_MAP_ATTRIBUTION", "")
_map_origin = ["/".join(MAP_URL.replace("{s}", "*").split("/")[:3])] if "://" in MAP_URL else []

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:", *_map_origin],
        "font-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}

MAX_REQUEST_BYTES = 601 * 2**20  # The largest upload is an instrument's log of 600 MB.
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 500  # the beams of one antenna

LANGUAGE_CODE = "it"
LANGUAGES = [("it", "Italiano")]
TIME_ZONE = "Europe/Rome"
FORMAT_MODULE_PATH = "dm381site.formats"

STATIC_URL = "/static/"
STATICFILES_DIRS = [BASE_DIR / "static", ("markercluster", leaflet_markercluster.BASE_DIR)]
WHITENOISE_USE_FINDERS = True  # Assets are served from where they are installed: there is no collectstatic step.
WHITENOISE_MAX_AGE = 600

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "apps.accounts.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["apps.accounts.access.RolePermission"],
    "DEFAULT_THROTTLE_CLASSES": ["apps.accounts.login.ApiThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "apps.common.negotiation.Negotiation",
    "DEFAULT_FILTER_BACKENDS": [
        "apps.common.api.StrictFilterBackend",
        "apps.common.api.SearchFilter",
        "apps.common.api.ChangedSinceFilter",
    ],
    "DEFAULT_PAGINATION_CLASS": "apps.common.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "apps.common.schema.Schema",
    "EXCEPTION_HANDLER": "apps.common.problems.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
FOLLOWED_CHANGES = followed_changes.FOLLOWED_CHANGES
SPECTACULAR_SETTINGS = {
    "TITLE": "dm381",
    "DESCRIPTION": "Catasto, misure, previsioni, pareri e risanamenti dei campi elettromagnetici a radiofrequenza.",
    "VERSION": "1.1.0",
    "CONTACT": {
        "name": "L'agenzia che gestisce il servizio",
        "url": BASE_URL,
        "email": parseaddr(DEFAULT_FROM_EMAIL)[1],
    },
    "EXTENSIONS_INFO": {"x-summary": "Il controllo dell'esposizione ai campi a radiofrequenza."},
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Choices stay beside their field: several models have a `state` or a `kind`, each with its own values.
    "POSTPROCESSING_HOOKS": ["apps.common.schema.tidy_fields"],
}

# To standard error. In production: one JSON object a line, and a line for each request.
_log_fields = "%(asctime)s %(levelname)s %(name)s %(message)s"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": _log_fields},
        "json": {"()": "pythonjsonlogger.json.JsonFormatter", "format": _log_fields},
    },
    "filters": {"without_request": {"()": "apps.common.log_filters.WithoutRequest"}},
    "handlers": {
        "stderr": {
            "class": "logging.StreamHandler",
            "formatter": "json" if PRODUCTION else "plain",
            "filters": ["without_request"],
        }
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "apps": {"level": "INFO" if PRODUCTION else "WARNING"},
        "django": {"handlers": [], "level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "weasyprint": {"level": "ERROR"},
    },
}
