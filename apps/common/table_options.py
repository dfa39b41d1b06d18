"""The flags with which a command takes the user's choices about a table."""

from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from apps.compliance.errors import InputError
from apps.formats.errors import FormatError
from apps.formats.tabular.choices import TableChoices, Topic, questions_in
from apps.formats.values.dates import DateOrder

_FLAGS = {
    "column": ("CAMPO=COLONNA", "la colonna del file che contiene un campo; senza COLONNA, nessuna"),
    "unit": ("CAMPO=UNITÀ", "l'unità di un campo, se il file non la indica"),
    "only": ("COLONNA=VALORE", "legge solo le righe con questo valore, come una centralina"),
    "ignore": ("COLONNA", "una colonna del file di cui non tenere conto"),
    "valid": ("PAROLA", "uno stato, o un numero come 9999, che indica un valore valido"),
    "invalid": ("PAROLA", "uno stato, o un numero come 9999, che indica un valore non valido"),
}
_ANSWERS = {
    Topic.COLUMN: ("column",),
    Topic.UNIT: ("unit",),
    Topic.UNUSED: ("only", "column", "ignore"),
    Topic.WORD: ("valid", "invalid"),
}
_DATE_ANSWERS = {Topic.DATE_ORDER: f"--date-order {'|'.join(DateOrder)}", Topic.DAY: "--day AAAA-MM-GG"}


def add_table_arguments(parser: ArgumentParser, *, dates: bool = False) -> None:
    """Add the flags, each of which may be repeated, and with `dates` those about dates."""
    for name, (metavar, text) in _FLAGS.items():
        parser.add_argument(f"--{name}", action="append", metavar=metavar, help=text)
    if dates:
        parser.add_argument("--date-order", choices=[order.value for order in DateOrder], help="l'ordine delle date")
        parser.add_argument(
            "--day", metavar="AAAA-MM-GG", help="il giorno della prima riga, se le righe hanno solo l'ora"
        )


@contextmanager
def table_choices(options: dict[str, Any]) -> Iterator[TableChoices]:
    """The choices that the flags make. A question raised meanwhile also names the flags that answer it."""
    made = {
        "columns": {name: column or None for name, column in _pairs(options, "column").items()},
        "units": _pairs(options, "unit"),
        "only": _pairs(options, "only"),
        "ignored": options.get("ignore"),
        **{name: options.get(name) for name in ("valid", "invalid", "date_order", "day")},
    }
    try:
        yield TableChoices.from_json({name: value for name, value in made.items() if value})
    except FormatError as error:
        if not (topics := dict.fromkeys(question.topic for question in questions_in(error))):
            raise
        flags = [f"--{name} {_FLAGS[name][0]}" for topic in topics for name in _ANSWERS.get(topic, ())]
        flags += [_DATE_ANSWERS[topic] for topic in topics if topic in _DATE_ANSWERS]
        raise InputError(f"{error}\nSi risponde con: {', '.join(dict.fromkeys(flags))}.") from None


def _pairs(options: dict[str, Any], flag: str) -> dict[str, str]:
    parts = [text.partition("=") for text in options.get(flag) or ()]
    if not all(sign for _, sign, _ in parts) or len({name for name, _, _ in parts}) < len(parts):
        raise InputError(f"--{flag} si scrive come {_FLAGS[flag][0]}, una sola volta per ogni nome.")
    return {name.strip(): value.strip() for name, _, value in parts}
