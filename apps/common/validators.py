"""Range validators for the fields of models, forms and serializers."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import BaseValidator, MaxValueValidator, MinValueValidator
from django.utils.deconstruct import deconstructible
from django.utils.translation import gettext_lazy as _

from apps.formats.values.dates import FIRST_YEAR, LAST_YEAR
from apps.formats.values.numbers import format_number


class _ItalianLimit(BaseValidator):
    """Words the limit with a decimal comma."""

    def __call__(self, value: float) -> None:
        if self.compare(value, self.limit_value):
            raise ValidationError(self.message % {"limit": format_number(self.limit_value)}, code=self.code)


@deconstructible
class AtLeast(_ItalianLimit, MinValueValidator):
    """Refuses a value below the limit."""

    message = _("Il valore non può essere minore di %(limit)s.")


@deconstructible
class AtMost(_ItalianLimit, MaxValueValidator):
    """Refuses a value above the limit."""

    message = _("Il valore non può essere maggiore di %(limit)s.")


@deconstructible
class Above(_ItalianLimit):
    """Refuses a value at or below the limit."""

    message = _("Il valore deve essere maggiore di %(limit)s.")
    code = "above"

    def compare(self, a: float, b: float) -> bool:
        return a <= b


def between(low: float, high: float) -> list[BaseValidator]:
    """The validators of a value from `low` to `high`, both included."""
    return [AtLeast(low), AtMost(high)]


def positive_up_to(high: float) -> list[BaseValidator]:
    """The validators of a value above zero and at most `high`."""
    return [Above(0), AtMost(high)]


def plausible_year(day: date) -> None:
    """Refuse a date outside the years `FIRST_YEAR` to `LAST_YEAR`.

    A year such as 0025 is a slip of the hand, and no term can be counted from the calendar's first or last.
    """
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        message = _("L'anno deve essere compreso tra il %(first)s e il %(last)s.")
        raise ValidationError(message % {"first": FIRST_YEAR, "last": LAST_YEAR}, code="year")
