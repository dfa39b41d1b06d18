"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.accounts.roles import Role
from apps.common.lists import Badge
from apps.common.panels import Line, Panel, panel
from apps.documents.display.standing import standing, with_standing
from apps.documents.models import Document, MailAccount, Message
from apps.documents.pdf import seal


def _document_line(document: Any) -> Line:
    return Line(str(document), document.get_absolute_url(), document.subject, standing(document))


def _message_line(message: Message) -> Line:
    return Line(str(message), message.get_absolute_url(), message.error, message.badge)


def _account_line(account: MailAccount) -> Line:
    badge = Badge(_("Accesso sospeso"), "bad") if account.stopped else Badge(_("Si ritenta"), "warning")
    return Line(str(account), reverse("documents:outbox"), account.fault, badge)


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels: a faulty seal for an administrator, failed mail for staff, new documents for others."""
    if user.role == Role.ADMINISTRATOR and (trouble := seal.trouble()):
        yield Panel(_("Sigillo"), [Line(_("Avvisa chi gestisce il server"), reverse("overview:guide"), trouble)], 1)
    if user.is_agency_staff:
        if faulty := MailAccount.objects.faulty():
            yield Panel(_("Posta ferma"), [_account_line(each) for each in faulty], len(faulty))
        troubled = Message.objects.visible_to(user).troubled()
        more_url = reverse("documents:outbox") + "?troubled=true"
        yield panel(_("Invii non riusciti"), troubled, _message_line, more_url=more_url)
    else:
        documents = with_standing(Document.objects.visible_to(user), user)
        yield panel(_("Ultimi documenti"), documents, _document_line, more_url=reverse("documents:list"))


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panel of the documents issued about a site that `user` may see."""
    documents = with_standing(Document.objects.visible_to(user).filter(site_id=site_id), user)
    yield panel(
        _("Documenti emessi"), documents, _document_line, more_url=f"{reverse('documents:list')}?site={site_id}"
    )
