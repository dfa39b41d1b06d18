"""Background work, as database rows that Celery or the embedded runner carries out."""
