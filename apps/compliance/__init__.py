"""The engine: the law as pure functions. No Django import and no I/O."""

ENGINE_VERSION = "2"
"""Stored with every result. Raise it, with a `versions.Correction`, when the same inputs can give other figures."""
