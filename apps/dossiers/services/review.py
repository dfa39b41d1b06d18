"""ARPA's examination of a dossier, and the ASL's advice."""

from collections.abc import Collection

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.accounts.roles import ARPA, Role
from apps.catasto.models import Receptor
from apps.catasto.services.places import find_or_create_receptor
from apps.common.errors import ConflictError
from apps.compliance.errors import InputError
from apps.documents.selectors import addresses
from apps.documents.services import outbox
from apps.documents.services.issuing import atomic_issuing, issue
from apps.dossiers.models import DeclaredPlace, Dossier, Draft, Opinion
from apps.dossiers.models.contents import PlaceContents
from apps.dossiers.pdf.request import request_act
from apps.dossiers.selectors.moves import acts_for_gestore, why_no_request
from apps.dossiers.selectors.site_match import as_receptors
from apps.dossiers.selectors.withheld_words import withheld_words
from apps.dossiers.services.decisions import settle_consent
from apps.dossiers.services.steps import advance, begin, forbid, set_terms, written
from apps.forecasts.services.assessments import request_assessment
from apps.jobs.models import Job

State, Review = Dossier.State, DeclaredPlace.Review


@transaction.atomic
def take_charge(actor: User, dossier: Dossier) -> Dossier:
    """Open the review, or take it over from a colleague."""
    dossier = begin(actor, dossier, ARPA, Dossier.AWAITING_PARERE)
    dossier.assignee = actor
    if dossier.state not in (State.SUBMITTED, State.RESUBMITTED):
        return audit.save(actor, dossier)
    dossier.state = State.UNDER_REVIEW
    return advance(actor, dossier, _("Istruttoria avviata"))


@atomic_issuing
def request_documents(actor: User, dossier: Dossier, text: str) -> Dossier:
    """Issue and send the request for more documents, which opens the draft again. Once only, and within its term."""
    dossier = settle_consent(begin(actor, dossier, ARPA))
    forbid(why_no_request(dossier))
    dossier.request_text = written(text, "text", _("Scrivi che cosa deve integrare il gestore."))
    dossier.state, dossier.assignee = State.DOCUMENTS_REQUESTED, dossier.assignee or actor
    dossier.requested_on = timezone.localdate()
    set_terms(dossier)
    has_login = not acts_for_gestore(actor, dossier)
    dossier.request_document = document = issue(actor, request_act(dossier, has_login=has_login))
    _share_draft(actor, dossier)
    dossier.parere_draft.ready = False
    audit.save(actor, dossier.parere_draft)
    outbox.send_document(actor, document, addresses.usual_recipients(document))
    return advance(actor, dossier, _("Integrazioni richieste"), dossier.request_text, document=document)


def _share_draft(actor: User, dossier: Dossier) -> None:
    """The answer may come by PEC. The draft holds only what was filed, so the staff has it till the gestore edits."""
    Draft.objects.filter(dossier=dossier, entered_by=None).update(entered_by=actor)


@transaction.atomic
def reassess(actor: User, dossier: Dossier) -> Job:
    """Compute the forecast on today's catasto, with the declared places that were not set aside."""
    dossier = begin(actor, dossier, ARPA, Dossier.OPEN_TO_PARERE)
    places = dossier.latest_version().places.exclude(review=Review.SET_ASIDE)
    receptors, waived = as_receptors(places), dossier.parere_draft.waived
    return request_assessment(
        actor, dossier.configuration, receptors=receptors, day=dossier.submitted_on, waived=waived
    )


@transaction.atomic
def review_places(actor: User, dossier: Dossier, place_ids: Collection[int], *, accept: bool) -> int:
    """Make declared places receptors of the catasto, or set them aside. It returns how many changed."""
    dossier = begin(actor, dossier, ARPA)
    chosen = list(DeclaredPlace.objects.filter(filed_in__dossier=dossier, pk__in=place_ids))
    if not chosen or len(chosen) != len(set(place_ids)):
        raise InputError(_("Scegli uno o più luoghi tra quelli dell'istanza."))
    if not accept and (kept := next((each for each in chosen if each.receptor_id), None)):
        raise ConflictError(_("«%s» è già un ricettore del catasto: correggilo o eliminalo lì.") % kept)
    review = Review.ACCEPTED if accept else Review.SET_ASIDE
    changed = [place for place in chosen if place.review != review]
    for place in changed:
        place.review = review
        if accept:
            receptor = Receptor(comune=dossier.comune, **place.values_of(PlaceContents))
            place.receptor = find_or_create_receptor(actor, receptor)
        audit.save(actor, place, str(review.label))
    if changed and dossier.state in Dossier.AWAITING_PARERE:
        reassess(actor, dossier)
    return len(changed)


@transaction.atomic
def add_opinion(actor: User, dossier: Dossier, stance: str, text: str = "") -> Opinion:
    """Record an ASL's advice on a dossier. It may speak again; saying the same twice gives the first."""
    dossier = begin(actor, dossier, [Role.ASL], Dossier.UNDECIDED)
    assert actor.body
    opinion = Opinion(dossier=dossier, body=actor.body, stance=stance, text=text.strip())
    opinion.full_clean()
    if stance != Opinion.Stance.NO_REMARKS and not opinion.text:
        raise ValidationError({"text": _("Scrivi le osservazioni.")})
    last = dossier.opinions.filter(body=actor.body).last()
    if last and (last.stance, last.text) == (opinion.stance, opinion.text):
        return last
    opinion.text_for_gestore = opinion.text and withheld_words(dossier).masked(opinion.text)
    opinion.save()
    title = _("Valutazione della ASL: %s") % opinion.get_stance_display().lower()
    advance(actor, dossier, title, opinion.text_for_gestore, tell_asl=True)
    return opinion
