"""Reading the audit trail."""

import json
from typing import Any

from django.apps import apps
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.filters import AuditFilters
from apps.accounts.models import AuditEvent
from apps.accounts.roles import STAFF
from apps.common.lists import Column, list_page
from apps.common.rows import visible


def _options(event: AuditEvent) -> Any:
    """The subject's model options, or None for a model that no longer exists."""
    try:
        return apps.get_model(event.subject_type)._meta
    except LookupError:
        return None


def _kind(event: AuditEvent) -> str:
    return str(getattr(_options(event), "verbose_name", event.subject_type)).capitalize()


def _plain(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


@allow(*STAFF)
def audit_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Quando"), "at", link=lambda event: reverse("accounts:audit", args=[event.pk])),
        Column(_("Utente"), lambda event: event.actor or _("Sistema")),
        Column(_("Azione"), "action"),
        Column(_("Tipo"), _kind),
        Column(_("Oggetto"), "subject_label"),
        Column(_("Modifiche"), lambda event: _plain(event.changes), export_only=True),
    ]
    return list_page(
        request,
        AuditEvent.objects.visible_to(request.user).select_related("actor"),
        columns,
        title=_("Registro delle modifiche"),
        intro=_("Ogni modifica ai dati lascia qui una riga, che nessun utente può cambiare o togliere."),
        empty=_("Non è ancora stato modificato nulla."),
        filters=AuditFilters,
    )


@allow(*STAFF)
def audit_detail(request: UserRequest, pk: int) -> HttpResponse:
    event = visible(request, AuditEvent, pk, "actor")
    options = _options(event)
    fields = {field.name: field for field in (*options.fields, *options.many_to_many)} if options else {}

    def row(name: str, before: Any, after: Any) -> list[Any]:
        field = fields.get(name)
        labels = dict(field.flatchoices) if field else {}
        values = (labels.get(_plain(value), _plain(value)) for value in (before, after))
        return [field.verbose_name if field else name, *values]

    changes = [row(name, *change) for name, change in event.changes.items()]
    details = {name: _plain(value) for name, value in event.details.items()}
    context = {"title": str(event), "event": event, "kind": _kind(event), "changes": changes, "details": details}
    return render(request, "accounts/audit.html", context)
