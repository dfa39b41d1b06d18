"""The forms that bring in a register."""

from dataclasses import replace
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.catasto.models import AntennaPattern, RegisterImport, Service
from apps.catasto.snapshots.import_options import Options
from apps.common.fields import LookupField, UploadField
from apps.common.forms import Form
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.limits import MAX_REGISTER_BYTES
from apps.formats.readers.register import LABELS
from apps.formats.readers.register_columns import is_placeholder
from apps.formats.readers.register_entries import RADIO_FIELDS
from apps.formats.readers.register_headings import register_headings
from apps.formats.readers.register_states import ListedState, state_meaning
from apps.formats.tabular.raw_table import RawTable
from apps.formats.values.dates import DateOrder

MAX_NAMES_TO_MATCH = 40
MOST_SHOWN = 24
NO_COLUMN = ("", _("— nessuna —"))

_OF_RADIO = (*RADIO_FIELDS, "total_power_w", "power_class", "sector")
_OF_ANGLES = [name for name in LABELS if name.endswith(("_minutes", "_seconds"))]


class RegisterUploadForm(Form):
    file = UploadField(label=_("File del catasto"), max_bytes=MAX_REGISTER_BYTES, help_text=_("CSV, XLSX, XLS o ODS."))


class RegisterOptionsForm(Form):
    """The matching of columns and, once a preview has found them, of the names that are not stored."""

    epsg = forms.TypedChoiceField(
        label=_("Sistema di riferimento"),
        choices=[("", _("Come dice il file")), *SYSTEM_CHOICES],
        coerce=int,
        empty_value=None,
        required=False,
    )
    service = forms.ChoiceField(
        label=_("Servizio"), choices=[("", _("Non indicato")), *Service.choices], required=False
    )
    comune = LookupField(
        Comune.objects.filter(active=True), label=_("Comune"), required=False, empty_label=_("Non indicato")
    )
    gestore = LookupField(Gestore.objects.all(), label=_("Gestore"), required=False, empty_label=_("Non indicato"))
    date_order = forms.ChoiceField(
        label=_("Ordine delle date"),
        choices=[("", _("Come risulta dal file")), *((order.value, order.label) for order in DateOrder)],
        required=False,
    )
    edition = forms.NullBooleanField(
        label=_("È una nuova edizione completa?"),
        required=False,
        widget=forms.Select(choices=[("", _("Come risulta dal file")), ("True", _("Sì")), ("False", _("No"))]),
        help_text=_("Se lo è, l'anteprima elenca gli impianti che non ci sono più."),
    )

    def __init__(self, *args: Any, source: RegisterImport, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        saved = Options(**source.options)
        # A field left out of the saved matching is matched by its heading: shown as empty, it would be taken away.
        found = register_headings(source.header).items()
        free = {name: at[0] for name, at in found if len(at) == 1 and at[0] not in saved.mapping.values()}
        self.saved = saved = replace(saved, mapping={**free, **saved.mapping})
        self.initial = {name: getattr(saved, name) for name in ("epsg", "service", "comune", "gestore", "edition")}
        self.initial["date_order"] = saved.choices.get("date_order")
        if source.needs_epsg:
            self.fields["epsg"].help_text = _("Il file non lo dice: senza, le coordinate non si possono leggere.")
        columns = [NO_COLUMN, *((index, name or f"n. {index + 1}") for index, name in enumerate(source.header))]
        for name, label in LABELS.items():
            self.fields[f"column_{name}"] = forms.TypedChoiceField(
                label=label, choices=columns, coerce=int, empty_value=None, required=False
            )
            self.initial[f"column_{name}"] = saved.mapping.get(name)
        self.table = RawTable(tuple(source.header), 1, [])
        self.asked = self._offer_to_ignore({each["column"]: each["text"] for each in source.questions})
        self.words = self._offer_states(source.column_values)
        report = source.report or {}
        official = Comune.objects.filter(active=True).exclude(istat_code="")
        self.names: dict[str, dict[str, str]] = {
            "comuni": self._offer("comuni", report.get("provisional_comuni", ()), official, _("Resta provvisorio")),
            "gestori": self._offer("gestori", report.get("new_gestori", ()), Gestore.objects.all(), _("È nuovo")),
        }

    def _offer_to_ignore(self, questions: dict[str, str]) -> dict[bool, list[str]]:
        """A tick for each unused column, grouped by whether the reader asks about it."""
        names: dict[bool, list[str]] = {True: [], False: []}
        for index in sorted(set(range(len(self.table.header))) - set(self.saved.mapping.values())):
            reference, name = self.table.reference(index), f"ignore_{index}"
            cause = questions.get(reference, "")
            label, hint = _("Ignora «%s»") % reference, cause[:1].upper() + cause[1:]
            self.fields[name] = forms.BooleanField(label=label, required=False, help_text=hint)
            self.initial[name] = reference in self.saved.choices.get("ignored", ())
            names[bool(cause)].append(name)
        return names

    def _offer_states(self, values: list[list[str]]) -> dict[str, str]:
        """A choice for each unknown word in the column of states."""
        chosen = str(self["column_state"].value())
        index = next((index for index in range(len(values)) if str(index) == chosen), None)
        if index is None:
            return {}
        words = (word for word in values[index] if not is_placeholder(word))
        keyed = {
            f"state_{each.encode().hex()}": each for each in words if not state_meaning(each, self.table.label(index))
        }
        choices = [("", _("Scegli")), *((state.value, state.label.capitalize()) for state in ListedState)]
        for key, word in keyed.items():
            self.fields[key] = forms.ChoiceField(label=f"«{word}»", choices=choices, required=False)
            self.initial[key] = self.saved.states.get(word)
        return keyed

    def _offer(self, kind: str, unknown: Any, rows: Any, otherwise: Any) -> dict[str, str]:
        """A choice for each name, keyed by the name's own bytes so that a later preview cannot shift them."""
        chosen = getattr(self.saved, kind)
        names = [*chosen, *(each["name"] for each in unknown[:MAX_NAMES_TO_MATCH])] if rows.exists() else []
        keyed = {f"{kind}_{name.encode().hex()}": name for name in names}
        for key, name in keyed.items():
            self.fields[key] = LookupField(rows, label=name, required=False, empty_label=otherwise)
            self.initial[key] = chosen.get(name)
        return keyed

    def groups(self) -> list[tuple[Any, list[forms.BoundField], bool]]:
        """The groups of fields, each with its title and whether it starts open. A long list of names does not."""
        of_impianto = [name for name in LABELS if name not in (*_OF_RADIO, *_OF_ANGLES)]
        in_parts = any(self.saved.mapping.get(name) is not None for name in _OF_ANGLES)
        groups = [
            (_("Colonne dubbie: abbinale qui sotto, o ignorale"), self.asked[True], True),
            (_("Che cosa significano questi stati?"), list(self.words), True),
            (_("Ciò che il file non dice"), ["epsg", "service", "comune", "gestore", "date_order", "edition"], True),
            (_("Colonne dell'impianto"), [f"column_{name}" for name in of_impianto], True),
            (_("Primi e secondi in colonne a parte"), [f"column_{name}" for name in _OF_ANGLES], in_parts),
            (_("Colonne dei dati radio"), [f"column_{name}" for name in LABELS if name in _OF_RADIO], True),
            (_("Altre colonne non utilizzate"), self.asked[False], False),
            (_("Comuni non trovati: a quale corrispondono?"), list(self.names["comuni"]), True),
            (_("Gestori non trovati: sono già registrati con un altro nome?"), list(self.names["gestori"]), True),
        ]
        return [
            (title, [self[name] for name in names], (shown and len(names) <= MOST_SHOWN) or bool(self.errors))
            for title, names, shown in groups
            if names
        ]

    def options(self) -> Options:
        data = self.cleaned_data
        matched = {
            kind: {name: data[key].pk for key, name in keyed.items() if data[key]} for kind, keyed in self.names.items()
        }
        mapping = {name: data[f"column_{name}"] for name in LABELS}
        unused = (index for index in range(len(self.table.header)) if index not in mapping.values())
        ignored = [self.table.reference(index) for index in unused if data.get(f"ignore_{index}")]
        return Options(
            mapping=mapping,
            epsg=data["epsg"],
            service=data["service"] or None,
            comune=data["comune"] and data["comune"].pk,
            gestore=data["gestore"] and data["gestore"].pk,
            comuni=matched["comuni"],
            gestori=matched["gestori"],
            choices=self.saved.choices | {"columns": {}, "ignored": ignored, "date_order": data["date_order"]},
            states={word: data[key] for key, word in self.words.items() if data[key]},
            edition=data["edition"],
        )


class PatternChoiceForm(Form):
    pattern = LookupField(AntennaPattern.objects.ready().without_data(), label=_("Diagramma"))
