"""What a filing says beyond its radio data, for its page and for the parere: before and after, and who vouches."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from apps.accounts.models import User
from apps.catasto.display.radio_differences import differences
from apps.catasto.selectors.radio import resolve
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.compliance.law.regimes import CheckKind
from apps.compliance.power import assessed_power_w
from apps.dossiers.models import Dossier, Draft, Triage, Version
from apps.dossiers.selectors.field_before import field_before
from apps.dossiers.selectors.joint_filings import partners
from apps.dossiers.selectors.works import removal_day
from apps.forecasts.display.wording import bearing, field_text, index_text
from apps.forecasts.models import Forecast
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number

PLACES_SHOWN = 5
NONE = "—"


@dataclass(frozen=True)
class BeforeAfter:
    """One row of a change's table, in words."""

    label: str
    before: str
    after: str

    @property
    def differs(self) -> bool:
        return self.before != self.after


def transcription_text(filed: Version) -> str:
    """Who typed a version that came by PEC, with its dates and protocol number; empty for any other."""
    if not (filed.transcribed and filed.filed_on and filed.received_on):
        return ""
    message = _(
        "Presentata al Comune il %(filed)s, ricevuta dall'agenzia il %(received)s%(protocol)s. Dati trascritti da "
        "%(user)s."
    )
    return message % {
        "filed": format_date(filed.filed_on),
        "received": format_date(filed.received_on),
        "protocol": _(" (protocollo %s)") % filed.protocol if filed.protocol else "",
        "user": filed.submitted_by,
    }


def radio_rows(before: RadioSpec, after: RadioSpec) -> list[BeforeAfter]:
    """The antennas, and the watts on each frequency and in all, of two resolved specs."""

    def row(label: str, value: Callable[[RadioSpec], float]) -> BeforeAfter:
        old, new = (format_number(round(each, 2)) if (each := value(spec)) else NONE for spec in (before, after))
        return BeforeAfter(label, old, new)

    def on(mhz: float) -> BeforeAfter:
        label = _("Potenza a %s MHz (W)") % format_number(mhz)
        return row(label, lambda spec: assessed_power_w(e for e in spec.carriers() if e.frequency_mhz == mhz))

    frequencies = {each.frequency_mhz for spec in (before, after) for each in spec.carriers() if each.frequency_mhz}
    return [
        row(_("Antenne"), lambda spec: len(spec.antennas)),
        row(_("Altezza della più alta (m)"), lambda spec: max((e.height_m or 0.0 for e in spec.antennas), default=0)),
        *(map(on, sorted(frequencies)) if len(frequencies) > 1 else ()),
        row(_("Potenza totale in antenna (W)"), lambda spec: assessed_power_w(spec.carriers())),
    ]


class FiledFacts:
    """What `dossiers/filed_facts.html` and `dossiers/pdf/filed_facts.html` print of a version.

    `forecast` is the one whose antennas are the "after". With `own_field` the fields are the applicant's alone, and no
    place is named: that is all that a reader outside the agency gets on a page, and the gestore in its copy.
    """

    def __init__(self, dossier: Dossier, filed: Version, forecast: Forecast | None, *, own_field: bool) -> None:
        self.dossier, self.filed, self.own_field = dossier, filed, own_field
        self.before = filed.before_spec
        self.forecast = forecast if self.before else None

    @cached_property
    def after(self) -> RadioSpec:
        return (self.forecast and self.forecast.spec) or resolve(self.filed.spec)

    @property
    def is_prescribed(self) -> bool:
        return self.forecast is not None and self.forecast.kind == Forecast.Kind.VARIANT

    @cached_property
    def radio(self) -> list[BeforeAfter]:
        return radio_rows(self.before, self.after) if self.before else []

    @cached_property
    def details(self) -> list[str]:
        return differences(self.before, self.after) if self.before and self.before.antennas else []

    @cached_property
    def field(self) -> list[BeforeAfter]:
        """The highest field of each national check, then that of the places most exposed afterwards."""
        if not (self.forecast and self.before):
            return []
        results = self.forecast.results
        old = field_before(self.forecast, self.before, own=self.own_field)
        new = results.own if self.own_field else results.whole
        if old is None or new is None:
            return []
        peaks = {spot.check.kind: spot.check for spot in old.assessment.peaks}
        rows = [
            BeforeAfter(
                _("Campo massimo: %s (V/m)") % check.label.lower(),
                field_text(peaks[check.kind].e_vm),
                field_text(check.e_vm),
            )
            for check in (spot.check for spot in new.assessment.peaks)
            if check.kind is not CheckKind.LOCAL and check.kind in peaks
        ]
        indices = (index_text(view.assessment.index) for view in (old, new))
        rows.append(BeforeAfter(_("Indice di esposizione massimo"), *indices))
        for place in () if self.own_field else new.places[:PLACES_SHOWN]:
            if earlier := old.by_key.get(place.key):
                fields = (field_text(each.worst.e_vm) for each in (earlier, place))
                rows.append(BeforeAfter(f"{place.name}, {bearing(place.worst.x, place.worst.y)} (V/m)", *fields))
        return rows

    @property
    def rows(self) -> list[BeforeAfter]:
        return [*self.radio, *self.field]

    @property
    def transcription(self) -> str:
        return transcription_text(self.filed)

    @property
    def last_day(self) -> date | None:
        return removal_day(self.dossier)

    @cached_property
    def joint_with(self) -> list[str]:
        """The gestori that filed together with the applicant."""
        return [each.gestore.name for each in partners(self.dossier)] if self.filed.joint_code else []


def facts_on_page(user: User, dossier: Dossier, filed: Version, forecast: Forecast | None) -> dict[str, Any]:
    """The context of a dossier's page for its `FiledFacts`, its triage, and the draft in which the staff answers.

    `forecast` is the latest, for the staff. Others are shown the fields only once a parere has told them.
    """
    forecast = forecast and forecast.decisive
    if not user.is_agency_staff and filed.before and (parere := dossier.pareri.filter(filed=filed).last()):
        forecast = parere.variant or parere.forecast
    context: dict[str, Any] = {"facts": FiledFacts(dossier, filed, forecast, own_field=not user.is_agency_staff)}
    if dossier.route.is_notice:
        context["triage"] = Triage.objects.visible_to(user).filter(dossier=dossier).first()
    if user.is_arpa and filed.transcribed:
        context["answer"] = Draft.objects.visible_to(user).open().filter(dossier=dossier).first()
    return context
