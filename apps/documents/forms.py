"""The forms of delivery and of verification."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.common.fields import DateField, UploadField
from apps.common.forms import Form, RecordForm
from apps.documents.models import Document, Message, Receipt, Recipient
from apps.documents.models.wording import AgencyWording
from apps.documents.selectors import addresses, authenticity
from apps.documents.selectors.disclosures import possible_extents
from apps.documents.services import receipts


class ProtocolFields(Form):
    """The protocol number and date, shared by the forms that send or hand over a document."""

    protocol_number = forms.CharField(label=_("Numero di protocollo"), max_length=50, required=False)
    protocol_date = DateField(label=_("Data del protocollo"), required=False)


class _AddressedForm(ProtocolFields):
    def __init__(self, *args: Any, document: Document, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.possible = addresses.possible_recipients(document)


class SendForm(_AddressedForm):
    recipients = forms.MultipleChoiceField(label=_("Destinatari"), widget=forms.CheckboxSelectMultiple)
    note = forms.CharField(
        label=_("Nota di accompagnamento"),
        help_text=_("La leggono tutti i destinatari scelti."),
        max_length=5000,
        required=False,
        widget=forms.Textarea(attrs={"rows": 3}),
    )
    again = forms.BooleanField(label=_("Invia anche a chi l'ha già ricevuto"), required=False)

    field_order = ["recipients", "protocol_number", "protocol_date", "note", "again"]

    def __init__(self, *args: Any, suggested: Iterable[Recipient], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["recipients"]
        field.choices = [
            (key, f"{addresses.name_of(each)} ({addresses.official(each) or _('manca la PEC')})")
            for key, each in self.possible.items()
        ]
        field.initial = [addresses.key_of(same) for each in suggested for same in addresses.standing_for(each)]

    def clean_recipients(self) -> list[Recipient]:
        return [self.possible[key] for key in self.cleaned_data["recipients"]]


class HandoverForm(_AddressedForm):
    recipient = forms.ChoiceField(label=_("Destinatario"))
    day = DateField(label=_("Data della notifica"))
    means = forms.CharField(
        label=_("Mezzo"), max_length=200, help_text=_("Per esempio: a mano, raccomandata, PEC del protocollo.")
    )

    field_order = ["recipient", "day", "means"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["recipient"]
        field.choices = [("", "---------"), *((key, addresses.name_of(each)) for key, each in self.possible.items())]

    def clean_recipient(self) -> Recipient:
        return self.possible[self.cleaned_data["recipient"]]


class ProtocolForm(RecordForm):
    class Meta:
        model = Message
        fields = ["protocol_number", "protocol_date"]


class NotificationForm(Form):
    day = DateField(
        label=_("Data della notifica"), required=False, help_text=_("Lasciala vuota se la notifica non è avvenuta.")
    )
    reason = forms.CharField(label=_("Motivo della correzione"), max_length=150)


class ReceiptForm(Form):
    file = UploadField(label=_("Ricevuta"), max_bytes=receipts.MAX_BYTES)
    kind = forms.ChoiceField(
        label=_("Tipo"), required=False, choices=[("", _("Leggilo dal file")), *Receipt.Kind.choices]
    )
    day = DateField(label=_("Data"), required=False)


class VerifyForm(Form):
    file = UploadField(label=_("File PDF"), max_bytes=authenticity.MAX_BYTES, required=False)
    code = forms.CharField(
        label=_("Codice di verifica"), max_length=40, required=False, help_text=_("È in fondo a ogni pagina.")
    )


class WordingForm(Form):
    """A box for each section of an act's prose."""

    def __init__(self, *args: Any, wording: AgencyWording, **kwargs: Any) -> None:
        super().__init__(*args, initial={**wording.texts, "version": wording.version}, **kwargs)
        self.fields["version"] = forms.IntegerField(widget=forms.HiddenInput)
        for section in wording.phrasebook.sections:
            needs = ", ".join(f"{{{name}}}" for name in section.needs)
            self.fields[section.name] = forms.CharField(
                label=section.label,
                help_text=_("Deve contenere: %s.") % needs if needs else "",
                required=False,
                max_length=10_000,
                widget=forms.Textarea(attrs={"rows": min(2 + len(wording.texts[section.name]) // 110, 10)}),
            )


class DisclosureForm(Form):
    extent = forms.ChoiceField(label=_("Che cosa può avere il gestore"), widget=forms.RadioSelect)
    reason = forms.CharField(
        label=_("Motivo"),
        help_text=_("Lo legge solo l'agenzia."),
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 3}),
    )

    def __init__(self, *args: Any, document: Document, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["extent"]
        field.choices = [(each.value, each.label) for each in possible_extents(document)]
