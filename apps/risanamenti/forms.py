"""The forms of a case. They only read what was typed: the services decide."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.campaigns.models import Campaign
from apps.catasto.models import Configuration
from apps.common.fields import DateField, NumberField, UploadField
from apps.common.forms import Form
from apps.common.validators import between
from apps.compliance.plan import Method, Plan
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_readable
from apps.risanamenti.models import Adoption, Obligation, Round
from apps.risanamenti.selectors.changed_configuration import CANDIDATE_STATES
from apps.risanamenti.services.adoption import MAX_SIGNED_BYTES
from apps.risanamenti.snapshots.edition_basis import Authority, Basis, Party

READ_BY_ALL = _(
    "La leggono anche i gestori: non indicare potenze, antenne o diagrammi, né chi abita nei luoghi. Al posto dei nomi "
    "e dei recapiti scritti nelle campagne del sito leggono «[omesso]»."
)


def _text(
    label: Any, help_text: Any = "", *, required: bool = True, most: int = 2000, rows: int = 3
) -> forms.CharField:
    widget = forms.Textarea(attrs={"rows": rows})
    return forms.CharField(label=label, help_text=help_text, required=required, max_length=most, widget=widget)


def _term() -> forms.IntegerField:
    return forms.IntegerField(label=_("Termine per i gestori (giorni dalla notifica)"), min_value=1, max_value=730)


class IssueActsForm(Form):
    evaluation_id = forms.IntegerField(widget=forms.HiddenInput)
    round_version = forms.IntegerField(widget=forms.HiddenInput)
    term_days = _term()
    protocol_number = forms.CharField(
        label=_("Numero di protocollo di oggi"),
        required=False,
        max_length=40,
        help_text=_("Se manca, l'ordinanza lascia lo spazio in bianco."),
    )
    proceedings = forms.CharField(
        label=_("Avvio del procedimento già comunicato con"),
        required=False,
        max_length=100,
        help_text=_("Per esempio: nota n. 45 del 3/2/2026. Se manca, con gli atti è emesso lo schema dell'avviso."),
    )
    urgency = _text(_("Motivi dell'urgenza"), READ_BY_ALL)
    reason = _text(_("Perché gli atti si possono emettere nonostante le segnalazioni"), READ_BY_ALL)
    correction = _text(_("Motivo della sostituzione"), READ_BY_ALL)
    raw_readings_reason = _text(_("Perché applicare l'Allegato C alle misure tal quali"), READ_BY_ALL)

    def __init__(self, *args: Any, round: Round, basis: Basis, urgent: bool = False, **kwargs: Any) -> None:
        seen = {"evaluation_id": round.campaign.evaluation_id, "round_version": round.version}
        old = round.edition.basis if round.edition else basis
        kept = {"reason": old.reason, "urgency": old.urgency, "proceedings": old.proceedings}
        term_days = None if urgent and not old.urgency else basis.term_days
        super().__init__(*args, initial={**seen, **kept, "term_days": term_days}, **kwargs)
        del self.fields["proceedings" if urgent else "urgency"]
        if not (basis.flags or basis.doubts):
            del self.fields["reason"]
        if round.edition_id is None:
            del self.fields["correction"]
        if not basis.raw_readings_reason:
            del self.fields["raw_readings_reason"]


class ReasonForm(Form):
    reason = _text(_("Motivo"), READ_BY_ALL)


class AdoptionForm(Form):
    edition = forms.IntegerField(widget=forms.HiddenInput, min_value=1, max_value=2**62)
    authority = forms.ChoiceField(label=_("Autorità"))
    number = forms.CharField(label=_("Numero dell'ordinanza"), max_length=40)
    day = DateField(label=_("Data dell'ordinanza"), initial=timezone.localdate)
    term_days = _term()
    notified_on = DateField(
        label=_("Notificata a tutti i gestori il"),
        required=False,
        help_text=_("Se non è ancora notificata, o lo è in giorni diversi, lo registri dopo."),
    )
    signed_copy = UploadField(
        label=_("Copia firmata (PDF o .p7m)"),
        max_bytes=MAX_SIGNED_BYTES,
        help_text=_("Riporta le potenze di tutti i gestori, quindi la vedono solo l'agenzia e gli enti."),
    )

    def __init__(self, *args: Any, authorities: Sequence[Authority], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer_authorities(self, [(each.key, each.name) for each in authorities])


class RevocationForm(Form):
    authority = forms.ChoiceField(label=_("Autorità"))
    number = forms.CharField(label=_("Numero dell'atto di revoca"), max_length=40)
    day = DateField(label=_("Data dell'atto"), initial=timezone.localdate)
    signed_copy = UploadField(label=_("Copia firmata (PDF o .p7m)"), max_bytes=MAX_SIGNED_BYTES)

    def __init__(self, *args: Any, adoptions: Sequence[Adoption], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _offer_authorities(self, [(each.authority, each.authority_name) for each in adoptions])


def _offer_authorities(form: Form, choices: Sequence[tuple[str, str]]) -> None:
    """Ask which authority only where there are several."""
    form.fields["authority"].choices = [("", "—"), *choices]  # type: ignore[attr-defined]
    if len(choices) == 1:
        del form.fields["authority"]


class ObligationNotificationForm(Form):
    obligations = forms.ModelMultipleChoiceField(
        Obligation.objects.all(), label=_("Destinatari raggiunti"), widget=forms.CheckboxSelectMultiple
    )
    day = DateField(label=_("Data della notifica"), initial=timezone.localdate)

    def __init__(self, *args: Any, round: Round, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["obligations"]
        field.queryset = field.queryset.standing().filter(edition__round=round).select_related("gestore", "edition")
        field.initial = [each.pk for each in field.queryset if each.notified_on is None]
        field.label_from_instance = lambda each: ", ".join(
            filter(None, (each.name, str(each.gestore or ""), self._notified(each)))
        )

    @staticmethod
    def _notified(obligation: Obligation) -> str:
        return str(_("già notificata il %s") % format_date(obligation.notified_on)) if obligation.notified_on else ""


class ExtensionForm(Form):
    due_on = DateField(label=_("Nuova scadenza"))
    reason = _text(_("Atto che concede la proroga"))


class CompletionForm(Form):
    day = DateField(label=_("Data dell'intervento"), initial=timezone.localdate)
    power_w = NumberField(label=_("Potenza massima dopo l'intervento (W)"), required=False, validators=between(0, 1e7))
    declaration = _text(_("Intervento eseguito"), required=False)

    def __init__(self, *args: Any, obligation: Obligation, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["power_w"].required = bool(obligation.allowed_power_w)
        if not obligation.factor:
            del self.fields["power_w"]
        if self.user.gestore_id is None:
            self.fields["declaration"].required = True
            self.fields["declaration"].help_text = _("Con protocollo e data della comunicazione del gestore.")


class RecheckForm(Form):
    day = DateField(label=_("Data delle misure di verifica"), initial=timezone.localdate, required=False)
    campaign = forms.ModelChoiceField(
        Campaign.objects.all(), label=_("Oppure una campagna già inserita"), required=False, empty_label="—"
    )

    def __init__(self, *args: Any, round: Round, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["campaign"]
        later = field.queryset.filter(site=round.case.site_id, day__gte=round.campaign.day).select_related("site")
        field.queryset = later.exclude(pk__in=round.case.rounds.values("campaign"))
        if round.recheck_campaign_id:
            del self.fields["day"]
            field.required, field.label = True, _("Campagna di verifica")
        elif not field.queryset.exists():
            del self.fields["campaign"]

    def clean(self) -> dict[str, Any]:
        if not self.errors and not (self.cleaned_data.get("day") or self.cleaned_data.get("campaign")):
            self.add_error("day", _("Indica la data, o scegli una campagna."))
        return self.cleaned_data


class ConclusionForm(Form):
    evaluation_id = forms.IntegerField(widget=forms.HiddenInput)
    reason = _text(_("Perché il risanamento si può chiudere nonostante le segnalazioni"), required=False)


class ProposalForm(Form):
    """The form of an agreed alternative.

    For a computed method it asks only for the reasons. `start` is a plan, as the user may see it, to begin typing from.
    """

    reasons = _text(_("Motivazione della scelta"), READ_BY_ALL, most=5000, rows=4)
    configurations = forms.ModelMultipleChoiceField(
        Configuration.objects.all(),
        label=_("Nuove configurazioni, al posto di un fattore"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("Sono verificate con una previsione nei punti misurati. Per quell'impianto lascia il fattore a 1."),
    )

    def __init__(self, *args: Any, method: Method, start: Plan, impianti: Sequence[int], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sources = [cut.source for cut in start.cuts] if method is Method.PROPOSAL else []
        field: Any = self.fields["configurations"]
        field.queryset = field.queryset.filter(impianto__in=impianti, state__in=CANDIDATE_STATES)
        field.queryset = field.queryset.select_related("impianto")
        field.label_from_instance = lambda each: _("%(what)s, n. %(number)s") % {"what": each, "number": each.pk}
        if not (self.sources and field.queryset.exists()):
            del self.fields["configurations"]
        for source, cut in zip(start.before.sources, start.cuts, strict=True) if self.sources else ():
            watts = _("Su %s W.") % format_readable(source.power_w) if source.power_w else ""
            self.fields[f"factor-{cut.source}"] = NumberField(
                label=cut.name, initial=float(cut.printed_factor or 1), validators=between(0, 1), help_text=watts
            )
        self.order_fields([name for name in self.fields if name.startswith("factor-")] + ["configurations"])

    @property
    def factors(self) -> dict[str, float]:
        return {source: self.cleaned_data[f"factor-{source}"] for source in self.sources}


class ConsentForm(Form):
    party = forms.ChoiceField(label=_("Parte"))
    agrees = forms.TypedChoiceField(
        label=_("Risposta"),
        choices=[("true", _("Acconsente")), ("false", _("Non acconsente"))],
        coerce=lambda text: text == "true",
        widget=forms.RadioSelect,
    )
    evidence = forms.CharField(label=_("Protocollo e data della sua comunicazione"), max_length=300)

    def __init__(self, *args: Any, parties: Sequence[Party], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["party"].choices = [("", "—"), *((each.key, each.holder) for each in parties)]  # type: ignore[attr-defined]
        if self.user.gestore_id:
            del self.fields["party"], self.fields["evidence"]
