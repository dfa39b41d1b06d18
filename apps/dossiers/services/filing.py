"""Submission: a draft becomes a frozen version, a receipt, a proposed configuration and a forecast."""

from datetime import date

from django.core.exceptions import ValidationError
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
from apps.dossiers.display.filed_facts import transcription_text
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Draft, ParereDraft, Triage, Version
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents
from apps.dossiers.pdf.receipt import receipt_act
from apps.dossiers.rules.conditions import OWN_FIELDS, REQUIREMENTS
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.completeness import check_draft
from apps.dossiers.selectors.joint_filings import partners
from apps.dossiers.selectors.site_match import as_receptors, follows_draft, is_built, site_of, spec_at
from apps.dossiers.selectors.version_diff import changes, shared_system
from apps.dossiers.selectors.works import as_allowed, current_of
from apps.dossiers.services.decisions import follow_period, settle_consent
from apps.dossiers.services.drafts import PEC_FIELDS, check_dates, opened, pin_to_site, touch
from apps.dossiers.services.steps import advance, require_state, set_terms, terms_in_force
from apps.dossiers.services.surroundings import identity
from apps.forecasts.services.assessments import request_assessment
from apps.formats.values.dates import format_date

State = Dossier.State


@transaction.atomic
def submit(
    actor: User,
    draft: Draft,
    version: int,
    note: str = "",
    filed_on: date | None = None,
    received_on: date | None = None,
    protocol: str = "",
) -> Dossier:
    """File the draft at the `version` that its author saw: as a new dossier, or as the answer to ARPA's request.

    The staff may give the dates and the protocol number of the PEC, in place of those in the draft.
    """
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
    _date(actor, draft, filed_on, received_on, protocol)
    checklist = check_draft(draft, filing=True)
    if not checklist.complete:
        raise InputError("\n".join([_("L'istanza non è completa."), *(each.message for each in checklist.missing)]))

    previous = dossier.latest_version() if dossier else None
    changed = changes(previous, draft) if previous else []
    if previous and not changed and not note.strip():
        raise InputError(_("Non hai cambiato nulla: modifica la bozza, oppure scrivi la tua risposta nella nota."))
    if dossier:
        discard_configuration(actor, dossier.configuration)
    shared, current = shared_system(draft), current_of(draft.impianto)
    before = as_allowed(current).to_json() if current else {}
    configuration = _propose(actor, draft)
    dossier = _resubmitted(dossier, draft) if dossier else _new_dossier(draft, configuration)
    dossier.configuration, dossier.name = configuration, draft.name
    needed = checklist.proposed.procedure if checklist.proposed else Procedure.ISTANZA
    dossier.needed_procedure = needed if checklist.unmet else ""
    set_terms(dossier)

    filed = Version(
        dossier=dossier,
        number=previous.number + 1 if previous else 1,
        submitted_at=timezone.now(),
        submitted_by=actor,
        configuration=configuration,
        shared_system=shared,
        warnings=[each.message for each in checklist.warnings],
        transcribed=actor.is_arpa,
        unmet=checklist.unmet,
        before=before,
        **draft.values_of(Contents) | dict.fromkeys(set(OWN_FIELDS) - set(REQUIREMENTS[draft.procedure].asks)),
    )
    places = _places(draft, filed, previous)
    files = [Attachment(filed_in=filed, **row.values_of(AttachmentContents)) for row in draft.attachments.all()]
    filed.receipt = issue(actor, receipt_act(filed, places, files, changed, note.strip()))
    filed.save()
    DeclaredPlace.objects.bulk_create(places)
    Attachment.objects.bulk_create(files)

    draft.dossier, draft.impianto = dossier, configuration.impianto
    draft.filed_on, draft.received_on, draft.protocol = None, None, ""  # An answer has its own.
    touch(actor, draft)
    title = _("Integrazioni presentate") if previous else _("%s presentata") % dossier.route.noun
    told = "\n".join(filter(None, [transcription_text(filed), note.strip()]))
    advance(actor, dossier, title, told, document=filed.receipt, tell_asl=not dossier.route.is_notice)
    if dossier.gestore.pec or not filed.transcribed:
        send_document(None, filed.receipt, [dossier.gestore])
    replaces = previous.configuration if previous else None
    request_assessment(
        actor, configuration, receptors=as_receptors(places), day=dossier.submitted_on, replaces=replaces
    )
    for partner in partners(dossier) if filed.joint_code else ():
        if partner.state in Dossier.AWAITING_PARERE:  # From now on each is judged with the other.
            _reassess(partner)
    # A notice takes effect as it is filed, and a late entry may be past its terms or its last day.
    return follow_period(settle_consent(dossier))


def _date(actor: User, draft: Draft, filed_on: date | None, received_on: date | None, protocol: str) -> None:
    """Give the draft the dates of this filing: today's for a gestore. The staff's one date stands for both."""
    for name, value in zip(PEC_FIELDS, (filed_on, received_on, protocol.strip()), strict=True):
        setattr(draft, name, value or getattr(draft, name))
    check_dates(actor, draft)
    draft.filed_on = draft.filed_on or draft.received_on or timezone.localdate()
    draft.received_on = draft.received_on or draft.filed_on
    if draft.dossier and draft.dossier.requested_on and draft.filed_on < draft.dossier.requested_on:
        message = _("Le integrazioni sono state chieste il %s: la data precede la richiesta.")
        raise ValidationError({"filed_on": message % format_date(draft.dossier.requested_on)})


def _reassess(dossier: Dossier) -> None:
    places = dossier.latest_version().places.exclude(review=DeclaredPlace.Review.SET_ASIDE)
    request_assessment(None, dossier.configuration, receptors=as_receptors(places), day=dossier.submitted_on)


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
    assert draft.comune and draft.filed_on and draft.received_on
    impianto = configuration.impianto
    on_air = impianto.configurations.filter(state=Configuration.State.ACTIVE).exists()
    dossier = Dossier.objects.create(
        kind=Dossier.Kind.CHANGE if on_air else Dossier.Kind.NEW,
        name=draft.name,
        gestore=draft.gestore,
        comune=draft.comune,
        impianto=impianto,
        configuration=configuration,
        submitted_on=draft.filed_on,
        received_on=draft.received_on,
        procedure=draft.procedure,
        **terms_in_force(draft.procedure, draft.comune),
    )
    dossier.reference = f"{dossier.pk}/{timezone.localdate().year}"
    ParereDraft.objects.create(dossier=dossier)
    if dossier.route.is_notice:
        Triage.objects.create(dossier=dossier)
    return dossier


def _resubmitted(dossier: Dossier, draft: Draft) -> Dossier:
    dossier.state, dossier.resubmitted_on = State.RESUBMITTED, draft.received_on
    return dossier


def _places(draft: Draft, filed: Version, previous: Version | None) -> list[DeclaredPlace]:
    """A place that ARPA accepted and that has not changed stays accepted."""
    accepted = previous.places.filter(review=DeclaredPlace.Review.ACCEPTED) if previous else []
    reviews = {identity(each): {"review": each.review, "receptor_id": each.receptor_id} for each in accepted}
    return [
        DeclaredPlace(filed_in=filed, **row.values_of(PlaceContents), **reviews.get(identity(row), {}))
        for row in draft.places.all()
    ]
