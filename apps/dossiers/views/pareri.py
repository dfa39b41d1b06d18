"""The technician's desk: the forecast, the drafted parere, and its issue."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, Role
from apps.common.forms import form_page, posted
from apps.documents.services.wording import EDITORS
from apps.documents.views.wording import wording_page
from apps.dossiers import forms
from apps.dossiers.display.working_parere import WorkingParere, working_parere
from apps.dossiers.models import Dossier, ParereDraft, ParereWording
from apps.dossiers.services import pareri
from apps.dossiers.services.review import reassess
from apps.dossiers.views.dossiers import configuration_of, crumbs, dossier_of, tabs
from apps.dossiers.views.steps import step_page
from apps.forecasts.services.assessments import ASSESS, latest_forecast
from apps.jobs.errands import file_answer
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job


@allow(*ARPA)
@follows_jobs(configuration_of)
def parere(request: FollowingRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    job, draft = request.jobs.latest(ASSESS), dossier.parere_draft
    # The page reloads when the job ends, which would lose what was being typed. A text already sent is still saved.
    computing = job is not None and job.is_pending and request.method != "POST"
    forecast = None if computing else latest_forecast(dossier.configuration)
    working = WorkingParere(dossier, draft, forecast) if forecast and draft.is_open else None
    context = {
        **tabs(request.user, dossier, request.path, working.precedents if working else None),
        "forecast": forecast,
        "job": job,
        "draft": draft,
        "issued": dossier.pareri.select_related("document").last(),
        "opinions": dossier.opinions.select_related("body"),
        "may_issue": request.user.role == Role.RESPONSABILE,
    }
    if working is None:
        if request.method == "POST":
            messages.error(
                request, _("Il testo non è stato salvato: il parere è già emesso, o la previsione è da rifare.")
            )
        return render(request, "dossiers/parere.html", context)
    form = forms.ParereForm(**posted(request), instance=ParereDraft.objects.get(pk=draft.pk), working=working)
    was_passed = working.is_passed

    def save() -> ParereDraft:
        # A responsabile's own correction does not take the parere off the list of those to issue.
        form.instance.ready = request.POST.get("do") == "ready" or (was_passed and context["may_issue"])
        saved = pareri.save_parere(request.user, form.instance, form.cleaned_data["forecast"])
        if was_passed and not saved.ready:
            messages.warning(request, _("Testo salvato, e tolto dai pareri da emettere: ripassalo al responsabile."))
        elif saved.ready and not was_passed:
            messages.success(request, _("Testo salvato e passato al responsabile."))
        else:
            messages.success(request, _("Testo salvato."))
        return saved

    return form_page(request, form, save, template="dossiers/parere.html", working=working, **context)


@allow(*ARPA, post_only=True)
def parere_reassess(request: UserRequest, pk: int) -> HttpResponse:
    reassess(request.user, dossier_of(request, pk))
    return redirect("dossiers:parere", pk)


@allow(*ARPA)
def parere_preview(request: UserRequest, pk: int) -> HttpResponseBase:
    copy = {"for_gestore": "copia" in request.GET, "for_publication": "pubblicazione" in request.GET}
    return file_answer(request, pareri.DRAFTING, dossier_of(request, pk), **copy)


@allow(Role.RESPONSABILE)
def parere_issue(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    if not dossier.parere_draft.is_open:
        messages.info(request, _("Non c'è un parere da emettere."))
        return redirect(dossier)
    working = working_parere(dossier)
    seen = {"text_version": working.draft.version, "forecast": working.decisive.pk}
    form = forms.IssueParereForm(**posted(request), initial=seen)
    if not working.needs_acknowledgement:
        del form.fields["conflict_seen"]

    def issue() -> Dossier | Job:
        given = form.cleaned_data
        seen = {"version": given["text_version"], "seen_forecast_id": given["forecast"]}
        issued = pareri.ISSUING.ask(request, dossier, **seen, conflict_seen=given.get("conflict_seen", False))
        if isinstance(issued, Job):
            return issued
        messages.success(request, _("%s emesso, e messo in partenza per il Comune e il gestore.") % issued)
        return dossier

    return form_page(
        request,
        form,
        issue,
        template="dossiers/issue.html",
        title=_("Emetti il parere"),
        dossier=dossier,
        working=working,
        crumbs=crumbs(dossier),
    )


@allow(*ARPA)
def parere_correct(request: UserRequest, pk: int) -> HttpResponse:
    dossier = dossier_of(request, pk)
    return step_page(
        request,
        dossier,
        forms.CorrectionForm,
        pareri.start_correction,
        title=_("Rettifica il parere"),
        intro=_(
            "Un parere emesso non cambia: la rettifica è un nuovo documento, che cita il primo e ne riporta il motivo. "
            "Finché non è emessa, vale il primo."
        ),
        button=_("Prepara la rettifica"),
        done=dossier.parere_draft.get_absolute_url(),
    )


@allow(*ARPA, post_only=True)
def parere_drop_correction(request: UserRequest, pk: int) -> HttpResponse:
    draft = pareri.drop_correction(request.user, dossier_of(request, pk))
    messages.success(request, _("Rettifica abbandonata: resta il parere già emesso."))
    return redirect(draft.dossier)


@allow(*EDITORS)
def parere_wording(request: UserRequest) -> HttpResponse:
    inserted = _("Destinatari, esito, adempimenti ed elenco delle norme sono inseriti dal programma.")
    return wording_page(request, ParereWording, inserted)
