"""From what instruments read to the fields that the law judges."""
