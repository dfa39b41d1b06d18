"""Decisions on snapshots. No queries."""
