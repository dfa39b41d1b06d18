"""The engine: the law as pure functions. No Django import and no I/O."""

ENGINE_VERSION = "1"
"""Stored with every result. It changes whenever the same inputs could give another number."""
