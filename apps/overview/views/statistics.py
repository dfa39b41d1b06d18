"""The statistics page and its spreadsheet."""

from django import forms
from django.http import HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import STAFF
from apps.common.downloads import TABLE_FORMATS, table_response
from apps.compliance.errors import InputError
from apps.overview.display.charts import bars_by_year
from apps.overview.selectors.statistics import FIGURES, GROUPS, Statistics, period

CHARTS = {
    _("Impianti attivi"): {_("Telefonia mobile"): "mobile_impianti", _("Radio e TV"): "broadcast_impianti"},
    _("Potenza in antenna (kW)"): {_("Telefonia mobile"): "mobile_power_kw", _("Radio e TV"): "broadcast_power_kw"},
    _("Pareri emessi"): {_("Tutti"): "pareri", _("Negativi"): "negative_pareri", _("Oltre il termine"): "late_pareri"},
    _("Controlli e risanamenti"): {
        _("Campagne"): "controls",
        _("Superamenti"): "exceedances",
        _("Risanamenti"): "risanamenti",
    },
}


class PeriodForm(forms.Form):
    dal = forms.IntegerField(label=_("Dall'anno"), required=False)
    al = forms.IntegerField(label=_("All'anno"), required=False)
    provincia = forms.CharField(label=_("Provincia"), required=False, widget=forms.Select)

    def clean(self) -> None:
        try:
            self.period = period(self.cleaned_data.get("dal"), self.cleaned_data.get("al"))
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


def _province_name(province: str | None) -> str:
    return str(_("Totale") if province is None else province or _("Non indicata"))


@allow(*STAFF)
def statistics(request: UserRequest) -> HttpResponseBase:
    form = PeriodForm(request.GET)
    if not form.is_valid():
        return render(request, "overview/statistics.html", {"form": form})
    counted = Statistics(request.user, *form.period)
    if (extension := request.GET.get("esporta")) in TABLE_FORMATS:
        header = [str(label) for label in (_("Anno"), _("Provincia"), *(figure.label for figure in FIGURES))]
        rows = ([year, _province_name(where), *tally.values().values()] for year, where, tally in counted.rows())
        return table_response("statistiche", str(extension), header, rows)

    province = form.cleaned_data["provincia"] or None
    form = PeriodForm(initial={"dal": counted.years[0], "al": counted.years[-1], "provincia": province})
    form.fields["provincia"].widget.choices = [("", _("Tutte")), *((code, code) for code in counted.provinces if code)]
    by_year = [counted.tallies[year, province] for year in counted.years]
    by_province = [counted.tallies[counted.years[-1], where] for where in counted.provinces if province is None]
    tables = {
        title: [(figure, [tally.value(figure.key) for tally in (*by_year, *by_province)]) for figure in figures]
        for title, figures in GROUPS.items()
    }
    charts = {
        title: bars_by_year(
            title, counted.years, {name: [tally.sums[key] for tally in by_year] for name, key in series.items()}
        )
        for title, series in CHARTS.items()
    }
    heading = _("Provincia %(code)s, %(year)s")
    provinces = [
        heading % {"code": where or _("non indicata"), "year": counted.years[-1]}
        for where in counted.provinces
        if province is None
    ]
    context = {"form": form, "headings": [*map(str, counted.years), *provinces], "tables": tables, "charts": charts}
    return render(request, "overview/statistics.html", context)
