"""Enumerations whose members have a stable value, for storage, and an Italian label, for people."""

from enum import StrEnum
from typing import NoReturn, Self

from apps.compliance.errors import InputError


class Labelled(StrEnum):
    """An enumeration whose members have a stored value and an Italian label.

    Members are declared as `NAME = "value", "Italian label"`. An unknown value raises `InputError`.
    """

    label: str

    def __new__(cls, value: str, label: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        return member

    @classmethod
    def _missing_(cls, value: object) -> NoReturn:
        raise InputError(f"«{value}» non è un valore ammesso; scegliere tra: {', '.join(cls)}.")

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        """(value, label) pairs, as forms and model fields want them."""
        return [(member.value, member.label) for member in cls]
