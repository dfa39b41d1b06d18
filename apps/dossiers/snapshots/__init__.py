"""Frozen values that are stored as JSON. No queries."""
