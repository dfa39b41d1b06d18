"""The outbox and its messages."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.common.downloads import stored_file_response
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.documents.filters import MessageFilters
from apps.documents.forms import NotificationForm, ProtocolForm, ReceiptForm
from apps.documents.models import MailAccount, Message, Receipt
from apps.documents.services import outbox, receipts


def _message(request: UserRequest, pk: int) -> Message:
    return visible(request, Message, pk, "copy__document")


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
        faulty=MailAccount.objects.faulty(),
    )


@allow(*STAFF, post_only=True)
def accounts_resume(request: UserRequest) -> HttpResponse:
    outbox.resume_accounts(request.user)
    messages.success(request, _("L'accesso alla posta sarà ritentato entro pochi minuti."))
    return redirect("documents:outbox")


@allow(*STAFF)
def message_detail(request: UserRequest, pk: int) -> HttpResponse:
    message = _message(request, pk)
    title = _("Invio a %s") % (message.recipient_name or message.address)
    context = {"title": title, "mail": message, "reads_mailbox": bool(settings.MAILBOX)}
    return render(request, "documents/message.html", context)


@allow(*STAFF, post_only=True)
def message_retry(request: UserRequest, pk: int) -> HttpResponse:
    message = outbox.retry(request.user, _message(request, pk))
    messages.success(request, _("Il messaggio è di nuovo in coda."))
    return redirect(message)


@allow(*STAFF, post_only=True)
def message_cancel(request: UserRequest, pk: int) -> HttpResponse:
    return redirect(outbox.cancel(request.user, _message(request, pk)))


def _frame(message: Message) -> dict[str, Any]:
    url = message.get_absolute_url()
    return {"crumbs": [(_("Posta in uscita"), reverse("documents:outbox")), (str(message), url)], "cancel": url}


@allow(*ARPA)
def message_protocol(request: UserRequest, pk: int) -> HttpResponse:
    message = _message(request, pk)
    form = ProtocolForm(**posted(request), instance=message)
    return form_page(
        request,
        form,
        lambda: outbox.record_protocol(request.user, message, message.protocol_number, message.protocol_date),
        title=_("Registra il protocollo"),
        **_frame(message),
    )


@allow(*ARPA)
def message_notification(request: UserRequest, pk: int) -> HttpResponse:
    message = _message(request, pk)
    form = NotificationForm(**posted(request), initial={"day": message.notified_on})
    return form_page(
        request,
        form,
        lambda: receipts.correct_notification(request.user, message, **form.cleaned_data),
        title=_("Correggi la notifica"),
        intro=_("La correzione resta nel registro delle modifiche, con il suo motivo."),
        **_frame(message),
    )


@allow(*ARPA)
def receipt_upload(request: UserRequest, pk: int) -> HttpResponse:
    message = _message(request, pk)
    form = ReceiptForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: receipts.add_receipt(request.user, message, **form.cleaned_data).message,
        title=_("Carica una ricevuta"),
        intro=_(
            "Di una ricevuta PEC carica il messaggio intero (.eml), che porta la firma del gestore della posta, o il "
            "suo daticert.xml: tipo e data si leggono da soli. Per ogni altro file indicali tu."
        ),
        button=_("Carica la ricevuta"),
        **_frame(message),
    )


@allow(*STAFF)
def receipt_download(request: UserRequest, pk: int) -> HttpResponseBase:
    return stored_file_response(visible(request, Receipt, pk))
