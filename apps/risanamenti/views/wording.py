"""Editing the order's prose."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.documents.services.wording import EDITORS
from apps.documents.views.wording import wording_page
from apps.risanamenti.models import Wording


@allow(*EDITORS)
def wording(request: UserRequest) -> HttpResponse:
    inserted = _("Superamenti, norme, destinatari e tabella delle riduzioni sono inseriti dal programma.")
    return wording_page(request, Wording, inserted)
