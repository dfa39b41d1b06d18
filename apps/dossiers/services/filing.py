"""Submission: a draft becomes a frozen version, a receipt, a proposed configuration and a forecast."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.models import User
from apps.catasto.forms.positions import POSITION_FIELDS
from apps.catasto.models import Configuration, Impianto, Site
from apps.catasto.services.configurations import discard_configuration, propose_configuration
from apps.catasto.services.impianti import save_impianto
from apps.catasto.services.places import find_or_create_site, save_site
from apps.catasto.services.radio import store_spec
from apps.common.errors import StaleRecordError
from apps.compliance.errors import InputError
from apps.documents.services.issuing import issue
from apps.documents.services.outbox import send_document
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Draft, ParereDraft, Version
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents
from apps.dossiers.pdf.receipt import receipt_act
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.selectors.site_match import as_receptors, follows_draft, is_built, site_of, spec_at
from apps.dossiers.selectors.version_diff import changes, shared_system
from apps.dossiers.services.decisions import settle_consent
from apps.dossiers.services.drafts import opened, pin_to_site, touch
from apps.dossiers.services.steps import advance, require_state, set_terms, terms_in_force
from apps.dossiers.services.surroundings import identity
from apps.forecasts.services.assessments import request_assessment

State = Dossier.State


@transaction.atomic
def submit(actor: User, draft: Draft, version: int, note: str = "") -> Dossier:
    """File the draft at the `version` that its author saw: as a new dossier, or as the answer to ARPA's request."""
    draft = opened(actor, draft)
    if draft.version != version:
        message = _("La bozza è stata modificata dopo che l'hai controllata: rileggila, poi presentala.")
        raise StaleRecordError(message, draft.version)
    dossier = settle_consent(audit.locked(draft.dossier)) if draft.dossier else None
    if dossier:
        require_state(dossier, [State.DOCUMENTS_REQUESTED])
    if draft.impianto:
        audit.locked(draft.impianto)
    pin_to_site(draft)
    checklist = check_draft(draft, filing=True)
    if not checklist.complete:
        raise InputError("\n".join([_("L'istanza non è completa."), *(each.message for each in checklist.missing)]))

    previous = dossier.latest_version() if dossier else None
    changed = changes(previous, draft) if previous else []
    if previous and not changed and not note.strip():
        raise InputError(_("Non hai cambiato nulla: modifica la bozza, oppure scrivi la tua risposta nella nota."))
    if dossier:
        discard_configuration(actor, dossier.configuration)
    shared = shared_system(draft)
    configuration = _propose(actor, draft)
    dossier = _resubmitted(dossier) if dossier else _new_dossier(draft, configuration)
    dossier.configuration, dossier.name = configuration, draft.name
    set_terms(dossier)

    filed = Version(
        dossier=dossier,
        number=previous.number + 1 if previous else 1,
        submitted_at=timezone.now(),
        submitted_by=actor,
        configuration=configuration,
        shared_system=shared,
        warnings=[each.message for each in checklist.warnings],
        **draft.values_of(Contents),
    )
    places = _places(draft, filed, previous)
    files = [Attachment(filed_in=filed, **row.values_of(AttachmentContents)) for row in draft.attachments.all()]
    filed.receipt = issue(actor, receipt_act(filed, places, files, changed, note.strip()))
    filed.save()
    DeclaredPlace.objects.bulk_create(places)
    Attachment.objects.bulk_create(files)

    draft.dossier, draft.impianto = dossier, configuration.impianto
    touch(actor, draft)
    title = _("Integrazioni presentate") if previous else _("Istanza presentata")
    advance(actor, dossier, title, note.strip(), document=filed.receipt, tell_asl=True)
    send_document(None, filed.receipt, [dossier.gestore])
    replaces = previous.configuration if previous else None
    request_assessment(
        actor, configuration, receptors=as_receptors(places), day=dossier.submitted_on, replaces=replaces
    )
    return settle_consent(dossier)  # A notice takes effect as it is filed, and a late entry may be past its terms.


def _site(actor: User, draft: Draft) -> Site:
    """A site that others share is the catasto's: a draft only gives it the altitude that it lacks."""
    declared = {name: getattr(draft, name) for name in (*POSITION_FIELDS, "comune", "address", "ground_altitude_m")}
    declared["name"] = draft.address[:200]
    site = site_of(draft) or find_or_create_site(actor, Site(**declared))
    if follows_draft(site, draft, filing=True):
        for name, value in declared.items():
            setattr(site, name, value)
        return save_site(None, site)
    if site.ground_altitude_m is None and draft.ground_altitude_m is not None:
        site.ground_altitude_m = draft.ground_altitude_m
        audit.save(actor, site, _("Quota del suolo da un'istanza"))
    return site


def _propose(actor: User, draft: Draft) -> Configuration:
    """A built impianto keeps its name until the change goes on air."""
    site = _site(actor, draft)
    impianto = draft.impianto or Impianto(gestore=draft.gestore)
    if not is_built(draft.impianto):
        impianto.site, impianto.name, impianto.code, impianto.service = site, draft.name, draft.code, draft.service
    impianto.service = impianto.service or draft.service
    save_impianto(actor, impianto)
    configuration = propose_configuration(actor, impianto, shares_antennas_with=draft.shares_antennas_with)
    return store_spec(actor, configuration, spec_at(site, draft), freeze=True)


def _new_dossier(draft: Draft, configuration: Configuration) -> Dossier:
    assert draft.comune
    today, impianto = timezone.localdate(), configuration.impianto
    on_air = impianto.configurations.filter(state=Configuration.State.ACTIVE).exists()
    dossier = Dossier.objects.create(
        kind=Dossier.Kind.CHANGE if on_air else Dossier.Kind.NEW,
        name=draft.name,
        gestore=draft.gestore,
        comune=draft.comune,
        impianto=impianto,
        configuration=configuration,
        submitted_on=today,
        received_on=today,
        procedure=draft.procedure,
        **terms_in_force(draft.procedure, draft.comune),
    )
    dossier.reference = f"{dossier.pk}/{today.year}"
    ParereDraft.objects.create(dossier=dossier)
    return dossier


def _resubmitted(dossier: Dossier) -> Dossier:
    dossier.state, dossier.resubmitted_on = State.RESUBMITTED, timezone.localdate()
    return dossier


def _places(draft: Draft, filed: Version, previous: Version | None) -> list[DeclaredPlace]:
    """A place that ARPA accepted and that has not changed stays accepted."""
    accepted = previous.places.filter(review=DeclaredPlace.Review.ACCEPTED) if previous else []
    reviews = {identity(each): {"review": each.review, "receptor_id": each.receptor_id} for each in accepted}
    return [
        DeclaredPlace(filed_in=filed, **row.values_of(PlaceContents), **reviews.get(identity(row), {}))
        for row in draft.places.all()
    ]
