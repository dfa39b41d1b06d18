"""What this app's forms share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _


def field_of(form: forms.BaseForm, name: str) -> Any:
    """A field, typed loosely enough to set its `queryset` or `choices`."""
    return form.fields[name]


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.Field):
    """A field for several files, which it leaves open and unread.

    The service refuses an empty or oversize file, so that the others are still taken.
    """

    def __init__(self, *, max_bytes: int, most: int, accept: str | None = None, **kwargs: Any) -> None:
        attrs = {"data-max-bytes": max_bytes, "class": "drop", **({"accept": accept} if accept else {})}
        super().__init__(widget=FilesInput(attrs), **kwargs)
        self.most = most

    def validate(self, value: Any) -> None:
        super().validate(value)
        if len(value) > self.most:
            raise ValidationError(_("Si caricano al massimo %(most)s file per volta.") % {"most": self.most})
