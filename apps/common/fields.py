"""Form fields and widgets for what Italian users type."""

import html
from collections.abc import Iterator
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.forms.models import ModelChoiceIterator
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from apps.common.rows import is_id
from apps.common.validators import plausible_year
from apps.compliance.errors import InputError
from apps.formats.values.numbers import format_number, parse_number

LOOKUP_OPTIONS = 200


class NumberField(forms.FloatField):
    """A number with a decimal comma or point. What could be read two ways, such as 17.500, is refused."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"}))
        super().__init__(**kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}

    def to_python(self, value: Any) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return float(value) if isinstance(value, int | float) else parse_number(value, decimal=",")
        except InputError as error:
            raise ValidationError(str(error), code="invalid") from None

    def prepare_value(self, value: Any) -> Any:
        return format_number(value) if isinstance(value, int | float) else value


class SignedNumberField(NumberField):
    """A `NumberField` with the full keyboard on a phone, whose decimal pad may have no minus sign."""

    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("widget", forms.TextInput(attrs={"autocomplete": "off"}))
        super().__init__(**kwargs)


class DateField(forms.DateField):
    """A date, with the browser's own picker. An implausible year is refused."""

    default_validators = [plausible_year]
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")


class DateTimeField(forms.DateTimeField):
    """A date and time, with the browser's own picker. An implausible year is refused."""

    default_validators = [plausible_year]
    widget = forms.DateTimeInput(attrs={"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")


class Upload(NamedTuple):
    """An uploaded file, read into memory, with the name that its sender gave it."""

    name: str
    data: bytes


class UploadField(forms.FileField):
    """A file with a stated limit, which it shows and enforces. It cleans to an `Upload`, or None."""

    def __init__(self, *, max_bytes: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.max_bytes = max_bytes
        self.widget.attrs["data-max-bytes"] = max_bytes

    @property
    def max_mb(self) -> int:
        return self.max_bytes // 2**20

    def clean(self, data: Any, initial: Any = None) -> Upload | None:
        file = super().clean(data, initial)
        try:
            return read_upload(file, self.max_bytes) if file else None
        except InputError as error:
            raise ValidationError(str(error)) from None


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(UploadField):
    """Any number of files, each within the limit. It cleans to a list of `Upload`."""

    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        clean_one = super().clean
        return list(filter(None, (clean_one(each) for each in data or [None])))


def read_upload(file: UploadedFile, max_bytes: int) -> Upload:
    """Read an uploaded file into memory, refusing one over `max_bytes`."""
    if (file.size or 0) > max_bytes:
        raise InputError(
            _("Il file «%(name)s» supera il limite di %(limit)s MB.") % {"name": file.name, "limit": max_bytes // 2**20}
        )
    return Upload(file.name or "file", file.read())


class _FirstChoices(ModelChoiceIterator):
    def __iter__(self) -> Iterator[Any]:
        if self.field.empty_label is not None:
            yield "", self.field.empty_label
        yield from map(self.choice, self.queryset[: LOOKUP_OPTIONS + 1])


class LookupSelect(forms.Select):
    """A select that lists the first options and the chosen ones.

    Where there are more, the page adds a search box for them.

    The options are written here: through Django's template for each, they take longer than the rest of a list page.
    """

    template_name = "forms/lookup.html"

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        source: Any = self.choices
        choices, chosen = list(iter(source)), set(self.format_value(value))
        unlisted = chosen - {str(key) for key, _label in choices}
        if ids := [key for key in unlisted if is_id(key)]:
            choices += map(source.choice, source.queryset.filter(pk__in=ids))
        if len(choices) > LOOKUP_OPTIONS:
            attrs = {**(attrs or {}), "data-lookup": name}
        options = (
            f'<option value="{html.escape(key)}"{" selected" * (key in chosen)}>{html.escape(label)}</option>'
            for key, label in (map(str, choice) for choice in choices)
        )
        return super().get_context(name, value, attrs) | {"options": SafeString("\n".join(options))}

    def optgroups(self, *args: Any, **kwargs: Any) -> list[Any]:
        return []


class LookupField(forms.ModelChoiceField[Any]):
    """A choice of one row out of thousands. `apps.common.forms.lookup_response` searches its own queryset."""

    iterator = _FirstChoices
    widget = LookupSelect


class LookupSelectMultiple(LookupSelect, forms.SelectMultiple):
    pass


class LookupMultipleField(forms.ModelMultipleChoiceField[Any]):
    """A choice of several rows out of thousands, searched as in a `LookupField`."""

    iterator = _FirstChoices
    widget = LookupSelectMultiple
