"""The form that answers what a table leaves open: its columns, units and dates, and which of its rows to read."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from apps.campaigns.models import PendingTable, Point, TableKind
from apps.campaigns.selectors.matchings import COLUMNS_OF, Trial
from apps.common.fields import DateField
from apps.common.forms import Form
from apps.formats.errors import FormatError
from apps.formats.tabular.choices import MAX_OPTIONS, TableChoices, Topic
from apps.formats.tabular.preview import TablePreview
from apps.formats.values.dates import DateOrder, format_date, parse_date
from apps.formats.values.text import quoted
from apps.formats.values.units import UNITS

_ANSWER, _OFFERED = "answer_", "offered"
_ALWAYS_SHOWN = ("data", "ora", "campo", "sorgente", "frequenza", "punto")
_WITH_UNIT = ("campo", "frequenza")


def posted_choices(data: Mapping[str, Any], kind: str, preview: TablePreview | None) -> TableChoices:
    """The choices that a `TableChoicesForm` sent. A column left as it was proposed is no choice."""
    made: dict[str, Any] = {"columns": {}, "units": {}, "only": {}, "ignored": [], "valid": [], "invalid": []}
    for number, column in enumerate(COLUMNS_OF[kind]):
        proposed = preview.columns.get(column.name, "") if preview else ""
        if (chosen := data.get(f"column_{number}", proposed)) != proposed:
            made["columns"][column.name] = chosen or None
        if unit := data.get(f"unit_{number}"):
            made["units"][column.name] = unit
    for answer in (_decoded(data[name]) for name in data if name.startswith(_ANSWER)):
        match answer:
            case ["only", str(heading), value]:
                made["only"][heading] = value
            case ["ignored" | "valid" | "invalid" as name, subject] if subject not in made["columns"].values():
                made[name].append(subject)
    return TableChoices.from_json(made | {name: data.get(name, "") for name in ("date_order", "day")})


def offered_values(data: Mapping[str, Any]) -> dict[str, list[str]]:
    """The values among which a sent form let the user pick: once one is picked, the reader no longer lists them."""
    offered = _decoded(data.get(_OFFERED, ""))
    lists = offered.items() if isinstance(offered, dict) else ()
    return {column: list(map(str, values[:MAX_OPTIONS])) for column, values in lists if isinstance(values, list)}


def _decoded(text: str) -> object:
    try:
        return json.loads(text or "null")
    except (ValueError, RecursionError):
        raise FormatError(_("le scelte inviate non sono leggibili: ricaricare la pagina.")) from None


class TableImportForm(Form):
    """Where a matched table goes, and the name under which to save its matching."""

    point = forms.ModelChoiceField(Point.objects.all(), required=False)
    name = forms.CharField(max_length=100, required=False)

    def __init__(self, *args: Any, pending: PendingTable, **kwargs: Any) -> None:
        super().__init__(*args, initial={"point": pending.options["point"]}, **kwargs)
        point: Any = self.fields["point"]
        point.label, point.queryset = _("Punto di misura"), pending.campaign.points.all()
        point.empty_label = _("Lo scelgo dopo") if pending.kind == TableKind.LOG else _("Quello della colonna «punto»")
        self.fields["name"].label = _("Salva l'abbinamento con il nome")
        self.fields["name"].help_text = _("Facoltativo. Si applicherà da sé ai file con la stessa intestazione.")


class TableChoicesForm(Form):
    """The choices of a `Trial` and its open questions, as fields. `posted_choices` reads what it sends."""

    def __init__(self, *, kind: str, trial: Trial, offered: Mapping[str, list[str]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.trial = trial
        self.main: list[str] = []
        self.others: list[str] = []
        self.answers: list[str] = []
        self._add_answers(offered)
        if trial.preview:
            self._add_columns(kind, trial.preview)
        if kind == TableKind.LOG:
            self._add_dates()

    def _select(
        self, group: list[str], name: str, label: str, options: Iterable[tuple[str, str]], initial: str
    ) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=list(options), initial=initial, required=False)
        group.append(name)

    def _add_columns(self, kind: str, preview: TablePreview) -> None:
        choices = self.trial.choices
        headings = [("", _("Nessuna")), *((each, each) for each in preview.references)]
        for number, column in enumerate(COLUMNS_OF[kind]):
            chosen = choices.columns.get(column.name, preview.columns.get(column.name)) or ""
            group = self.main if chosen or column.name in _ALWAYS_SHOWN else self.others
            self._select(group, f"column_{number}", capfirst(column.name) or "", headings, chosen)
            units = [(unit.symbol, unit.symbol) for unit in UNITS if unit.dimension in column.units]
            if len(units) > 1 and (chosen or column.name in _WITH_UNIT):
                label = _("Unità di «%(name)s»") % {"name": column.name}
                options = [("", _("Quella del file, o %(unit)s") % {"unit": units[0][0]}), *units]
                self._select(group, f"unit_{number}", label, options, choices.units.get(column.name, ""))

    def _add_dates(self) -> None:
        choices, topics = self.trial.choices, {question.topic for question in self.trial.questions}
        orders = [("", _("Quello che risulta dal file")), *((order.value, order.label) for order in DateOrder)]
        group = self.answers if choices.date_order or Topic.DATE_ORDER in topics else self.others
        self._select(group, "date_order", _("Ordine delle date"), orders, choices.date_order)
        day = choices.day and format_date(parse_date(choices.day))
        self.fields["day"] = DateField(
            label=_("Giorno della prima riga, se ha solo l'ora"), initial=day, required=False
        )
        (self.answers if day or Topic.DAY in topics else self.others).append("day")

    def _add_answers(self, offered: Mapping[str, list[str]]) -> None:
        choices, questions = self.trial.choices, self.trial.questions
        columns = {column: offered.get(column, []) for column in choices.ignored}
        columns |= {column: offered.get(column, [value]) for column, value in choices.only.items()}
        columns |= {each.column: [*each.options] for each in questions if each.topic is Topic.UNUSED and each.column}
        for column, values in columns.items():
            picks = [(["only", column, each], _("Solo %s") % quoted(each)) for each in values if each]
            given = ["only", column, choices.only[column]] if column in choices.only else ["ignored", column]
            options = [*picks, (["ignored", column], _("Ignora la colonna"))]
            is_answered = column in (*choices.only, *choices.ignored)
            self._answer(_("Colonna %s") % quoted(column), options, given if is_answered else None)
        asked = (word for each in questions if each.topic is Topic.WORD for word in each.options)
        for word in dict.fromkeys([*choices.valid, *choices.invalid, *asked]):
            options = [
                (["valid", word], _("Un valore valido")),
                (["invalid", word], _("Un valore non valido o mancante")),
            ]
            said = choices.says_valid(word)
            self._answer(_("%s indica") % quoted(word), options, None if said is None else options[not said][0])
        self.fields[_OFFERED] = forms.CharField(widget=forms.HiddenInput, initial=json.dumps(columns))

    def _answer(self, label: str, options: list[tuple[list[str], str]], given: list[str] | None) -> None:
        encoded = [("", _("Da decidere")), *((json.dumps(answer), text) for answer, text in options)]
        self._select(self.answers, f"{_ANSWER}{len(self.answers)}", label, encoded, json.dumps(given) if given else "")

    def groups(self) -> list[tuple[str, list[forms.BoundField], bool]]:
        """Each group's heading, its fields, and whether it is open."""
        groups = (
            (_("Domande sul file"), self.answers, True),
            (_("Colonne e unità"), self.main, True),
            (_("Altre colonne e impostazioni"), self.others, False),
        )
        return [(heading, [self[name] for name in names], shown) for heading, names, shown in groups if names]
