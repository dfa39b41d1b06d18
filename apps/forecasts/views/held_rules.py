"""Deciding on the rules that forecasts hold."""

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import ARPA, STAFF
from apps.catasto.display.place_facts import facts_text
from apps.common.forms import form_page, posted
from apps.common.lists import Column, list_page
from apps.common.rows import visible
from apps.forecasts.filters import HeldRuleFilters
from apps.forecasts.forms import HeldRuleForm
from apps.forecasts.models import HeldRule
from apps.forecasts.selectors.place_rows import row_of_rule
from apps.forecasts.services import place_facts


def _crumb() -> tuple[str, str]:
    return _("Indicazioni sui luoghi"), reverse("forecasts:held-rule-list")


@allow(*STAFF)
def held_rule_list(request: UserRequest) -> HttpResponseBase:
    columns = [
        Column(_("Luogo"), "name", link=True, sort="name"),
        Column(_("Indicazione"), lambda row: capfirst(facts_text(row.rule.facts))),
        Column(_("Sito"), "forecast.site", sort="forecast__site__name"),
        Column(_("Previsione"), "forecast", link=lambda row: row.forecast.get_absolute_url()),
        Column(_("Del"), "forecast.created_at", sort="forecast__created_at"),
        Column(_("Stato"), "badge", sort="state"),
    ]
    return list_page(
        request,
        HeldRule.objects.visible_to(request.user).select_related("forecast__site"),
        columns,
        title=_crumb()[0],
        intro=_(
            "Ciò che è stato detto di un luogo in una sola previsione. Registralo nel catasto, oppure scartalo: fino "
            "ad allora vale per tutte le previsioni dove è più cautelativo."
        ),
        empty=_("Nessuna. Ciò che si sa di un luogo si registra dalla sua pagina, in una previsione."),
        filters=HeldRuleFilters,
    )


@allow(*STAFF)
def held_rule_page(request: UserRequest, pk: int) -> HttpResponse:
    held = visible(request, HeldRule, pk, "forecast__site", "forecast__created_by", "decided_by")
    form, row = HeldRuleForm(**posted(request)), row_of_rule(held)
    decide = place_facts.dismiss if request.POST.get("do") == "dismiss" else place_facts.promote
    return form_page(
        request,
        form,
        lambda: decide(request.user, held, form.cleaned_data["evidence"]),
        template="forecasts/held_rule.html",
        success=_("Decisione registrata."),
        title=held.name,
        held=held,
        stored=row if row and row.pk else None,
        may_decide=request.user.role in ARPA and held.state == HeldRule.State.UNDECIDED,
        crumbs=[_crumb()],
    )
