"""The page on which the agency rewords a kind of act."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest
from apps.common.forms import form_page, posted
from apps.documents.forms import WordingForm
from apps.documents.models.wording import AgencyWording
from apps.documents.services.wording import reword


def wording_page(request: UserRequest, kind: type[AgencyWording], inserted: str) -> HttpResponse:
    """The form of every section. `inserted` is a sentence on what the product adds whatever the wording."""
    current = kind.current()
    form = WordingForm(**posted(request), wording=current)

    def submit() -> str:
        texts = dict(form.cleaned_data)
        version = texts.pop("version")
        reword(request.user, kind, texts, version)
        return request.path

    return form_page(
        request,
        form,
        submit,
        success=_("Testi salvati. Valgono per le bozze e per i prossimi atti; quelli già emessi non cambiano."),
        template="documents/wording.html",
        title=str(current),
        inserted=inserted,
        placeholders=[(f"{{{name}}}", meaning) for name, meaning in kind.phrasebook.placeholders.items()],
    )
