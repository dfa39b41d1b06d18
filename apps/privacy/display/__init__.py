"""What the pages and the export show."""
