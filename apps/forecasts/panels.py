"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator

from django.db.models import Exists, OuterRef
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.campaigns.models import Campaign
from apps.catasto.models import Configuration
from apps.common.panels import Line, Panel, panel
from apps.common.templatetags.ui import cell
from apps.compliance.forecast import ForecastOutcome
from apps.forecasts.display.wording import field_text, rule_text
from apps.forecasts.models import Batch, Forecast, HeldRule, Prescription


def _line(forecast: Forecast) -> Line:
    peak = f"{forecast.place}: {field_text(forecast.e_vm)} V/m"
    note = f"{peak} · {forecast.get_regime_id_display()} · {cell(forecast.created_at)}"
    return Line(forecast.subject, forecast.get_absolute_url(), note, forecast.badge)


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels for the agency: activated impianti to measure, and sites to inspect."""
    if not user.is_arpa:
        return
    forecasts = Forecast.objects.visible_to(user)
    evaluated = Campaign.objects.filter(site=OuterRef("site"), evaluation__isnull=False)

    # The decisive forecast of each configuration now on air, if it made a measurement compulsory and none followed.
    filed = Forecast.objects.filter(kind=Forecast.Kind.PROPOSAL)
    last = filed.filter(~Exists(filed.filter(configuration=OuterRef("configuration"), pk__gt=OuterRef("pk"))))
    prescribed = Prescription.objects.filter(forecast__in=last)
    decisive = forecasts.filter(pk__in=last.exclude(pk__in=prescribed.values("forecast"))) | forecasts.filter(
        pk__in=prescribed.values("variant")
    )
    dated = decisive.annotate(
        state=Coalesce("configuration__prescribed__state", "configuration__state"),
        active_from=Coalesce("configuration__prescribed__active_from", "configuration__active_from"),
    )
    unmeasured = ~Exists(evaluated.filter(day__gte=OuterRef("active_from")))
    due = dated.filter(unmeasured, state=Configuration.State.ACTIVE).exclude(outcome=ForecastOutcome.COMPLIANT)
    yield panel(
        _("Impianti attivati da misurare"),
        due.select_related("configuration__impianto").order_by("-index"),
        lambda row: Line(str(row.configuration.impianto), reverse("forecasts:measurements", args=[row.pk]), row.place),
    )

    yield panel(
        _("Indicazioni sui luoghi da decidere"),
        HeldRule.objects.undecided(),
        lambda row: Line(row.name, row.get_absolute_url(), rule_text(row.rule)),
        more_url=reverse("forecasts:held-rule-list"),
    )

    if batch := Batch.objects.first():
        ranked = forecasts.filter(~Exists(evaluated.filter(day__gte=batch.day)), batch=batch)
        rows = ranked.exclude(outcome=ForecastOutcome.COMPLIANT).order_by("-index")
        yield panel(_("Siti da controllare, dall'ultima rivalutazione"), rows, _line, more_url=batch.get_absolute_url())


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panel of a site's forecasts, for the agency's staff."""
    if user.is_agency_staff:
        yield panel(
            _("Previsioni"),
            Forecast.objects.visible_to(user).filter(site=site_id, base=None),
            _line,
            more_url=f"{reverse('forecasts:list')}?site={site_id}",
            empty=_("Nessuna previsione per questo sito."),
            actions=[(_("Nuova previsione"), f"{reverse('forecasts:create')}?site={site_id}")] if user.is_arpa else [],
        )
