"""The fees for pareri, as the accounts office follows them."""

from django.db.models import Sum
from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.dossiers.filters import FeeFilters
from apps.dossiers.forms import FeeForm
from apps.dossiers.models import Fee
from apps.dossiers.services import fees
from apps.dossiers.views.dossiers import crumbs
from apps.formats.values.numbers import format_number


def _settle_link(fee: Fee) -> str:
    return "" if fee.state == Fee.State.LATE else reverse("dossiers:fee", args=[fee.pk])


@allow(*STAFF)
def fee_list(request: UserRequest) -> HttpResponseBase:
    rows = Fee.objects.visible_to(request.user).select_related("dossier__gestore", "dossier__comune")
    columns = [
        Column(_("Pratica"), "dossier", link=True, sort="dossier_id"),
        Column(_("Procedimento"), "dossier.route.citation", export_only=True),
        Column(_("Impianto"), "dossier.name"),
        Column(_("Comune"), "dossier.comune", export_only=True),
        Column(_("Gestore"), "dossier.gestore", sort="dossier__gestore__name"),
        Column(_("Partita IVA o codice fiscale"), "dossier.gestore.tax_code", export_only=True),
        Column(_("Sede legale"), "dossier.gestore.address", export_only=True),
        Column(_("PEC"), "dossier.gestore.pec", export_only=True),
        Column(_("Termine del parere"), "dossier.parere_due", export_only=True),
        Column(_("Parere del"), "dossier.parere_on", sort="dossier__parere_on"),
        Column(_("Congiunta"), "joint", export_only=True),
        Column(_("Importo (€)"), "amount_eur", numeric=True, decimals=2),
        Column(_("Stato"), "badge", link=_settle_link, sort="state"),
        Column(_("Pagato il"), "paid_on", sort="paid_on"),
        Column(_("Estremi o motivo"), "reference", export_only=True),
    ]
    owed = rows.filter(state=Fee.State.DUE).aggregate(total=Sum("tariff_eur"))["total"] or 0
    intro = _(
        "Il contributo è dovuto solo per un parere dato nel termine (art. 54 del D.Lgs. 259/2003). In tutto restano da "
        "incassare %s €. Per registrare un pagamento, premi sullo stato."
    )
    return list_page(
        request,
        rows,
        columns,
        title=_("Contributi"),
        intro=intro % format_number(float(owed), 2),
        empty=_("Nessun contributo. Compare qui all'emissione del parere su un'istanza o su una SCIA dell'art. 45."),
        filters=FeeFilters,
        crumbs=crumbs(),
    )


@allow(*STAFF)
def fee_settle(request: UserRequest, pk: int) -> HttpResponse:
    fee, listed = visible(request, Fee, pk, "dossier__gestore"), reverse("dossiers:fee-list")
    initial = {"reference": fee.reference, **({"day": fee.paid_on} if fee.paid_on else {})}
    form = FeeForm(**posted(request), initial={**initial, "state": "exempt" if fee.state == "exempt" else "paid"})

    def settle() -> str:
        fees.settle(request.user, fee, **form.cleaned_data)
        return listed

    return form_page(
        request,
        form,
        settle,
        title=str(fee),
        intro=f"{fee.dossier.gestore}: {format_number(float(fee.tariff_eur), 2)} €. {fee.get_state_display()}.",
        button=_("Registra"),
        success=_("Contributo aggiornato."),
        cancel=listed,
        crumbs=[*crumbs(), (_("Contributi"), listed)],
    )
