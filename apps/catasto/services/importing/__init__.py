"""Bringing an existing register into the catasto: what would change is planned first, then stored at once."""
