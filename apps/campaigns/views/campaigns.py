"""The list of campaigns, and a campaign's own page."""

from collections import Counter
from datetime import timedelta
from itertools import zip_longest

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.campaigns.filters import CampaignFilters
from apps.campaigns.forms.records import CampaignForm
from apps.campaigns.models import Campaign
from apps.campaigns.panels import state_badge
from apps.campaigns.rules.findings import judge_point
from apps.campaigns.selectors.catasto_matches import Standing, match_carriers
from apps.campaigns.selectors.inputs import gather
from apps.campaigns.selectors.staleness import describes
from apps.campaigns.services import campaigns as services
from apps.campaigns.services.evaluations import EVALUATE
from apps.campaigns.services.logs import IMPORT, IMPORT_PERIOD
from apps.campaigns.views.common import campaign_of, crumbs
from apps.common.forms import Form, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import chosen_id
from apps.compliance.law.rounding import printed_index
from apps.jobs.following import FollowingRequest, PageJobs, follows_jobs
from apps.jobs.models import Job

FAILURES_SHOWN_FOR = timedelta(minutes=30)
EVALUATIONS_SHOWN = 10


def _index(campaign: Campaign) -> object:
    index = campaign.evaluation.index if campaign.evaluation else None
    return None if index is None else printed_index(index)


@allow(*STAFF)
def campaign_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Campagna"), str, link=True, sort="site__name"),
        Column(_("Data"), "day", sort="day"),
        Column(_("Sito"), "site.name", export_only=True),
        Column(_("Comune"), "site.comune.name", sort="site__comune__name"),
        Column(_("Motivo"), "get_purpose_display"),
        Column(_("Esito"), state_badge, sort="evaluation__verdict"),
        Column(_("Indice"), _index, sort="evaluation__index", numeric=True),
        Column(_("Campo massimo (V/m)"), "evaluation.max_e_vm", sort="evaluation__max_e_vm", numeric=True, decimals=2),
        Column(_("Regime"), "evaluation.regime_id", export_only=True),
        Column(_("Pubblicata"), "published", export_only=True),
    ]
    return list_page(
        request,
        Campaign.objects.visible_to(request.user).for_lists(),
        columns,
        title=_("Campagne di misura"),
        empty=_("Nessuna campagna. Un tecnico crea la prima con «Nuova campagna»."),
        filters=CampaignFilters,
        template="campaigns/list.html",
    )


def _imports_to_show(jobs: PageJobs) -> list[Job]:
    since = timezone.now() - FAILURES_SHOWN_FOR

    def failed_lately(job: Job) -> bool:
        return job.state == Job.State.FAILED and job.finished_at is not None and job.finished_at >= since

    imports = (job for job in reversed(jobs.newest_first) if job.kind in (IMPORT, IMPORT_PERIOD))
    return [job for job in imports if job.is_pending or failed_lately(job)]


@allow(*STAFF)
@follows_jobs(lambda pk: Campaign(pk=pk))
def campaign_detail(request: FollowingRequest, pk: int) -> HttpResponse:
    job, imports = request.jobs.latest(EVALUATE), _imports_to_show(request.jobs)
    campaign = campaign_of(request, pk)
    inputs, latest = gather(campaign), campaign.evaluation
    standings = Counter(match.standing for match in match_carriers(campaign))
    failed_last = job and job.state == Job.State.FAILED and not (latest and latest.created_at > job.created_at)
    context = {
        "title": str(campaign),
        "crumbs": crumbs(),
        "campaign": campaign,
        "inputs": inputs,
        "points": [(point, judge_point(inputs, point)) for point in inputs.points],
        "sources": list(
            zip_longest(inputs.sources, campaign.sources.values_list("pk", flat=True)[: len(inputs.sources)])
        ),
        "has_readings": bool(inputs.evidence.logs) or any(each.broadband or each.narrowband for each in inputs.points),
        "has_carriers": bool(standings),
        "undeclared": standings[Standing.UNDECLARED],
        "to_confirm": standings[Standing.PROPOSED] + standings[Standing.AMBIGUOUS],
        "evaluation": latest,
        "stale": latest and not describes(latest, campaign, inputs),
        "evaluations": campaign.evaluations.for_lists().select_related("created_by")[:EVALUATIONS_SHOWN],
        "job": job if job and (job.is_pending or failed_last) else None,
        "imports": imports,
    }
    return render(request, "campaigns/campaign.html", context)


@allow(*ARPA)
def campaign_create(request: UserRequest) -> HttpResponse:
    initial = {"site": chosen_id(request, "site"), "day": timezone.localdate(), "technicians": [request.user.pk]}
    form = CampaignForm(**posted(request), initial=initial)

    def submit() -> Campaign:
        data = form.cleaned_data
        return services.create_campaign(
            request.user, form.instance, technicians=data["technicians"], instruments=data["instruments"]
        )

    return form_page(
        request,
        form,
        submit,
        success=_("Campagna creata. Controlla lo stato di esercizio, poi aggiungi i punti."),
        template="campaigns/form.html",
        title=_("Nuova campagna"),
        button=_("Crea la campagna"),
        crumbs=crumbs(),
        cancel=reverse("campaigns:list"),
    )


@allow(*ARPA)
def campaign_edit(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    trail = crumbs(campaign)
    form = CampaignForm(**posted(request), instance=campaign)

    def submit() -> Campaign:
        data = form.cleaned_data
        return services.update_campaign(
            request.user, campaign, technicians=data["technicians"], instruments=data["instruments"]
        )

    return form_page(
        request,
        form,
        submit,
        success=_("Campagna salvata."),
        template="campaigns/form.html",
        title=_("Dati della campagna"),
        crumbs=trail,
        cancel=campaign.get_absolute_url(),
        delete_url=None if campaign.evaluation_id else reverse("campaigns:delete", args=[pk]),
    )


@allow(*ARPA)
def campaign_delete(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)

    def submit() -> str:
        services.delete_campaign(request.user, campaign)
        return reverse("campaigns:list")

    return form_page(
        request,
        Form(**posted(request)),
        submit,
        success=_("Campagna eliminata."),
        title=_("Eliminare la campagna?"),
        intro=_("«%(name)s» sarà eliminata con tutti i suoi punti e le sue misure.") % {"name": campaign},
        button=_("Elimina la campagna"),
        danger=True,
        crumbs=crumbs(campaign),
        cancel=campaign.get_absolute_url(),
    )


@allow(*ARPA, post_only=True)
def campaign_publish(request: UserRequest, pk: int) -> HttpResponse:
    campaign = services.set_published(request.user, campaign_of(request, pk), request.POST.get("published") == "true")
    messages.success(request, _("Campagna pubblicata.") if campaign.published else _("La campagna non è pubblicata."))
    return redirect(campaign)
