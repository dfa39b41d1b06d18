"""What an administrator types about personal data."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.common.forms import Form, RecordForm
from apps.privacy.models import Erasure, PrivacyPolicy

CONFIRMATION = "CANCELLA"
PERIODS = ("measurements_years", "dossiers_years", "users_years", "accesses_months", "bin_days")
TEXTS = ("notice", "accessibility_statement")


class PersonSearchForm(Form):
    text = forms.CharField(
        label=_("Nome, indirizzo o altre parole"),
        max_length=200,
        help_text=_("Prova anche il solo cognome, e la via. Ciò che scrivi qui non viene registrato."),
    )


class PrivacyPolicyForm(RecordForm):
    class Meta:
        model = PrivacyPolicy
        fields = (*PERIODS, *TEXTS)
        widgets = {name: forms.Textarea(attrs={"rows": 10}) for name in TEXTS}


class ErasureForm(Form):
    """`records` repeats what the preview showed, so that nothing else is erased."""

    records = forms.CharField(widget=forms.HiddenInput)
    ground = forms.ChoiceField(label=_("Motivo"), choices=Erasure.Ground.choices, widget=forms.RadioSelect)
    protocol_number = forms.CharField(label=_("Numero di protocollo della richiesta"), max_length=30, required=False)
    before_term = forms.BooleanField(
        label=_("Cancella anche se il periodo di conservazione non è scaduto, o non è fissato"), required=False
    )
    confirmation = forms.CharField(label=_("Per confermare scrivi %s") % CONFIRMATION, max_length=20)

    def __init__(self, *args: Any, is_early: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_early:
            del self.fields["before_term"]

    def clean_confirmation(self) -> str:
        if self.cleaned_data["confirmation"].upper() != CONFIRMATION:
            raise forms.ValidationError(_("Scrivi %s: la cancellazione non si può annullare.") % CONFIRMATION)
        return CONFIRMATION
