"""The product's settings for a server that a test starts: it must read the passwords that the test stored."""

from dm381site.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
