"""The forms that act on many carriers at once: importing them, and attributing them."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.fields import field_of
from apps.campaigns.models import Campaign, NarrowbandReading, Point
from apps.campaigns.selectors.catasto_matches import Candidate, Declared, Match, Standing
from apps.campaigns.services.imports import Existing
from apps.catasto.models import Impianto
from apps.common.fields import UploadField
from apps.common.forms import Form
from apps.compliance.law.regimes import Place
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.values.numbers import format_number

MAX_PASTE_CHARS = 2_000_000


class ImportForm(Form):
    """A table of carriers, pasted or uploaded, and how to import it."""

    text = forms.CharField(
        label=_("Righe copiate dal foglio di calcolo"),
        required=False,
        strip=False,
        max_length=MAX_PASTE_CHARS,
        widget=forms.Textarea(attrs={"rows": 8, "spellcheck": "false", "wrap": "off"}),
    )
    file = UploadField(
        label=_("Oppure un file"), required=False, max_bytes=MAX_TABLE_BYTES, help_text=_("CSV, TSV, XLSX, XLS o ODS.")
    )
    point = forms.ModelChoiceField(
        Point.objects.none(), label=_("Punto"), required=False, empty_label=_("Quello della colonna «punto»")
    )
    place = forms.ChoiceField(
        label=_("Tipo di luogo dei punti nuovi"),
        required=False,
        choices=[("", _("Non creare punti")), *Place.choices()],
    )
    existing = forms.ChoiceField(label=_("Se il punto ha già delle portanti"), choices=Existing.choices())
    sheet = forms.CharField(label=_("Foglio, se il file ne ha più d'uno"), required=False, max_length=100)
    preview = forms.BooleanField(label=_("Mostra prima l'anteprima, per scegliere le colonne"), required=False)

    def __init__(self, *args: Any, campaign: Campaign, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field_of(self, "point").queryset = campaign.points.all()

    def clean(self) -> dict[str, Any]:
        super().clean()
        pasted, upload = self.cleaned_data.get("text", "").strip(), self.cleaned_data.get("file")
        if not self.errors and bool(pasted) == bool(upload):
            raise forms.ValidationError(_("Incolla le righe oppure scegli un file: uno solo dei due."))
        return self.cleaned_data


class AttributionForm(Form):
    """The choice of an impianto for each match. A single candidate is proposed; among several, none is."""

    def __init__(self, *args: Any, matches: list[Match], declared: Declared, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.matches = matches
        self.impianti = {str(each.pk): each for each in sorted(declared.impianti.values(), key=str)}
        for match in matches:
            fitting = [(str(each.impianto.pk), _described(each)) for each in match.candidates]
            others = [(key, each.name) for key, each in self.impianti.items() if key not in dict(fitting)]
            groups = [(_("Corrispondono"), fitting), (_("Altri impianti in onda"), others)]
            self.fields[f"m{match.id}"] = forms.ChoiceField(
                label=_("Impianto della portante a %(mhz)s MHz") % {"mhz": format_number(match.frequency_mhz)},
                required=False,
                choices=[("", _("Lascia com'è")), *(group for group in groups if group[1])],
                initial=fitting[0][0] if match.standing is Standing.PROPOSED else "",
            )

    def rows(self) -> list[tuple[Match, forms.BoundField]]:
        """Each match with its field, those that need attention first."""
        order = [Standing.UNDECLARED, Standing.AMBIGUOUS, Standing.PROPOSED, Standing.UNVERIFIABLE, Standing.DECLARED]
        return [(each, self[f"m{each.id}"]) for each in sorted(self.matches, key=lambda m: order.index(m.standing))]

    def choices(self) -> list[tuple[list[NarrowbandReading], Impianto]]:
        chosen = ((match, self.cleaned_data[f"m{match.id}"]) for match in self.matches)
        return [(match.readings, self.impianti[key]) for match, key in chosen if key]


def _described(candidate: Candidate) -> str:
    facts = [f"{format_number(candidate.frequency_mhz)} MHz" if candidate.frequency_mhz else str(_("stesso nome"))]
    if candidate.distance_m >= 1:
        facts.append(f"{candidate.impianto.site.name}, a {format_number(candidate.distance_m, 0)} m")
    if candidate.alpha24:
        facts.append(f"α24 = {format_number(candidate.alpha24)}")
    return f"{candidate.impianto.name} ({'; '.join(facts)})"
