"""The issued files that carry personal data."""

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.common.lists import Badge, Column, list_page
from apps.privacy.display.contents import carried_by
from apps.privacy.filters import FileReviewFilters
from apps.privacy.models import FileReview
from apps.privacy.selectors import issued_files
from apps.privacy.services.reviewing import request_review


def _warning(review: FileReview) -> Badge | None:
    if review.overshared:
        return Badge(_("In mano a un gestore"), "bad")
    return Badge(_("Dati nascosti nell'allegato"), "warning") if review.hidden else None


@allow(*STAFF)
def file_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Documento"), "copy.document", link=lambda review: review.copy.document.get_absolute_url()),
        Column(_("Copia"), lambda review: review.copy.gestore or _("Integrale")),
        Column(_("Che cosa contiene"), carried_by),
        Column(_("Attenzione"), _warning),
    ]
    reviews = FileReview.objects.visible_to(request.user).filter(carries=True)
    return list_page(
        request,
        reviews.select_related("copy__document", "copy__gestore"),
        columns,
        title=_("File emessi con dati personali"),
        empty=_("Nei file esaminati non sono stati trovati dati personali."),
        filters=FileReviewFilters,
        template="privacy/files.html",
        unreviewed=issued_files.unreviewed().count(),
    )


@allow(*STAFF, post_only=True)
def file_review(request: UserRequest) -> HttpResponse:
    return redirect(request_review(request.user))
