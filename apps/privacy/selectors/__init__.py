"""Reading the database. Nothing here writes."""
