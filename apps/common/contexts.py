"""A template's context with declared, typed names."""

from collections.abc import Iterator, Mapping
from typing import Any


class TypedContext(Mapping[str, Any]):
    """The base of a dataclass that also reads as a dict of its fields, as a template's context must."""

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))
