"""The pages of a draft: impianto, radio data, n-plexing, and the last check before submitting."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import Role
from apps.catasto.views.radio_editor import editor_page
from apps.common.forms import form_page, posted
from apps.common.lists import Badge, Column, list_page
from apps.common.rows import visible
from apps.compliance.errors import InputError
from apps.dossiers import forms
from apps.dossiers.display.dossiers import surroundings_map, with_distances
from apps.dossiers.models import Draft
from apps.dossiers.selectors.completeness import DraftSection, check_draft
from apps.dossiers.selectors.version_diff import changes, shared_system
from apps.dossiers.services import drafts
from apps.dossiers.services.filing import submit

LAST = "submit"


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
    checklist = check_draft(draft)
    steps = [
        {
            "label": section.label,
            "url": step_url(draft, section),
            "current": section == step,
            "missing": [each.message for each in checklist.missing if each.section == section],
            "warnings": [each.message for each in checklist.warnings if each.section == section],
        }
        for section in DraftSection
    ]
    steps.append({"label": _("Verifica e invio"), "url": step_url(draft, LAST), "current": step == LAST})
    crumbs = [(_("Istanze"), reverse("dossiers:list")), (_("Bozze"), reverse("dossiers:draft-list"))]
    title = f"{draft}: {next(each['label'] for each in steps if each['current'])}"
    context = {"title": title, "draft": draft, "steps": steps, "checklist": checklist, "crumbs": crumbs}
    return context | {"precedents": checklist.precedents}


def after(request: UserRequest, draft: Draft, step: str, following: str) -> str:
    """Where to go after saving: the `following` step if the user asked for the next, else the same one."""
    return step_url(draft, following if request.POST.get("do") == "next" else step)


@allow(Role.GESTORE)
def draft_list(request: UserRequest) -> HttpResponseBase:
    def purpose(draft: Draft) -> Badge:
        if draft.dossier:
            return Badge(_("Integra l'istanza n. %s") % draft.dossier.reference, "warning")
        return Badge(_("Impianto già nel catasto") if draft.impianto_id else _("Nuovo impianto"))

    columns = [
        Column(_("Impianto"), str, link=True, sort="name"),
        Column(_("Comune"), "comune"),
        Column(_("Indirizzo"), "address"),
        Column(_("Tipo"), purpose),
        Column(_("Salvata il"), "saved_at", sort="saved_at"),
    ]
    return list_page(
        request,
        Draft.objects.visible_to(request.user).open().select_related("comune", "dossier"),
        columns,
        title=_("Bozze di istanza"),
        intro=_("Le bozze le vedono solo gli utenti della tua società: l'agenzia le conosce quando le presenti."),
        empty=_("Nessuna bozza. Comincia con «Nuovo impianto» o «Modifica un impianto»."),
        actions=starting_actions(),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


def starting_actions() -> list[tuple[str, str]]:
    """The (label, URL) pairs with which a gestore starts a draft."""
    return [
        (_("Nuovo impianto"), reverse("dossiers:draft-new")),
        (_("Modifica un impianto"), reverse("dossiers:draft-change")),
    ]


@allow(Role.GESTORE)
def draft_new(request: UserRequest) -> HttpResponse:
    form = forms.DraftForm(**posted(request))
    return form_page(
        request,
        form,
        lambda: step_url(drafts.save_draft(request.user, form.instance), DraftSection.RADIO),
        success=_("Bozza creata. Puoi lasciarla e riprenderla quando vuoi."),
        template="maps/form_page.html",
        title=_("Istanza per un nuovo impianto"),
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
        lambda: drafts.start_from_impianto(request.user, form.cleaned_data["impianto"]),
        title=_("Istanza per un impianto già nel catasto"),
        intro=_(
            "La bozza parte dalla configurazione attuale, che resta in vigore finché non comunichi l'attivazione della "
            "nuova. Per un impianto mai autorizzato parte dalla sua ultima istanza."
        ),
        button=_("Crea la bozza"),
        cancel=reverse("dossiers:list"),
        crumbs=[(_("Istanze"), reverse("dossiers:list"))],
    )


@allow(Role.GESTORE)
def draft_impianto(request: UserRequest, pk: int) -> HttpResponse:
    draft = draft_of(request, pk)
    context, form = frame(draft, DraftSection.IMPIANTO), forms.DraftForm(**posted(request), instance=draft)
    return form_page(
        request,
        form,
        lambda: after(request, drafts.save_draft(request.user, draft), DraftSection.IMPIANTO, DraftSection.RADIO),
        success=_("Bozza salvata."),
        template="dossiers/draft/impianto.html",
        **context,
    )


@allow(Role.GESTORE)
def draft_radio(request: UserRequest, pk: int) -> HttpResponseBase:
    draft = draft_of(request, pk)
    return editor_page(
        request,
        spec=draft.spec,
        version=draft.version,
        gestore=draft.gestore,
        service=draft.service,
        save=lambda spec, version: drafts.save_radio(request.user, draft, spec, version),
        done=step_url(draft, DraftSection.SHARING),
        done_label=_("Salva e continua"),
        template="dossiers/draft/radio.html",
        **frame(draft, DraftSection.RADIO),
    )


@allow(Role.GESTORE)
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


@allow(Role.GESTORE)
def draft_submit(request: UserRequest, pk: int) -> HttpResponse:
    filed = visible(request, Draft, pk)
    if filed.dossier and not filed.is_open:  # A second click, or the browser's Back button.
        messages.info(request, _("La bozza è già stata presentata."))
        return redirect(filed.dossier)
    draft = draft_of(request, pk)
    form = forms.SubmitForm(**posted(request), initial={"version": draft.version})
    places = list(draft.places.all())
    context = frame(draft, LAST)
    return form_page(
        request,
        form,
        lambda: submit(request.user, draft, form.cleaned_data["version"], form.cleaned_data["note"]),
        success=_("Integrazioni presentate. La ricevuta è qui sotto, tra i documenti.")
        if draft.dossier_id
        else _("Istanza presentata. La ricevuta è qui sotto, tra i documenti."),
        template="dossiers/draft/submit.html",
        filing=draft,
        shared_system=shared_system(draft),
        places=with_distances(draft, places),
        features=surroundings_map(draft, places),
        files=draft.attachments.all(),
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


@allow(Role.GESTORE, post_only=True)
def draft_delete(request: UserRequest, pk: int) -> HttpResponse:
    drafts.delete_draft(request.user, draft_of(request, pk))
    messages.success(request, _("Bozza eliminata."))
    return redirect("dossiers:draft-list")
