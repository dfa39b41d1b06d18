"""Antenna pattern files. See docs/formats.md."""

from apps.formats.patterns.files import FORMATS, MAX_PATTERN_BYTES, PatternFile, inspect_patterns, read_pattern
from apps.formats.patterns.msi import write_msi
from apps.formats.patterns.raw import Member
from apps.formats.patterns.readings import AS_WRITTEN, ChoiceRequiredError, Inspection, Reading

__all__ = [
    "AS_WRITTEN",
    "FORMATS",
    "MAX_PATTERN_BYTES",
    "ChoiceRequiredError",
    "Inspection",
    "Member",
    "PatternFile",
    "Reading",
    "inspect_patterns",
    "read_pattern",
    "write_msi",
]
