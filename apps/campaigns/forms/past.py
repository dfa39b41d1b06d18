"""The forms that import past measurements, and amend one."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.matchings import TableChoicesForm
from apps.campaigns.models import PastImport, PastMeasurement
from apps.campaigns.selectors.matchings import PAST, Trial
from apps.common.fields import UploadField
from apps.common.forms import Form, RecordForm
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.limits import MAX_TABLE_BYTES
from apps.formats.readers.past_measurements import COLUMNS
from apps.formats.tabular.choices import TableQuestion, Topic
from apps.formats.tabular.preview import TablePreview


class PastSystemForm(Form):
    epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento delle coordinate"),
        choices=[("", _("Lo dice una colonna del file")), *SYSTEM_CHOICES],
        coerce=int,
        empty_value=None,
        required=False,
    )


class PastUploadForm(PastSystemForm):
    file = UploadField(label=_("Tabella delle misure"), max_bytes=MAX_TABLE_BYTES, help_text=_("CSV, XLSX, XLS o ODS."))
    field_order = ["file", "epsg"]


class PastChoicesForm(TableChoicesForm):
    """The choices and open questions of an import. Its rows have days of their own, so none is asked for."""

    def __init__(self, *, source: PastImport, **kwargs: Any) -> None:
        asked = (source.report or {}).get("questions", ())
        questions = tuple(TableQuestion(**each | {"topic": Topic(each["topic"])}) for each in asked)
        trial = Trial(TablePreview(**source.table), source.choices, "", questions=questions)
        super().__init__(kind=PAST, trial=trial, offered={}, **kwargs)
        self._add_dates()
        needed = [f"column_{number}" for number, column in enumerate(COLUMNS) if column.required]
        self.main = list(dict.fromkeys([*needed, *self.main]))
        self.others = [name for name in self.others if name not in (*needed, "day")]


class PastMeasurementForm(RecordForm):
    class Meta:
        model = PastMeasurement
        fields = ["place", "floor_height_m", "excluded_reason"]
