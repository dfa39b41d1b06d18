"""The outbox and its messages."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.common.lists import Column, list_page
from apps.documents import outbox
from apps.documents.filters import MessageFilters
from apps.documents.models import Message


def _message(request: UserRequest, pk: int) -> Message:
    return get_object_or_404(Message.objects.visible_to(request.user).select_related("copy__document"), pk=pk)


@allow(*STAFF)
def message_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Creato il"), "created_at", sort="created_at"),
        Column(_("Oggetto"), "subject", link=True),
        Column(_("Destinatario"), lambda message: message.recipient_name or message.address),
        Column(_("Indirizzo"), "address", export_only=True),
        Column(_("Protocollo"), "protocol_number"),
        Column(_("Data del protocollo"), "protocol_date", export_only=True),
        Column(_("Stato"), "badge", sort="state"),
        Column(_("Accettato dal server il"), "accepted_at", export_only=True),
        Column(_("Notificato il"), "notified_on", export_only=True),
        Column(_("Ultimo errore"), "error", export_only=True),
    ]
    return list_page(
        request,
        Message.objects.visible_to(request.user).defer("text"),
        columns,
        title=_("Posta in uscita"),
        filters=MessageFilters,
        empty=_("Nessun messaggio. Per inviare un documento, aprilo e scegli «Invia»."),
        template="documents/outbox.html",
        has_server=bool(settings.EMAIL_URL),
    )


@allow(*STAFF)
def message_detail(request: UserRequest, pk: int) -> HttpResponse:
    message = _message(request, pk)
    title = _("Invio a %s") % (message.recipient_name or message.address)
    return render(request, "documents/message.html", {"title": title, "mail": message})


@allow(*STAFF, post_only=True)
def message_retry(request: UserRequest, pk: int) -> HttpResponse:
    message = outbox.retry(request.user, _message(request, pk))
    messages.success(request, _("Il messaggio è di nuovo in coda."))
    return redirect(message)


@allow(*STAFF, post_only=True)
def message_cancel(request: UserRequest, pk: int) -> HttpResponse:
    return redirect(outbox.cancel(request.user, _message(request, pk)))
