"""When two names of points or sources are the same."""


def name_key(name: str) -> str:
    """A key that is equal for names that differ only in case or in runs of spaces."""
    return " ".join(name.casefold().split())
