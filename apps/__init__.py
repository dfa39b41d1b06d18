"""The applications of dm381, listed from the bottom up in docs/architecture.md."""

from apps import aliases

aliases.install()
