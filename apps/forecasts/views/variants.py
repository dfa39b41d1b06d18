"""A forecast's variants, side by side."""

from dataclasses import dataclass
from statistics import fmean

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.common.forms import form_page, posted
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.display.pictures.plans import buildings_plan
from apps.forecasts.display.prescriptions import prescriptions
from apps.forecasts.forms import ChangeForm
from apps.forecasts.models import Forecast
from apps.forecasts.services import variants
from apps.forecasts.views.forecasts import forecast_for, frame_of
from apps.jobs.following import FollowingRequest, follows_jobs
from apps.jobs.models import Job

VARIANTS_SHOWN = 6


@dataclass(frozen=True)
class Option:
    """One column of the comparison. `mean_vm` is over each place's worst floor, and tells how well it minimises."""

    forecast: Forecast
    plan: SafeString
    mean_vm: float | None
    sensitive_vm: float | None
    above_half: int
    exceeded: int

    @classmethod
    def of(cls, forecast: Forecast) -> "Option":
        places = forecast.results.whole.places
        return cls(
            forecast,
            buildings_plan(Sight.whole(forecast.scene, forecast.results), bare=True),
            fmean(row.worst_floor.e_vm for row in places) if places else None,
            max((row.worst_floor.e_vm for row in places if row.sensitive), default=None),
            sum(row.worst.outcome is not ForecastOutcome.COMPLIANT or bool(row.near_worst) for row in places),
            sum(row.worst.outcome is ForecastOutcome.OVER for row in places),
        )


def _base_of(pk: int) -> Forecast:
    return Forecast(pk=Forecast.objects.filter(pk=pk).values_list("base", flat=True).first() or pk)


@allow(*STAFF)
@follows_jobs(_base_of)
def variant_list(request: FollowingRequest, pk: int) -> HttpResponse:
    """The page of a forecast's variants. Opened on a variant, its form adds to that variant's changes."""
    forecast = forecast_for(request, pk)
    base = forecast.base or forecast
    if forecast.spec is None:
        raise Http404
    form = ChangeForm(**posted(request), spec=forecast.spec)

    def submit() -> str:
        variants.request_variant(request.user, forecast, form.change())
        return reverse("forecasts:variants", args=[base.pk])

    last = request.jobs.latest(variants.TRY_VARIANT)
    every = list(base.variants.all())
    prescribed = base.prescribed.variant_id if base.prescribed else None
    shown = [each for rank, each in enumerate(every) if rank < VARIANTS_SHOWN or each.pk in (pk, prescribed)]
    return form_page(
        request,
        form,
        submit,
        template="forecasts/variants.html",
        base=base,
        options=[Option.of(each) for each in (base, *reversed(shown))],
        older=[each for each in every if each not in shown],
        prescribed=prescribed,
        prescriptions=prescriptions(base),
        job=last if last and last.state != Job.State.DONE else None,
        **frame_of(forecast, "variants"),
    )


@allow(*ARPA, post_only=True)
def prescribe(request: UserRequest, pk: int) -> HttpResponse:
    prescription = variants.prescribe(request.user, forecast_for(request, pk))
    messages.success(request, _("La variante è ora una prescrizione: il parere si baserà su di essa."))
    return redirect("forecasts:variants", prescription.forecast_id)


@allow(*ARPA, post_only=True)
def withdraw_prescription(request: UserRequest, pk: int) -> HttpResponse:
    variants.withdraw_prescription(request.user, forecast_for(request, pk))
    messages.success(request, _("La prescrizione è stata tolta."))
    return redirect("forecasts:variants", pk)
