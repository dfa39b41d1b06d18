"""The product's settings for a server that a test starts: it must read the passwords that the test stored."""

import gc

from dm381site.settings import *  # noqa: F403

gc.set_threshold(100_000)  # It starts sooner.

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
