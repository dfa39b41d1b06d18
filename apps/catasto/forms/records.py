"""The forms of sites, impianti, configurations, power limits and receptors."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.catasto.forms.positions import PositionFields
from apps.catasto.models import Configuration, Impianto, PowerLimit, Receptor, Site
from apps.catasto.models.configurations import MAX_POWER_W
from apps.catasto.selectors.twins import twin_impianti, twin_receptors, twin_sites
from apps.common.fields import DateField, NumberField
from apps.common.forms import Form, RecordForm
from apps.common.validators import positive_up_to

State = Configuration.State

STATED = ["declared_power_w", "reference", "authorised_on", "active_from", "active_until"]
FIRST_STATES = [
    (State.ACTIVE.value, _("Attivo")),
    (State.AUTHORISED.value, _("Autorizzato, non ancora attivo")),
    (State.SUPERSEDED.value, _("Dismesso")),
]


class TwinConfirmingForm(RecordForm):
    """The form of a row that has to be confirmed, when it is new and may repeat a stored one."""

    find_twins: Callable[[Any], Sequence[tuple[Any, str]]]
    separate_label: Any

    separate = forms.BooleanField(required=False, widget=forms.HiddenInput)

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.instance.pk:
            return
        confirmed = self.cleaned_data.get("separate")
        twins = () if self.errors else self.find_twins(self.instance)
        if twins or confirmed:
            self.fields["separate"].widget = forms.CheckboxInput()
            self.fields["separate"].label = self["separate"].label = self.separate_label
        if twins and not confirmed:
            self.add_error("separate", twins[0][1])


class SiteForm(PositionFields, TwinConfirmingForm):
    find_twins = staticmethod(twin_sites)
    separate_label = _("È un sito distinto")

    class Meta:
        model = Site
        fields = ["name", "comune", "address", "ground_altitude_m", "notes"]


class ReceptorForm(PositionFields, TwinConfirmingForm):
    find_twins = staticmethod(twin_receptors)
    separate_label = _("È un ricettore distinto")

    class Meta:
        model = Receptor
        fields = [
            "name",
            "comune",
            "address",
            "place",
            "floors",
            "ground_altitude_m",
            "sensitive",
            "under_construction",
            "windowless",
            "documented_db",
            "evidence",
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk is None:  # Left at a default of 1, a building's upper floors would never be assessed.
            self.initial["floors"] = None


class ImpiantoForm(TwinConfirmingForm):
    find_twins = staticmethod(twin_impianti)
    separate_label = _("È un impianto distinto")

    class Meta:
        model = Impianto
        fields = ["site", "gestore", "name", "code", "service", "technologies"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        site: Any = self.fields["site"]
        site.queryset = site.queryset.select_related("comune")
        site.label_from_instance = lambda row: f"{row.name}, {row.comune}"


class NewImpiantoForm(ImpiantoForm):
    """The form of a new impianto, with its first configuration."""

    state = forms.ChoiceField(label=_("Stato"), choices=FIRST_STATES)
    declared_power_w = NumberField(
        label=_("Potenza totale in antenna (W)"),
        required=False,
        validators=positive_up_to(MAX_POWER_W),
        help_text=_("Vale finché non sono descritte le portanti."),
    )
    reference = forms.CharField(label=_("Titolo autorizzativo"), required=False, max_length=200)
    authorised_on = DateField(label=_("Autorizzato il"), required=False)
    active_from = DateField(label=_("Attivo dal"), required=False, help_text=_("Vuoto, se la data non è nota."))
    active_until = DateField(label=_("Dismesso il"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["service"].required = True

    def first_configuration(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in ("state", *STATED)}


class ConfigurationForm(RecordForm):
    """The form of a configuration. It offers only the dates that the configuration's state has."""

    class Meta:
        model = Configuration
        fields = [*STATED, "shares_antennas_with"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        row, hosts = self.instance, self.fields["shares_antennas_with"]
        assert isinstance(hosts, forms.ModelChoiceField)
        hosts.queryset = row.impianto.site.impianti.exclude(pk=row.impianto_id)
        if row.pk and row.state != State.SUPERSEDED:
            del self.fields["active_until"]
        if row.pk and row.state not in Configuration.AIRED:
            del self.fields["active_from"]


class NewConfigurationForm(ConfigurationForm):
    state = forms.ChoiceField(
        label=_("Stato"),
        choices=[(state.value, state.label) for state in (State.AUTHORISED, State.PROPOSED, *Configuration.AIRED)],
        help_text=_("Per sostituire quella attiva, registrala come autorizzata e poi attivala."),
    )
    copy_of = forms.ModelChoiceField(Configuration.objects.all(), label=_("Copia le antenne da"), required=False)
    field_order = ["state", "copy_of"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        source: Any = self.fields["copy_of"]
        source.queryset = self.instance.impianto.configurations.exclude(antennas=None)
        source.label_from_instance = lambda row: f"{row.get_state_display()} {row.period() or row.reference}"


class DayForm(Form):
    day = DateField(label=_("Data"), initial=timezone.localdate)


class AuthorisationForm(DayForm):
    reference = forms.CharField(label=_("Titolo autorizzativo"), required=False, max_length=200)


class LiftingForm(DayForm):
    reference = forms.CharField(label=_("Atto di revoca"), max_length=300, help_text=_("Autorità, numero e data."))


class PowerLimitForm(DayForm, RecordForm):
    class Meta:
        model = PowerLimit
        fields = ["reference", "factor", "allowed_power_w"]
        help_texts = {"factor": _("Tra 0 e 1: 0,5 dimezza la potenza.")}


class OnAirForm(forms.Form):
    giorno = DateField(label=_("Giorno"), required=False)
