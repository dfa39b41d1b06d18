"""A finding's gaps and notes tell the technician what to do. A document tells its reader how things stand."""

from apps.compliance.notes import Note


def for_reader(remark: str) -> str:
    """A note as a document words it. A bare sentence is read as one that release 1 stored."""
    return Note.from_stored(remark).for_reader
