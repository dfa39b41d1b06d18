"""How a register is to be read."""

from dataclasses import dataclass, field

from apps.formats.readers.register import Register, read_register


@dataclass(frozen=True)
class Options:
    """How a register is to be read: the matching of its columns, and what to assume where it is silent.

    `epsg`, `service`, `comune` and `gestore` hold for the rows that state none.

    `comuni` and `gestori` give, for a name as the report lists it, the id of the stored row that it means.
    """

    mapping: dict[str, int | str | None] = field(default_factory=dict)
    epsg: int | None = None
    service: str | None = None
    comune: int | None = None
    gestore: int | None = None
    comuni: dict[str, int] = field(default_factory=dict)
    gestori: dict[str, int] = field(default_factory=dict)

    def read(self, data: bytes) -> Register:
        return read_register(data, epsg=self.epsg, mapping=self.mapping, service=self.service or None)
