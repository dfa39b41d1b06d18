"""The forms of monitoring stations, their periods and their alerts."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.fields import field_of
from apps.campaigns.models import Point, Station
from apps.common.fields import DateTimeField, LookupField
from apps.common.forms import Form, RecordForm


class StationForm(RecordForm):
    class Meta:
        model = Station
        fields = ["name", "location", "site", "place", "probe", "meter", "active"]


class SamplesPeriodForm(Form):
    start = DateTimeField(label=_("Dal"))
    end = DateTimeField(label=_("Al"))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        for name in ("start", "end"):
            if name in data and not 1999 <= data[name].year <= 2099:
                self.add_error(name, _("L'anno deve essere tra il 1999 e il 2099."))
        if "start" in data and "end" in data and data["end"] <= data["start"]:
            self.add_error("end", _("La fine del periodo deve seguire l'inizio."))
        return data


class StationPeriodForm(SamplesPeriodForm):
    """A period of a station's samples, and the point whose log it becomes."""

    point = LookupField(Point.objects.all(), label=_("Campagna e punto in cui stava la centralina"))

    def __init__(self, *args: Any, station: Station, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        point = field_of(self, "point")
        points = point.queryset.select_related("campaign__site").order_by("-campaign__day", "-campaign", "pk")
        point.queryset = points.filter(campaign__site=station.site_id) if station.site_id else points
        point.help_text = _("Se non è nell'elenco, crea prima la campagna e il suo punto.")
        point.label_from_instance = lambda row: f"{row.campaign}: {row.name}"


class AlertForm(Form):
    """The note with which an alert is acknowledged."""

    note = forms.CharField(label=_("Nota"), max_length=500, required=False, help_text=_("Che cosa si farà."))
