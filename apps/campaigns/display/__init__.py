"""Words, rows, charts and maps."""
