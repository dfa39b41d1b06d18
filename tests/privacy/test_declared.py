"""The declaration of personal fields is whole, and names only what exists."""

from django import forms
from django.apps import apps
from django.db import models
from django.urls import get_resolver

from apps.common.personal import FIELDS, TYPED_IN, Treatment
from apps.privacy.rules.declaring import PARTS, SCOPES
from apps.privacy.services.copies import JOB_SUBJECTS

HOLD_TEXT = (models.CharField, models.TextField, models.JSONField, models.BinaryField, models.FileField)
FOLLOWED_BY_SUBJECT = {
    *("accounts.auditevent", "accounts.keyedrequest", "documents.message"),
    *("forecasts.blob", "jobs.job", "privacy.access"),
}


def columns_that_hold_text():
    for model in apps.get_models():
        if model.__module__.startswith("apps.") and not model._meta.proxy:
            for field in model._meta.fields:
                if isinstance(field, HOLD_TEXT) and not field.choices and field.name != "content_type":
                    yield f"{model._meta.label_lower} {field.name}"


def test_every_text_and_file_is_classified():
    declared = {f"{model} {name}" for model, fields in FIELDS.items() for name in fields}
    missing = sorted(set(columns_that_hold_text()) - declared)
    assert not missing, f"Add each to apps/privacy/rules/declared.py, as erased, kept, copied or impersonal: {missing}"


def test_the_declaration_names_only_what_exists():
    for model, fields in FIELDS.items():
        assert set(fields) <= {field.name for field in apps.get_model(model)._meta.fields}, model
    for parent, parts in PARTS.items():
        assert all(
            apps.get_model(part)._meta.get_field(key).related_model is apps.get_model(parent) for part, key in parts
        )
    for model, path in ({model: scope.site for model, scope in SCOPES.items()} | JOB_SUBJECTS).items():
        assert "site" in str(apps.get_model(model).objects.filter(**{path: 1}).query)


def test_an_erasure_can_reach_every_copy():
    with_copies = {
        model for model, fields in FIELDS.items() if any(each.treatment is Treatment.COPIED for each in fields.values())
    }
    assert with_copies - set(SCOPES) == FOLLOWED_BY_SUBJECT, "give `copied` the path to the model's site"


def subclasses(kind):
    return [kind, *(each for direct in kind.__subclasses__() for each in subclasses(direct))]


def test_each_plain_form_that_is_declared_has_the_field_and_fills_a_personal_one():
    assert get_resolver().url_patterns  # It imports every form.
    known = {form.__name__: form.declared_fields for form in subclasses(forms.Form)}
    wrong = [
        (form, name)
        for (form, name), (model, column) in TYPED_IN.items()
        if name not in known.get(form, ()) or not FIELDS[model][column].is_personal
    ]
    assert wrong == []
