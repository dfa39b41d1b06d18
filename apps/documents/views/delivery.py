"""Sending a document, or recording that it was handed over."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA
from apps.common.forms import form_page, posted, way_back
from apps.documents.forms import HandoverForm, SendForm
from apps.documents.models import Message
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.documents.views.documents import visible_document


@allow(*ARPA)
def document_send(request: UserRequest, pk: int) -> HttpResponse:
    document = visible_document(request, pk)
    done = way_back(request, document.get_absolute_url())
    form = SendForm(**posted(request), document=document, suggested=addresses.usual_recipients(document))

    def submit() -> str:
        queued = outbox.send_document(request.user, document, **form.cleaned_data)
        if failed := [message.recipient_name for message in queued if message.state == Message.State.FAILED]:
            messages.error(request, _("Non inviato, perché manca la PEC: %s.") % ", ".join(failed))
        if skipped := len(form.cleaned_data["recipients"]) - len(queued):
            messages.info(request, _("Destinatari saltati, perché l'invio è già fatto o in corso: %s.") % skipped)
        if count := len(queued) - len(failed):
            if settings.EMAIL_URL:
                messages.success(request, _("Messaggi messi in coda per l'invio: %s.") % count)
            else:
                text = _("Manca un server di posta: i messaggi (%s) sono salvati in una cartella e non sono inviati.")
                messages.warning(request, text % count)
        return done

    return form_page(
        request,
        form,
        submit,
        template="documents/send.html",
        title=_("Invia: %s") % document,
        crumbs=[(str(document), document.get_absolute_url())],
        button=_("Invia"),
        cancel=done,
        document=document,
        has_server=bool(settings.EMAIL_URL),
    )


@allow(*ARPA)
def document_handover(request: UserRequest, pk: int) -> HttpResponse:
    document = visible_document(request, pk)
    form = HandoverForm(**posted(request), document=document, initial={"day": timezone.localdate()})
    done = way_back(request, document.get_absolute_url())

    def submit() -> str:
        outbox.record_handover(request.user, document, **form.cleaned_data)
        return done

    return form_page(
        request,
        form,
        submit,
        success=_("La notifica è registrata."),
        title=_("Registra una notifica"),
        intro=_("Per un documento consegnato senza questa applicazione. A un gestore va consegnata solo la sua copia."),
        crumbs=[(str(document), document.get_absolute_url())],
        button=_("Registra la notifica"),
        cancel=done,
    )
