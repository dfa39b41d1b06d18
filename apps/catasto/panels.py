"""What this app shows on the home page and on a site's page."""

from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from apps.accounts.models import Comune, User
from apps.accounts.roles import STAFF, Role
from apps.catasto.display.map_features import SURROUNDINGS_M
from apps.catasto.models import (
    BuildingRecord,
    BuildingSet,
    Configuration,
    Impianto,
    PowerLimit,
    Receptor,
    RegisterImport,
    Site,
)
from apps.catasto.selectors.pattern_doubts import waiting_patterns
from apps.catasto.services.patterns import LIBRARIANS
from apps.common.lists import Badge
from apps.common.panels import SHOWN, Line, Panel, panel
from apps.formats.values.numbers import format_number


def _unkept_limits() -> list[PowerLimit]:
    """The limits that a later configuration, now on air, is not known to keep."""
    today, outlived = timezone.localdate(), PowerLimit.objects.outlived().select_related("configuration__impianto")
    on_air = Configuration.objects.filter(impianto__in=outlived.values("configuration__impianto")).on_air(today)
    rows = on_air.with_limits().prefetch_related("antennas__carriers")
    over = [row.impianto_id for row in rows if row.power_factor(today, applied=True) > row.power_factor(today)]
    return list(outlived.filter(configuration__impianto__in=over))


def _outlived_line(limit: PowerLimit) -> Line:
    impianto = limit.configuration.impianto
    note = _("%s: la configurazione attiva dichiara di più.") % limit.reference
    return Line(impianto.name, impianto.get_absolute_url(), note, Badge(_("Non attuata"), "warning"))


def waiting_for(user: User) -> Iterator[Panel]:
    """The home page's panels: doubtful patterns and, for the agency, limits to review and imports to finish."""
    yield from doubtful_patterns(user)
    if user.role not in STAFF:
        return
    unkept = [_outlived_line(limit) for limit in _unkept_limits()]
    yield Panel(_("Limitazioni di potenza da riesaminare"), unkept[:SHOWN], len(unkept))
    yield panel(
        _("Schede di edifici che non corrispondono alla cartografia"),
        BuildingRecord.objects.mismatched(),
        lambda row: Line(str(row), row.get_absolute_url(), badge=row.badge),
        more_url=reverse("catasto:building-list") + "?mismatched=true",
    )
    page = reverse("catasto:import")
    if not Site.objects.exists():
        empty = _("Il catasto è vuoto: comincia importando quello che l'agenzia ha già.")
        yield Panel(_("Catasto"), [], 0, empty=empty, actions=[(_("Importa un catasto"), page)])
    else:
        about = _("Quali impianti le previsioni non possono calcolare, e da quali cominciare.")
        actions = [(_("Completezza del catasto"), reverse("catasto:completeness"))]
        yield Panel(_("Catasto"), [], 0, empty=about, actions=actions)
    previewed = RegisterImport.objects.filter(state=RegisterImport.State.PREVIEWED)
    previewed = previewed.filter(Q(report__new_impianti__gt=0) | Q(report__differences__0__isnull=False))
    lines = [Line(str(row), row.get_absolute_url(), badge=row.badge) for row in previewed.only("filename", "state")]
    lines += [
        Line(row.name, row.get_absolute_url(), badge=Badge(_("Colonne da scegliere"), "warning"))
        for row in BuildingSet.objects.filter(pending=True).only("name")
    ]
    if count := Comune.objects.provisional().count():
        lines.insert(0, Line(_("Comuni provvisori da abbinare"), f"{page}#provvisori", badge=Badge(count, "warning")))
    if count := Impianto.objects.filter(service="").count():
        lines.insert(0, Line(_("Impianti senza servizio"), f"{page}#servizi", badge=Badge(count, "warning")))
    yield Panel(_("Importazioni da completare"), lines[:SHOWN], len(lines), more_url=page)


def at_site(user: User, site_id: int) -> Iterator[Panel]:
    """The panel of the receptors around a site. A gestore does not get it."""
    if user.role == Role.GESTORE:
        return
    site = Site.objects.get(pk=site_id)
    near = Receptor.objects.visible_to(user).nearest(site.latitude, site.longitude, SURROUNDINGS_M)
    lines = [
        Line(
            receptor.name,
            receptor.get_absolute_url(),
            _("A %(metres)s m. Piani: %(floors)d.") % {"metres": format_number(metres, 0), "floors": receptor.floors},
            Badge(_("Sensibile"), "warning") if receptor.sensitive else None,
        )
        for receptor, metres in sorted(near, key=lambda pair: not pair[0].sensitive)[:SHOWN]
    ]
    yield Panel(
        _("Ricettori entro %d m") % SURROUNDINGS_M,
        lines,
        len(near),
        more_url=f"{reverse('catasto:receptor-list')}?site={site_id}",
        empty=_("Nessuno. Arrivano con le istanze, oppure li aggiunge l'agenzia."),
        actions=[(_("Nuovo ricettore"), f"{reverse('catasto:receptor-new')}?site={site_id}")] * (user.role in STAFF),
    )


def doubtful_patterns(user: User) -> Iterator[Panel]:
    """The panel of the doubtful files in the user's own library, a gestore's or the agency's, and of misread ones."""
    if user.role in LIBRARIANS:
        yield panel(
            _("Diagrammi d'antenna dubbi"),
            waiting_patterns(user).filter(Q(gestore=user.gestore_id) | ~Q(misread="")).defer("data"),
            lambda row: Line(row.name, row.get_absolute_url(), badge=Badge(_("Scegli la lettura"), "warning")),
            more_url=reverse("catasto:pattern-review"),
        )
