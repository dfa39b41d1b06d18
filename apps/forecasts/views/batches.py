"""Re-evaluations of the catasto, and the ranking of sites that each gives."""

from django.db.models import Count
from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.display.wording import field_text, index_text
from apps.forecasts.filters import BatchFilters, RankingFilters
from apps.forecasts.forms import BatchForm
from apps.forecasts.models import Batch, Forecast
from apps.forecasts.services.assessments import SITE_SETTINGS
from apps.forecasts.services.batches import start_batch
from apps.forecasts.snapshots.results import SHORT_OUTCOMES


def _crumbs() -> list[tuple[str, str]]:
    return [(_("Rivalutazioni del catasto"), reverse("forecasts:batch-list"))]


@allow(*STAFF)
def batch_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("N."), "pk", link=True),
        Column(_("Territorio"), "area", link=True),
        Column(_("Regime"), "get_regime_id_display"),
        Column(_("Siti"), "job.total", numeric=True),
        Column(_("Stato"), "job.badge"),
        Column(_("Avviata da"), "job.created_by"),
        Column(_("Avviata il"), "job.created_at"),
    ]
    return list_page(
        request,
        Batch.objects.visible_to(request.user).select_related("job__created_by"),
        columns,
        title=_("Rivalutazioni del catasto"),
        empty=_("Nessuna rivalutazione. Avviane una per sapere quali siti controllare per primi."),
        filters=BatchFilters,
        actions=[(_("Nuova rivalutazione"), reverse("forecasts:batch-create"))] if request.user.is_arpa else [],
    )


@allow(*ARPA)
def batch_create(request: UserRequest) -> HttpResponse:
    form = BatchForm(**posted(request), settings=SITE_SETTINGS)
    return form_page(
        request,
        form,
        lambda: start_batch(
            request.user,
            form.settings(),
            comune=form.cleaned_data["comune"],
            province_code=form.cleaned_data["province_code"],
        ),
        title=_("Nuova rivalutazione"),
        intro=_("Calcola ogni sito di un comune, di una provincia o di tutto il catasto, e li ordina per esposizione."),
        button=_("Avvia"),
        cancel=reverse("forecasts:batch-list"),
        crumbs=_crumbs(),
    )


@allow(*STAFF)
def batch_detail(request: UserRequest, pk: int) -> HttpResponseBase:
    batch = visible(request, Batch, pk, "job")
    forecasts = Forecast.objects.visible_to(request.user)
    counts = dict(forecasts.filter(batch=batch).order_by().values_list("outcome").annotate(Count("pk")))
    columns = [
        Column(_("Sito"), "site", link=True),
        Column(_("Comune"), "site.comune.name"),
        Column(_("Esito"), "badge"),
        Column(_("Indice"), "index", sort="index", numeric=True, printed=index_text),
        Column(_("Campo (V/m)"), "e_vm", numeric=True, printed=field_text),
        Column(_("Valore di legge (V/m)"), "threshold_vm", numeric=True, export_only=True),
        Column(_("Punto più esposto"), "place"),
        Column(_("Dovuto al sito (%)"), lambda row: 100 * row.own_share, sort="own_share", numeric=True, decimals=0),
        Column(_("Indice in scuole e ospedali"), "sensitive_index", numeric=True, printed=index_text),
        Column(_("Impianti senza dati"), "gap_count", sort="gap_count", numeric=True),
        Column(_("Ultime misure"), "last_measured"),
    ]
    return list_page(
        request,
        forecasts.ranking(batch),
        columns,
        title=str(batch),
        empty=_("Nessun sito calcolato finora."),
        filters=RankingFilters,
        template="forecasts/batch.html",
        crumbs=_crumbs(),
        batch=batch,
        counts=[(SHORT_OUTCOMES[each], each.value, counts.get(each, 0)) for each in reversed(ForecastOutcome)],
        failures=batch.job.all_failures(),
    )
