"""What a technician chooses: a forecast's settings, a variant, what is known of a building, a batch, a height."""

from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune
from apps.catasto.models import Site
from apps.catasto.models.facts import MAX_EVIDENCE_CHARS
from apps.catasto.rules.bands import Band, band_of
from apps.catasto.snapshots.place_facts import NO_FACTS, Facts
from apps.catasto.snapshots.radio_spec import RadioSpec, carrier_name
from apps.common.fields import LookupField, NumberField, SignedNumberField
from apps.common.forms import Form, RecordForm
from apps.compliance.errors import InputError
from apps.compliance.forecast import Model, Roof, Wall
from apps.compliance.forecast.walls import MAX_DOCUMENTED_DB
from apps.compliance.law.regimes import REGIMES, Place
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.models import ShareIncrease, SpectrumShare
from apps.forecasts.snapshots.question import MAX_RADIUS_M, MIN_RADIUS_M, Change, PlaceRule, Scope, Settings
from apps.formats.values.numbers import format_number


class SettingsForm(Form):
    scope = forms.ChoiceField(label=_("Impianti da sommare"), choices=Scope.choices())
    regime_id = forms.ChoiceField(
        label=_("Regime"),
        required=False,
        choices=[("", _("Quello in vigore")), *((each.id, each.title) for each in REGIMES)],
        help_text=_("Un altro regime serve solo per un confronto."),
    )
    model = forms.ChoiceField(
        label=_("Modello dell'antenna"),
        choices=Model.choices(),
        help_text=_("Quello cautelativo dà valori più alti dietro e sotto le antenne."),
    )
    max_attenuation_db = NumberField(
        label=_("Attenuazione massima dei diagrammi (dB)"),
        required=False,
        min_value=0,
        max_value=100,
        help_text=_("Se manca, i diagrammi valgono così come sono."),
    )
    radius_m = NumberField(label=_("Raggio di valutazione (m)"), min_value=MIN_RADIUS_M, max_value=MAX_RADIUS_M)
    roofs = forms.ChoiceField(
        label=_("Coperture degli edifici"),
        choices=Roof.choices(),
        help_text=_("È un'ipotesi, e vale solo per gli edifici di cui il catasto non conosce la copertura."),
    )
    background = forms.BooleanField(label=_("Somma il campo di fondo misurato"), required=False)
    ordered_cuts = forms.BooleanField(
        label=_("Considera già attuate le riduzioni di potenza ordinate per un risanamento"), required=False
    )

    def __init__(self, *args: Any, settings: Settings, **kwargs: Any) -> None:
        kwargs["initial"] = {**settings.to_json(), **kwargs.get("initial", {})}
        super().__init__(*args, **kwargs)
        self._given = settings

    def settings(self) -> Settings:
        chosen = {name: self.cleaned_data[name] for name in SettingsForm.base_fields}
        chosen["regime_id"] = chosen["regime_id"] or None
        return replace(self._given, **chosen)


class SiteForecastForm(SettingsForm):
    site = LookupField(Site.objects.all(), label=_("Sito"))
    field_order = ["site"]


class BatchForm(SettingsForm):
    comune = LookupField(Comune.objects.all(), label=_("Comune"), required=False, empty_label=_("Tutti"))
    province_code = forms.ChoiceField(label=_("Provincia"), required=False)
    field_order = ["comune", "province_code"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        used = Comune.objects.filter(pk__in=Site.objects.values("comune")).exclude(province_code="")
        provinces = dict(used.order_by("province_name").values_list("province_code", "province_name").distinct())
        choices = [("", _("Tutte")), *((code, name or code) for code, name in provinces.items())]
        self.fields["province_code"].choices = choices  # type: ignore[attr-defined]


class ChangeForm(Form):
    """One more change to try in a variant."""

    antennas = forms.TypedMultipleChoiceField(label=_("Antenne"), coerce=int, widget=forms.CheckboxSelectMultiple)
    scope = forms.ChoiceField(
        label=_("Portanti"), required=False, help_text=_("La scelta vale per la potenza e per il tilt elettrico.")
    )
    power_percent = NumberField(label=_("Potenza (% dell'attuale)"), initial=100, min_value=0.01, max_value=10_000)
    electrical_tilt_deg = SignedNumberField(label=_("Tilt elettrico (° in più in basso)"), required=False)
    min_tilt_deg = SignedNumberField(label=_("Tilt elettrico minimo consentito (°)"), required=False)
    max_tilt_deg = SignedNumberField(label=_("Tilt elettrico massimo consentito (°)"), required=False)
    mechanical_tilt_deg = SignedNumberField(label=_("Tilt meccanico (° in più in basso)"), required=False)
    azimuth_deg = SignedNumberField(label=_("Rotazione (° in senso orario)"), required=False)
    height_m = SignedNumberField(label=_("Altezza (m in più)"), required=False)
    east_m = SignedNumberField(label=_("Spostamento a Est (m)"), required=False)
    north_m = SignedNumberField(label=_("Spostamento a Nord (m)"), required=False)

    def __init__(self, *args: Any, spec: RadioSpec, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        described = _("%(label)s: azimut %(azimuth)s°, tilt meccanico %(tilt)s°, a %(height)s m")
        self._count = len(spec.antennas)
        self.fields["scope"].choices = _carrier_choices(spec)  # type: ignore[attr-defined]
        field: Any = self.fields["antennas"]
        field.initial = list(range(self._count))
        field.choices = [
            (
                index,
                described
                % {
                    "label": each.label,
                    "azimuth": format_number(each.azimuth_deg or 0),
                    "tilt": format_number(each.mechanical_tilt_deg),
                    "height": format_number(each.height_m or 0),
                },
            )
            for index, each in enumerate(spec.antennas)
        ]

    def change(self) -> Change:
        steps = dict(self.cleaned_data)
        antennas, percent = set(steps.pop("antennas")), steps.pop("power_percent")
        chosen = () if len(antennas) == self._count else tuple(antennas)
        scope = steps.pop("scope")
        values: dict[str, Any] = {name: value for name, value in steps.items() if value is not None}
        if ":" in scope:
            antenna, carrier = map(int, scope.split(":"))
            if antenna not in antennas:
                raise InputError(str(_("La portante scelta è di un'antenna che non hai selezionato.")))
            return Change((antenna,), percent / 100, carriers=(carrier,), **values)
        return Change(chosen, percent / 100, band_mhz=float(scope) if scope else None, **values)


def _carrier_choices(spec: RadioSpec) -> list[tuple[Any, Any]]:
    """All the carriers; each band, by one of its frequencies; and each carrier, as `antenna:carrier`."""
    bands: dict[Band, list[float]] = {}
    for mhz in sorted({each.frequency_mhz for each in spec.carriers() if each.frequency_mhz}):
        bands.setdefault(band_of(mhz), []).append(mhz)
    by_band = [(str(each[0]), f"{', '.join(map(format_number, each))} MHz") for each in bands.values()]
    by_carrier = [
        (f"{index}:{position}", f"{antenna.label}, {carrier_name(carrier, position)}")
        for index, antenna in enumerate(spec.antennas)
        for position, carrier in enumerate(antenna.carriers)
    ]
    return [("", _("Tutte")), (_("Una banda"), by_band), (_("Una portante"), by_carrier)]


def _evidence(help_text: Any) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": 2})
    return forms.CharField(
        label=_("Come lo si sa"), required=False, max_length=MAX_EVIDENCE_CHARS, widget=widget, help_text=help_text
    )


class PlaceRuleForm(Form):
    """What the technician knows of one building or receptor, or wants to try. `version` is its row's, or 0."""

    place = forms.ChoiceField(label=_("Uso"), required=False, choices=[("", _("Come nel catasto")), *Place.choices()])
    roof = forms.ChoiceField(
        label=_("Copertura"), required=False, choices=[("", _("Come nel catasto")), *Roof.choices()]
    )
    documented_db = NumberField(
        label=_("Attenuazione documentata delle pareti con finestre (dB)"),
        required=False,
        min_value=0,
        max_value=MAX_DOCUMENTED_DB,
        help_text=_("Fino a 3 dB, se il gestore la documenta (DM 5/10/2016)."),
    )
    windowless = forms.BooleanField(
        label=_("Pareti e copertura senza finestre verso le antenne: 6 dB, o 3 dB fino a 400 MHz"), required=False
    )
    evidence = _evidence(_("Un sopralluogo, una fotografia, un atto. Serve per ciò che riduce l'esposizione."))
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        *args: Any,
        key: str,
        rule: PlaceRule,
        has_roof: bool,
        recorded: Facts = NO_FACTS,
        version: int = 0,
        **kwargs: Any,
    ) -> None:
        shown = rule.facts.over(recorded)
        wall = shown.wall or Wall()
        initial = {**shown.to_json(), "windowless": wall.windowless, "documented_db": wall.documented_db or None}
        super().__init__(*args, initial={**initial, "version": version}, **kwargs)
        self._key, self._recorded = key, recorded
        if not has_roof:
            del self.fields["roof"]

    def rule(self) -> PlaceRule:
        data = self.cleaned_data
        place, roof = data["place"] and Place(data["place"]), data.get("roof") and Roof(data["roof"])
        return PlaceRule(self._key, place or None, roof or None, data["windowless"], data["documented_db"] or 0.0)

    def facts(self) -> Facts:
        """What was filled in. Where walls are on record, leaving them empty says that they take nothing off."""
        return self.rule().facts.over(Facts(wall=self._recorded.wall and Wall()))

    def what_if(self) -> PlaceRule:
        """What was filled in and differs from the record, as an assumption."""
        tried = self.facts().besides(self._recorded)
        if tried.wall == Wall():
            raise InputError(str(_("Un'ipotesi non toglie un'attenuazione registrata: correggi il dato.")))
        wall = tried.wall or Wall()
        return PlaceRule(self._key, tried.place, tried.roof, wall.windowless, wall.documented_db, what_if=True)


class HeldRuleForm(Form):
    evidence = _evidence(_("Serve per scartare l'indicazione, e per registrarne una che riduce l'esposizione."))


class PictureForm(Form):
    """What a picture shows, from the query string. What is left out is what tells most about this forecast."""

    altezza = NumberField(label=_("Altezza dal suolo (m)"), required=False, min_value=0, max_value=1000)
    verifica = forms.ChoiceField(label=_("Valore di riferimento"), required=False)

    def __init__(self, query: Any, *, sight: Sight, **kwargs: Any) -> None:
        usual = {"altezza": format_number(sight.telling_height_m), "verifica": sight.check.kind.value}
        super().__init__({name: query.get(name) or value for name, value in usual.items()}, **kwargs)
        self._sight = sight
        choices = [(each.kind.value, f"{each.label}, {each.averaging.label}") for each in sight.checks]
        self.fields["verifica"].choices = choices  # type: ignore[attr-defined]

    def chosen(self) -> tuple[Sight, float]:
        data = self.cleaned_data if self.is_valid() else {}
        sight, height_m = self._sight, data.get("altezza")
        sight = sight.against(limit=data["verifica"] == "limit") if data else sight
        return sight, sight.telling_height_m if height_m is None else height_m


class SpectrumShareForm(RecordForm):
    class Meta:
        model = SpectrumShare
        fields = ("gestore", "valid_from", "percent", "source")

    is_exempt = forms.BooleanField(label=_("Il gestore non è soggetto al riparto"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["is_exempt"] = bool(self.instance.pk) and self.instance.percent is None

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "percent" in given and given["is_exempt"] != (given["percent"] is None):
            self.add_error("percent", _("Indica la quota, oppure lasciala vuota e spunta che il gestore non ne ha."))
        return super().clean() or given


class ShareIncreaseForm(RecordForm):
    class Meta:
        model = ShareIncrease
        fields = ("gestore", "site", "percent", "starts_on", "ends_on", "reason")
