"""The pages of a draft: impianto, radio data, n-plexing, and the last check before submitting."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import Role
from apps.catasto.selectors.radio import resolve
from apps.catasto.views.radio_editor import editor_page
from apps.common.forms import form_page, posted
from apps.common.lists import Badge, Column, list_page
from apps.common.rows import visible
from apps.compliance.errors import InputError
from apps.dossiers import forms
from apps.dossiers.display.dossiers import surroundings_map, with_distances
from apps.dossiers.display.filed_facts import radio_rows
from apps.dossiers.models import Draft
from apps.dossiers.rules.conditions import REQUIREMENTS
from apps.dossiers.rules.procedures import ROUTES, Procedure
from apps.dossiers.selectors.completeness import DraftSection, check_draft
from apps.dossiers.selectors.version_diff import changes, shared_system
from apps.dossiers.selectors.works import as_allowed, current_of
from apps.dossiers.services import drafts
from apps.dossiers.services.drafts import FILERS, PEC_FIELDS
from apps.dossiers.services.filing import submit

LAST = "submit"
HEAVY = (DraftSection.SHARING, DraftSection.PLACES)
"""The steps that a light filing is not taken through."""


def draft_of(request: UserRequest, pk: int) -> Draft:
    """The user's open draft with this id. A closed one answers 409, with the number of its dossier."""
    draft = visible(request, Draft, pk, "dossier", "gestore", "comune", "impianto")
    drafts.require_open(draft)
    return draft


def step_url(draft: Draft, step: str) -> str:
    """The address of one page of a draft."""
    return reverse("dossiers:draft" if step == DraftSection.IMPIANTO else f"dossiers:draft-{step}", args=[draft.pk])


def frame(draft: Draft, step: str) -> dict[str, Any]:
    """What every page of a draft shows: its title and its steps, each with what it lacks."""
    checklist, is_light = check_draft(draft), REQUIREMENTS[draft.procedure].light
    remarked = {each.section for each in (*checklist.missing, *checklist.warnings)}
    steps = [
        {
            "label": _("Allegati") if is_light and section == DraftSection.ATTACHMENTS else section.label,
            "url": step_url(draft, section),
            "current": section == step,
            "missing": [each.message for each in checklist.missing if each.section == section],
            "warnings": [each.message for each in checklist.warnings if each.section == section],
        }
        for section in DraftSection
        if section in {step, *remarked} or not (is_light and section in HEAVY)
    ]
    steps.append({"label": _("Verifica e invio"), "url": step_url(draft, LAST), "current": step == LAST})
    crumbs = [(_("Istanze"), reverse("dossiers:list")), (_("Bozze"), reverse("dossiers:draft-list"))]
    title = f"{draft}: {next(each['label'] for each in steps if each['current'])}"
    context = {"title": title, "draft": draft, "steps": steps, "checklist": checklist, "crumbs": crumbs}
    is_open_choice = not draft.dossier_id and checklist.proposed not in (None, draft.route)
    proposal = checklist.proposed if is_open_choice else None
    return context | {"precedents": checklist.precedents, "proposal": proposal, "is_light": is_light}


def after(request: UserRequest, draft: Draft, step: str, following: str) -> str:
    """Where to go after saving: the `following` step if the user asked for the next, else the same one."""
    return step_url(draft, following if request.POST.get("do") == "next" else step)


@allow(*FILERS)
def draft_list(request: UserRequest) -> HttpResponseBase:
    def purpose(draft: Draft) -> Badge:
        if draft.dossier:
            return Badge(_("Integra %s") % f"{draft.route.the} n. {draft.dossier.reference}", "warning")
        return Badge(_("Impianto già nel catasto") if draft.impianto_id else _("Nuovo impianto"))

    is_arpa = request.user.is_arpa
    of_pec = [
        Column(_("Gestore"), "gestore"),
        Column(_("Ricevuta il"), "received_on"),
        Column(_("Inserita da"), "entered_by"),
    ]
    columns = [
        Column(_("Impianto"), str, link=True, sort="name"),
        Column(_("Comune"), "comune"),
        Column(_("Indirizzo"), "address"),
        Column(_("Procedimento"), "get_procedure_display"),
        Column(_("Tipo"), purpose),
        *(of_pec if is_arpa else []),
        Column(_("Salvata il"), "saved_at", sort="saved_at"),
    ]
    return list_page(
        request,
        Draft.objects.visible_to(request.user).open().select_related("comune", "dossier", "gestore", "entered_by"),
        columns,
        title=_("Bozze di istanza"),
        intro=_("Le pratiche arrivate per PEC e non ancora registrate. I loro termini decorrono già.")
        if is_arpa
        else _("Le bozze le vedono solo gli utenti della tua società: l'agenzia le conosce quando le presenti."),
        empty=_("Nessuna bozza.")
        if is_arpa
        else _("Nessuna bozza. Comincia con «Nuovo impianto» o «Modifica un impianto»."),
        actions=entering_actions() if is_arpa else starting_actions(),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


def starting_actions() -> list[tuple[str, str]]:
    """The (label, URL) pairs with which a gestore starts a draft."""
    return [
        (_("Nuovo impianto"), reverse("dossiers:draft-new")),
        (_("Modifica un impianto"), reverse("dossiers:draft-change")),
        (_("Ponte radio fino a 10 W"), reverse("dossiers:link")),
    ]


def entering_actions() -> list[tuple[str, str]]:
    """The (label, URL) pairs with which the staff enters what came by PEC."""
    return [
        (_("Registra una PEC"), reverse("dossiers:enter")),
        (_("Registra un ponte radio"), reverse("dossiers:link")),
    ]


@allow(Role.GESTORE)
def draft_new(request: UserRequest) -> HttpResponse:
    form = forms.DraftForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: step_url(drafts.save_draft(request.user, form.instance), DraftSection.RADIO),
        success=_("Bozza creata. Puoi lasciarla e riprenderla quando vuoi."),
        template="dossiers/draft/new.html",
        title=_("Nuovo impianto"),
        intro=_("Per creare la bozza basta ciò che sai già: il resto si completa dopo. L'agenzia non vede le bozze."),
        button=_("Crea la bozza"),
        cancel=reverse("dossiers:list"),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


@allow(Role.GESTORE)
def draft_change(request: UserRequest) -> HttpResponse:
    form = forms.ChooseImpiantoForm(**posted(request), initial={"impianto": request.GET.get("impianto")})
    return form_page(
        request,
        form,
        lambda: drafts.start_from_impianto(
            request.user, form.cleaned_data["impianto"], form.cleaned_data["procedure"] or Procedure.ISTANZA
        ),
        title=_("Modifica di un impianto già nel catasto"),
        intro=_(
            "La bozza parte dalla configurazione attuale, che resta in vigore finché non comunichi l'attivazione della "
            "nuova. Per un impianto mai autorizzato parte dalla sua ultima istanza."
        ),
        button=_("Crea la bozza"),
        cancel=reverse("dossiers:list"),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


@allow(*FILERS)
def draft_impianto(request: UserRequest, pk: int) -> HttpResponse:
    draft = draft_of(request, pk)
    chosen = {"procedure": kind} if (kind := request.GET.get("procedure")) in ROUTES else {}
    context = frame(draft, DraftSection.IMPIANTO)
    form = forms.DraftForm(**posted(request), instance=draft, initial=chosen)
    return form_page(
        request,
        form,
        lambda: after(request, drafts.save_draft(request.user, draft), DraftSection.IMPIANTO, DraftSection.RADIO),
        success=_("Bozza salvata."),
        template="dossiers/draft/impianto.html",
        **context,
    )


@allow(*FILERS)
def draft_radio(request: UserRequest, pk: int) -> HttpResponseBase:
    draft = draft_of(request, pk)
    return editor_page(
        request,
        spec=draft.spec,
        version=draft.version,
        gestore=draft.gestore,
        service=draft.service,
        save=lambda spec, version: drafts.save_radio(request.user, draft, spec, version),
        done=step_url(draft, LAST if REQUIREMENTS[draft.procedure].light else DraftSection.SHARING),
        done_label=_("Salva e continua"),
        template="dossiers/draft/radio.html",
        **frame(draft, DraftSection.RADIO),
    )


@allow(*FILERS)
def draft_sharing(request: UserRequest, pk: int) -> HttpResponse:
    draft = draft_of(request, pk)
    form = forms.SharingForm(**posted(request), instance=draft)

    def save() -> str:
        draft.shares_antennas_with_id = form.cleaned_data["system"]
        return after(request, drafts.save_draft(request.user, draft), DraftSection.SHARING, DraftSection.PLACES)

    context = frame(draft, DraftSection.SHARING)
    return form_page(
        request, form, save, success=_("Bozza salvata."), template="dossiers/draft/sharing.html", **context
    )


@allow(*FILERS)
def draft_submit(request: UserRequest, pk: int) -> HttpResponse:
    filed = visible(request, Draft, pk)
    if filed.dossier and not filed.is_open:  # A second click, or the browser's Back button.
        messages.info(request, _("La bozza è già stata presentata."))
        return redirect(filed.dossier)
    draft = draft_of(request, pk)
    initial = {name: getattr(draft, name) for name in ("version", *PEC_FIELDS)}
    form = (forms.TranscriptionForm if request.user.is_arpa else forms.SubmitForm)(**posted(request), initial=initial)
    places, current = list(draft.places.all()), current_of(draft.impianto)
    context = frame(draft, LAST)
    return form_page(
        request,
        form,
        lambda: submit(
            request.user, draft, **{name: given for name, given in form.cleaned_data.items() if name != "declared"}
        ),
        success=_("Integrazioni presentate. La ricevuta è qui sotto, tra i documenti.")
        if draft.dossier_id
        else _("%s presentata. La ricevuta è qui sotto, tra i documenti.") % draft.route.noun,
        template="dossiers/draft/submit.html",
        filing=draft,
        shared_system=shared_system(draft),
        places=with_distances(draft, places),
        features=surroundings_map(draft, places),
        files=draft.attachments.all(),
        before_after=radio_rows(as_allowed(current), resolve(draft.spec)) if current else None,
        changes=changes(draft.dossier.latest_version(), draft) if draft.dossier else None,
        **context,
    )


@allow(Role.GESTORE)
def draft_precheck(request: UserRequest, pk: int) -> HttpResponse:
    draft = draft_of(request, pk)
    context: dict[str, Any] = {"title": _("Verifica preliminare"), "crumbs": [(draft, step_url(draft, LAST))]}
    try:
        context["check"] = drafts.precheck_draft(request.user, draft)
    except InputError as error:
        context["cause"] = str(error)
    return render(request, f"dossiers/draft/precheck{'' if request.htmx else '_page'}.html", context)


@allow(*FILERS, post_only=True)
def draft_delete(request: UserRequest, pk: int) -> HttpResponse:
    drafts.delete_draft(request.user, draft_of(request, pk))
    messages.success(request, _("Bozza eliminata."))
    return redirect("dossiers:draft-list")
