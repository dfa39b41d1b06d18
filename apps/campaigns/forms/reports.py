"""The form of the rapporto di misura."""

from typing import Any

from django import forms

from apps.campaigns.models import ReportDraft
from apps.campaigns.models.reports import TEXTS
from apps.common.forms import RecordForm


class ReportForm(RecordForm):
    """The texts of a rapporto di misura.

    It carries the evaluation and the standing report that the page showed, so that nothing else is issued.
    """

    evaluation_id = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**62)
    replaces_id = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=1, max_value=2**62)

    class Meta:
        model = ReportDraft
        fields = ["justification", "correction", "remarks"]

    def __init__(self, *args: Any, flagged: bool, correcting: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, needed in (("justification", flagged), ("correction", correcting)):
            if not needed:
                del self.fields[name]

    def texts(self) -> dict[str, str]:
        return {name: self.cleaned_data.get(name, "") for name in TEXTS}
