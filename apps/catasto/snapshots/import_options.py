"""How a register is to be read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from apps.formats.readers.register import Register, read_register
from apps.formats.tabular.choices import TableChoices


@dataclass(frozen=True)
class Options:
    """How a register is to be read: the matching of its columns, and what to assume where it is silent.

    `epsg`, `service`, `comune` and `gestore` hold for the rows that state none.

    `comuni` and `gestori` give, for a name as the report lists it, the id of the stored row that it means.
    `choices` are a `TableChoices`, and `states` the meaning of the file's own words for a state.

    `edition` says whether the file is a whole edition of a stored register; None leaves it to how much of one it lists.
    `accepted` are the keys of the differences to store, or their kinds.
    """

    mapping: dict[str, int | str | None] = field(default_factory=dict)
    epsg: int | None = None
    service: str | None = None
    comune: int | None = None
    gestore: int | None = None
    comuni: dict[str, int] = field(default_factory=dict)
    gestori: dict[str, int] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)
    states: dict[str, str] = field(default_factory=dict)
    edition: bool | None = None
    accepted: list[str] = field(default_factory=list)

    def read(self, data: bytes, progress: Callable[[float], None] = lambda share: None) -> Register:
        return read_register(
            data,
            epsg=self.epsg,
            mapping=self.mapping,
            service=self.service or None,
            choices=TableChoices.from_json(self.choices),
            states=self.states,
            progress=progress,
        )
