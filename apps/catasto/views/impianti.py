"""The pages of impianti."""

from typing import Any

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, EVERYONE, STAFF, Role
from apps.catasto.display.list_columns import CARRIERS, EXPORT_FORMATS, IMPIANTI, active_carriers, located_list
from apps.catasto.filters import ImpiantoFilters
from apps.catasto.forms.records import ImpiantoForm, NewImpiantoForm
from apps.catasto.models import Impianto, Site
from apps.catasto.selectors.history import history
from apps.catasto.selectors.radio import spec_of
from apps.catasto.selectors.restrictions import limits_of, prescriptions_of
from apps.catasto.selectors.summaries import Summary, summarised
from apps.catasto.services.impianti import delete_impianto, register_impianto, save_impianto
from apps.catasto.services.radio_corrections import why_locked
from apps.catasto.views.sites import empty_text
from apps.common.forms import delete_page, form_page, posted
from apps.common.lists import filtered
from apps.common.rows import chosen, visible
from apps.formats.values.numbers import format_percent


def crumbs_to(impianto: Impianto | None = None) -> list[tuple[str, str]]:
    """The breadcrumbs to the list of impianti and, if given, to one of them."""
    own = [(impianto.name, impianto.get_absolute_url())] if impianto else []
    return [(_("Impianti"), reverse("catasto:impianto-list")), *own]


@allow(*EVERYONE)
def impianto_list(request: UserRequest) -> HttpResponseBase:
    impianti = Impianto.objects.visible_to(request.user)
    if (extension := request.GET.get("portanti")) in EXPORT_FORMATS:
        return CARRIERS.export(active_carriers(filtered(request, impianti, ImpiantoFilters)), str(extension))
    return located_list(
        request,
        summarised(impianti),
        IMPIANTI,
        ImpiantoFilters,
        title=_("Impianti"),
        empty=empty_text(request),
        actions=[(_("Nuovo impianto"), reverse("catasto:impianto-new"))],
        with_carriers=True,
    )


@allow(*EVERYONE)
def impianto_page(request: UserRequest, pk: int) -> HttpResponse:
    impianto: Any = get_object_or_404(summarised(Impianto.objects.visible_to(request.user)), pk=pk)
    summary, today = Summary(impianto), timezone.localdate()
    limits, main = limits_of(impianto).order_by("-imposed_on", "-pk"), summary.main
    factor = main.power_factor(today) if main else 1.0
    host = summary.main and summary.main.shares_antennas_with_id
    binding = main.standing_limits(today) if main else []
    context = {
        "title": impianto.name,
        "impianto": impianto,
        "summary": summary,
        "spec": summary.main and spec_of(summary.main),
        "host": host and Impianto.objects.visible_to(request.user).filter(pk=host).first(),
        "limits": limits,
        "binding": binding,
        "undeclared": any(each.applied_on is None for each in binding),
        "disproved_on": max(
            (each.disproved_on for each in binding if each.disproved_on and not each.applied_on), default=None
        ),
        "unapplied": main and main.power_factor(today, applied=True) > factor,
        "prescriptions": prescriptions_of(impianto).order_by("-pk"),
        "allowed_percent": round(100 * factor, 8),
        "allowed_share": format_percent(factor),
        "events": history(impianto.configurations.all()),
        "staff": request.user.role in STAFF,
        "may_correct": request.user.role in ARPA and summary.main and not why_locked(summary.main),
        "own": request.user.role == Role.GESTORE,
        "crumbs": crumbs_to(),
    }
    return render(request, "catasto/impianto.html", context)


@allow(*STAFF)
def impianto_new(request: UserRequest) -> HttpResponse:
    site = chosen(request, Site, "site")
    impianto = Impianto(site_id=site.pk if site else None)
    form = NewImpiantoForm(**posted(request), instance=impianto)
    return form_page(
        request,
        form,
        lambda: register_impianto(request.user, impianto, **form.first_configuration()),
        title=_("Nuovo impianto"),
        intro=_(
            "Per un impianto che non arriva con un'istanza. Antenne e portanti si aggiungono dopo, dalla sua pagina."
        ),
        success=_("Impianto salvato."),
        crumbs=crumbs_to(),
        cancel=site.get_absolute_url() if site else crumbs_to()[0][1],
    )


@allow(*STAFF)
def impianto_edit(request: UserRequest, pk: int) -> HttpResponse:
    impianto = visible(request, Impianto, pk)
    return form_page(
        request,
        crumbs=crumbs_to(impianto),
        form=ImpiantoForm(**posted(request), instance=impianto),
        submit=lambda: save_impianto(request.user, impianto),
        title=_("Modifica l'impianto"),
        intro=_("Potenza e date appartengono alle configurazioni: si correggono dalla pagina dell'impianto."),
        success=_("Impianto salvato."),
        cancel=impianto.get_absolute_url(),
    )


@allow(*STAFF)
def impianto_delete(request: UserRequest, pk: int) -> HttpResponse:
    impianto = visible(request, Impianto, pk)
    intro = _(
        "Elimina solo un impianto inserito per errore: con lui spariscono configurazioni e antenne. Se è stato spento, "
        "registrane invece la dismissione, così resta nella storia del sito."
    )
    return delete_page(request, impianto, delete_impianto, then=impianto.site.get_absolute_url(), intro=intro)
