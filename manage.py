#!/usr/bin/env python
"""The `dm381` command, run from a checkout."""

from dm381site.cli import main

if __name__ == "__main__":
    main()
