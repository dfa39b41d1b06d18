"""The operators' shares, and their temporary increases."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.models import Agency
from apps.accounts.roles import STAFF, Role
from apps.common.forms import delete_page, form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.forecasts.forms import ShareIncreaseForm, SpectrumShareForm
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.services import spectrum_shares
from apps.forecasts.services.spectrum_shares import KEEPERS

TEMPLATE = "forecasts/share_form.html"


def _shares() -> tuple[str, str]:
    return _("Limite assentibile"), reverse("forecasts:share-list")


def _increases() -> tuple[str, str]:
    return _("Incrementi temporanei"), reverse("forecasts:increase-list")


@allow(*STAFF)
def share_list(request: UserRequest) -> HttpResponseBase:
    may_edit = request.user.role in KEEPERS
    columns = [
        Column(_("Gestore"), "gestore.name", link=may_edit, sort="gestore__name"),
        Column(_("Vale dal"), "valid_from", sort="valid_from"),
        Column(_("Quota (%)"), "percent", numeric=True, sort="percent"),
        Column(_("Soggetto al riparto"), lambda row: row.percent is not None),
        Column(_("Fonte"), "source"),
    ]
    binds = _("Oltre la quota un parere non può essere favorevole.")
    informs = _("La verifica è solo informativa.")
    return list_page(
        request,
        SpectrumShare.objects.visible_to(request.user).select_related("gestore"),
        columns,
        title=_shares()[0],
        intro=_("La quota dell'indice che spetta a ogni operatore mobile. %s L'amministratore lo sceglie in «Agenzia».")
        % (binds if Agency.current().shares_bind else informs),
        empty=_(
            "Finché un responsabile non registra le quote degli operatori, il limite assentibile non è verificato."
        ),
        actions=[*[(_("Nuova quota"), reverse("forecasts:share-new"))] * may_edit, _increases()],
    )


@allow(*KEEPERS)
def share_page(request: UserRequest, pk: int | None = None) -> HttpResponse:
    row = visible(request, SpectrumShare, pk, "gestore") if pk else SpectrumShare()
    title = str(row) if pk else _("Nuova quota")
    form = SpectrumShareForm(**posted(request), instance=row)

    def save() -> str:
        spectrum_shares.save_share(request.user, form.instance)
        return _shares()[1]

    return form_page(
        request,
        form,
        save,
        template=TEMPLATE,
        success=_("Quota salvata. Le previsioni su cui incide vanno ricalcolate."),
        title=title,
        intro=_("Quando una quota cambia, registrane una nuova: le pratiche presentate prima tengono la loro."),
        delete_url=reverse("forecasts:share-delete", args=[pk]) if pk else "",
        crumbs=[_shares()],
    )


@allow(*KEEPERS)
def share_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Torna a valere la quota precedente del gestore, se c'è. I pareri già emessi non cambiano.")
    row = visible(request, SpectrumShare, pk)
    return delete_page(request, row, spectrum_shares.delete_share, then=_shares()[1], intro=intro)


@allow(*STAFF)
def increase_list(request: UserRequest) -> HttpResponseBase:
    may_edit = request.user.role == Role.RESPONSABILE
    columns = [
        Column(_("Gestore"), "gestore.name", link=may_edit, sort="gestore__name"),
        Column(_("Sito"), "site", link=lambda row: row.site.get_absolute_url(), sort="site__name"),
        Column(_("Quota (%)"), "percent", numeric=True),
        Column(_("Dal"), "starts_on", sort="starts_on"),
        Column(_("Ultimo giorno"), "last_day"),
        Column(_("Stato"), "badge"),
    ]
    return list_page(
        request,
        ShareIncrease.objects.visible_to(request.user).with_ends().select_related("gestore", "site"),
        columns,
        title=_increases()[0],
        intro=_(
            "Quando un incremento termina, una previsione del sito mostra se il gestore è tornato nella sua quota."
        ),
        empty=_("Nessuno. Il responsabile ne registra uno quando accoglie la richiesta di un operatore."),
        actions=[(_("Nuovo incremento"), reverse("forecasts:increase-new"))] * may_edit,
        crumbs=[_shares()],
    )


@allow(Role.RESPONSABILE)
def increase_page(request: UserRequest, pk: int | None = None) -> HttpResponse:
    row = visible(request, ShareIncrease, pk, "gestore", "site") if pk else ShareIncrease()
    title = str(row) if pk else _("Nuovo incremento temporaneo")
    form = ShareIncreaseForm(**posted(request), instance=row)

    def save() -> str:
        spectrum_shares.save_increase(request.user, form.instance)
        return _increases()[1]

    return form_page(
        request,
        form,
        save,
        template=TEMPLATE,
        success=_("Incremento salvato. Le previsioni del sito vanno ricalcolate."),
        title=title,
        intro=_("Si può concedere sei mesi dopo l'autorizzazione, per la parte che gli altri operatori non chiedono."),
        delete_url=reverse("forecasts:increase-delete", args=[pk]) if pk else "",
        crumbs=[_shares(), _increases()],
    )


@allow(Role.RESPONSABILE)
def increase_delete(request: UserRequest, pk: int) -> HttpResponse:
    intro = _("Eliminalo solo se è stato registrato per errore. Per farlo terminare, anticipane la fine.")
    row = visible(request, ShareIncrease, pk)
    return delete_page(request, row, spectrum_shares.delete_increase, then=_increases()[1], intro=intro)
