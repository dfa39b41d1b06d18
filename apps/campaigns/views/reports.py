"""Preparing and issuing a campaign's rapporto di misura."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow, require
from apps.accounts.roles import ARPA, Role
from apps.campaigns.forms.reports import ReportForm
from apps.campaigns.models import Campaign
from apps.campaigns.pdf.rapporto import named_flags, plain_summary
from apps.campaigns.services import reports as services
from apps.campaigns.views.common import campaign_of, crumbs
from apps.common.forms import form_page, posted
from apps.common.rows import visible
from apps.jobs.errands import file_answer
from apps.jobs.models import Job

TEMPLATE = "campaigns/survey/report.html"


@allow(*ARPA)
def report_page(request: UserRequest, pk: int) -> HttpResponse:
    campaign = campaign_of(request, pk)
    evaluation, standing = campaign.evaluation, services.standing_document(campaign)
    context = {
        "title": _("Rapporto di misura"),
        "crumbs": crumbs(campaign),
        "campaign": campaign,
        "reports": campaign.reports.select_related("document"),
        "standing": standing,
        "obstacle": services.obstacle(campaign),
    }
    if evaluation is None:
        return render(request, TEMPLATE, context)
    draft, flags = services.draft_of(campaign), named_flags(evaluation.inputs)
    form = ReportForm(
        **posted(request),
        instance=draft,
        initial={"evaluation_id": evaluation.pk, "replaces_id": standing and standing.pk},
        flagged=bool(flags),
        correcting=standing is not None,
    )
    if form.is_bound and draft.pk and "version" not in form.data:
        form.data = form.data.copy()  # type: ignore[attr-defined]
        form.data["version"] = "0"  # Someone else started the draft meanwhile: saving reports the conflict.

    def submit() -> str | Job:
        step, data = request.POST.get("step"), form.cleaned_data
        if step == "issue":
            require(request.user, Role.RESPONSABILE)
            seen = get_object_or_404(campaign.evaluations.only("pk"), pk=data["evaluation_id"])
            given = {"evaluation_id": seen.pk, "replaces_id": data["replaces_id"], **form.texts()}
            report = services.ISSUING.ask(request, campaign, is_slow=services.is_long(campaign), **given)
            if isinstance(report, Job):
                return report
            messages.success(request, _("Emesso: %(document)s. Ora puoi inviarlo.") % {"document": report.document})
        else:
            services.save_draft(request.user, draft, submit=step == "submit")
            messages.success(
                request, _("Il responsabile è stato avvisato.") if step == "submit" else _("Testi salvati.")
            )
        return reverse("campaigns:report", args=[pk])

    return form_page(
        request,
        form,
        submit,
        template=TEMPLATE,
        evaluation=evaluation,
        flags=flags,
        summary=plain_summary(evaluation.inputs, evaluation.findings),
        submitted=draft.submitted_id == evaluation.pk,
        up_to_date=standing and not draft.pk and campaign.reports.values_list("evaluation").first() == (evaluation.pk,),
        **context,  # type: ignore[arg-type]
    )


@allow(*ARPA)
def report_draft(request: UserRequest, pk: int) -> HttpResponseBase:
    campaign = visible(request, Campaign, pk)
    return file_answer(request, services.DRAFTING, campaign, is_slow=services.is_long(campaign))
