"""A small site, and tests of it, on which `--check-posts` is tried."""
