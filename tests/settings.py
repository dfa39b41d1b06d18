"""The product's settings, kept away from real data and from a real broker."""

import atexit
import gc
import os
import shutil
import tempfile

gc.set_threshold(100_000)  # At the usual 700 allocations the collector takes much of the tests' time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin, on cores that other tests need.
os.environ["DM381_DATA_DIR"] = tempfile.mkdtemp(prefix="dm381-tests-")
for name in ("DM381_ENV", "DM381_EMAIL_URL", "DM381_IMAP_URL", "DM381_BACKUP_DIR", "DM381_SEAL_FILE"):
    os.environ.pop(name, None)
atexit.register(shutil.rmtree, os.environ["DM381_DATA_DIR"], ignore_errors=True)

from dm381site.settings import *  # noqa: E402, F403
from dm381site.settings import DATA_DIR, DATABASES  # noqa: E402

REDIS_URL = ""  # A job waits until the test runs it, or until a server that the test started does.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
API_REQUESTS_PER_MINUTE = 10**6
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client lists all the assets when it starts.

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, as in real use, so that threads and other processes share it.
    DATABASES["default"]["TEST"] = {"NAME": DATA_DIR / "tests.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["OPTIONS"]["options"] += " -c synchronous_commit=off"
