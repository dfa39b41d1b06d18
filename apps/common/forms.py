"""Forms: how they look, what they may offer, and the one way a page submits one to a service."""

import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import models
from django.forms.renderers import TemplatesSetting
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from apps.common import confirmation, fields, personal
from apps.common.errors import StaleRecordError, message_of
from apps.compliance.errors import InputError

_NAMES_ITS_READERS = re.compile(r"\b(legg(e|ono|eranno)|ved(e|ono))\b")


class BoundField(forms.BoundField):
    """Gives each widget its Bootstrap Italia class, and says who will read a field that can hold personal data."""

    def __init__(self, form: forms.BaseForm, field: forms.Field, name: str) -> None:
        super().__init__(form, field, name)
        declared = personal.behind(form, name)
        if declared and not _NAMES_ITS_READERS.search(str(self.help_text)):
            own, readers = self.help_text, declared.readers.label
            self.help_text = format_html("{} {}", own, readers) if own else readers

    @property
    def lost_files(self) -> str:
        """The names of the files chosen for a form that was refused, which a browser does not send again."""
        if not (isinstance(self.field, forms.FileField) and self.form.errors):
            return ""
        chosen = self.data if isinstance(self.data, list) else [self.data]
        return ", ".join(f"«{each.name}»" for each in chosen if hasattr(each, "name")) or self.awaited_files

    @property
    def awaited_files(self) -> str:
        """The `lost_files` of the last attempt, unless the user has chosen files again or has given them up."""
        data, name = self.form.data, self.html_name
        return "" if self.data or data.get(f"{name}-given-up") else data.get(f"{name}-lost", "")

    def build_widget_attrs(self, attrs: dict[str, Any], widget: Any = None) -> dict[str, Any]:
        widget = widget or self.field.widget
        attrs = super().build_widget_attrs(attrs, widget)
        if not isinstance(widget, forms.CheckboxInput | forms.RadioSelect | forms.HiddenInput):
            own = "form-select" if isinstance(widget, forms.Select) else "form-control"
            attrs["class"] = f"{own} {widget.attrs.get('class', '')}".strip()
        return attrs


class Renderer(TemplatesSetting):
    """Renders every form and field with the project's own templates."""

    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"
    bound_field_class = BoundField


def form_field(model_field: Any, **kwargs: Any) -> Any:
    """The form field for a column, with the project's own widgets."""
    if isinstance(model_field, models.FloatField) and not model_field.choices:
        signed = any(getattr(validator, "limit_value", 0) < 0 for validator in model_field.validators)
        kwargs.setdefault("form_class", fields.SignedNumberField if signed else fields.NumberField)
    elif isinstance(model_field, models.DateTimeField):
        kwargs.setdefault("form_class", fields.DateTimeField)
    elif isinstance(model_field, models.DateField):
        kwargs.setdefault("form_class", fields.DateField)
    elif isinstance(model_field, models.ForeignKey):
        kwargs.setdefault("form_class", fields.LookupField)
    elif isinstance(model_field, models.TextField):
        kwargs.setdefault("widget", forms.Textarea(attrs={"rows": 3}))
    return model_field.formfield(**kwargs)


class Form(forms.Form):
    """A form for one user: each choice among rows offers, and accepts, only those that the user may see."""

    def __init__(self, *args: Any, user: Any, **kwargs: Any) -> None:
        kwargs.setdefault("label_suffix", "")
        super().__init__(*args, **kwargs)
        self.user = user
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = field.queryset.visible_to(user)  # type: ignore[attr-defined]

    def full_clean(self) -> None:
        """An optional file that was lost to an earlier refusal must be chosen again, or given up."""
        super().full_clean()
        optional = (name for name, field in self.fields.items() if isinstance(field, forms.FileField))
        for name in optional if self.is_bound else ():
            if getattr(self[name], "awaited_files", "") and name not in self.errors:
                self.add_error(name, _("Mancano i file che avevi scelto."))


class _RecordFormMetaclass(forms.models.ModelFormMetaclass):
    def __new__(mcs, name: str, bases: tuple[type, ...], attrs: dict[str, Any]) -> Any:
        if "Meta" in attrs:
            attrs["Meta"].formfield_callback = form_field
        return super().__new__(mcs, name, bases, attrs)


class RecordForm(Form, forms.ModelForm[Any], metaclass=_RecordFormMetaclass):
    """A form that fills `instance` for a service to save, with the version that the user was looking at."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput, initial=self.instance.version)

    def clean_version(self) -> int:
        self.instance.version = self.cleaned_data["version"]
        return int(self.instance.version)


def posted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that make a `Form` for this request: `SiteForm(**posted(request), instance=site)`."""
    bound = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
    return {**bound, "user": request.user}


def way_back(request: HttpRequest, default: str) -> str:
    """The page of this application that `?next=` names, or else `default`."""
    target = request.GET.get("next", "")
    return target if target.startswith("/") and url_has_allowed_host_and_scheme(target, None) else default


def show_error(form: forms.BaseForm, error: InputError | ValidationError) -> None:
    """Put a service's refusal on the form, which keeps what was typed."""
    if isinstance(error, ValidationError) and hasattr(error, "error_dict"):
        for name, errors in error.message_dict.items():
            shown = name in form.fields and not form[name].is_hidden
            form.add_error(name if shown else NON_FIELD_ERRORS, ValidationError(errors))
    else:
        form.add_error(None, message_of(error))
    form.asks_confirmation = confirmation.was_asked()  # type: ignore[attr-defined]
    if isinstance(error, StaleRecordError) and "version" in form.fields:
        # The user has now been told what changed, so saving again is a choice.
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data[form.add_prefix("version")] = str(error.version)


def lookup_response(request: HttpRequest, form: forms.BaseForm) -> JsonResponse | None:
    """The answer to a `LookupField`'s search box, if that is what the request is."""
    name = request.GET.get("lookup")
    if name is None:
        return None
    field: Any = next((bound.field for bound in form if bound.html_name == name), None)
    if not isinstance(getattr(field, "widget", None), fields.LookupSelect):
        raise Http404
    found = field.queryset.search(request.GET.get("q", ""))[: fields.LOOKUP_OPTIONS]
    return JsonResponse({"options": [[row.pk, str(field.label_from_instance(row))] for row in found]})


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    submit: Callable[[], Any],
    *,
    success: str = "",
    template: str = "form_page.html",
    **context: Any,
) -> HttpResponse:
    """Show `form`; once it is valid, call `submit` and go to what it returns (a model, a URL or a response).

    The default template takes `title`, and optionally `intro`, `button`, `danger`, `cancel` (a URL) and `crumbs`.
    With `issues`, its button first asks whether to issue a numbered act.
    """
    if found := lookup_response(request, form):
        return found
    if form.is_valid():
        try:
            target = submit()
        except (InputError, ValidationError) as error:
            show_error(form, error)
        else:
            if success:
                messages.success(request, success)
            return target if isinstance(target, HttpResponse) else redirect(target)
    return render(request, template, {"form": form, **context})


def delete_page(
    request: HttpRequest, row: Any, delete: Callable[[Any, Any], None], *, then: str, intro: str, **context: Any
) -> HttpResponse:
    """The page that asks before deleting `row`, calls the service `delete`, and goes to `then`.

    Cancelling leads to the last crumb, by default the row.
    """

    def submit() -> str:
        delete(request.user, row)
        return then

    if "crumbs" not in context:
        context["crumbs"] = [(row, row.get_absolute_url())]
    context.setdefault("cancel", context["crumbs"][-1][1])
    return form_page(
        request,
        Form(**posted(request)),
        submit,
        success=_("«%(row)s»: eliminazione eseguita.") % {"row": row},
        title=_("Eliminare «%(row)s»?") % {"row": row},
        intro=intro,
        button=_("Elimina"),
        danger=True,
        **context,
    )
