"""The agency that runs this installation, and its settings."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.models.organisations import Body
from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record
from apps.common.validators import between
from apps.compliance.errors import InputError
from apps.compliance.law.options import DEFAULT_OPTIONS, RuleOptions, SeveralPoints


def _lte_reference_signals() -> list[list[float]]:
    return [list(pair) for pair in DEFAULT_OPTIONS.lte_reference_signals]


def _days(label: Any, default: int) -> models.PositiveSmallIntegerField[int, int]:
    return models.PositiveSmallIntegerField(label, default=default, validators=between(1, 730))


def _fee(label: Any, default: float) -> models.FloatField[float, float]:
    return models.FloatField(label, default=default, validators=between(0, 100_000))


class AgencyQuerySet(VisibleQuerySet["Agency"]):
    pass


class Agency(Record):
    """The agency that runs this installation: its letterhead, its settings and its readings of the law.

    There is only one row. docs/rules.md explains each reading.
    """

    name = models.CharField(
        _("denominazione"), max_length=200, default="Agenzia regionale per la protezione dell'ambiente"
    )
    short_name = models.CharField(_("sigla"), max_length=40, default="ARPA")
    department = models.CharField(_("struttura"), max_length=200, blank=True)
    address = models.CharField(_("indirizzo"), max_length=200, blank=True)
    city = models.CharField(_("città"), max_length=100, blank=True)
    phone = models.CharField(_("telefono"), max_length=40, blank=True)
    pec = models.EmailField(_("PEC"), blank=True)
    logo_sha256 = models.CharField(_("logo"), max_length=64, blank=True, editable=False)  # a PNG in the file store

    trigger = models.FloatField(
        _("soglia di intervento della riduzione"),
        default=DEFAULT_OPTIONS.trigger,
        choices=[(1.0, _("1, come nelle linee guida")), (0.8, _("0,8, come si può leggere l'Allegato C"))],
    )
    cut_at_limit = models.BooleanField(_("un indice pari a 1 va ridotto"), default=DEFAULT_OPTIONS.cut_at_limit)
    quality_orders_cut = models.BooleanField(
        _("l'obiettivo di qualità nazionale impone la riduzione"), default=DEFAULT_OPTIONS.quality_orders_cut
    )
    several_points = models.CharField(
        _("riduzione su più punti"),
        max_length=20,
        choices=SeveralPoints.choices(),
        default=DEFAULT_OPTIONS.several_points.value,
    )
    local_objective_vm = models.FloatField(
        _("obiettivo di qualità locale (V/m)"),
        null=True,
        blank=True,
        help_text=_("È riportato a parte e non impone mai una riduzione."),
    )
    dpcm_2003_from = models.DateField(_("inizio del DPCM 8/7/2003"), default=DEFAULT_OPTIONS.dpcm_2003_from)
    dl179_2012_from = models.DateField(_("inizio del DL 179/2012"), default=DEFAULT_OPTIONS.dl179_2012_from)
    l214_2023_from = models.DateField(_("inizio della L. 214/2023"), default=DEFAULT_OPTIONS.l214_2023_from)
    lte_reference_signals = models.JSONField(_("n_RS per larghezza di banda LTE"), default=_lte_reference_signals)
    normal_operation_percent = models.FloatField(
        _("banda larga in normale esercizio: quota della soglia (%)"),
        default=100 * DEFAULT_OPTIONS.normal_operation_share,
        validators=between(1, 75),
        help_text=_("Oltre questa quota, in campo, serve la banda stretta con estrapolazione. Non è di legge."),
    )

    request_days = _days(_("giorni per chiedere integrazioni"), 15)
    parere_days = _days(_("giorni per il parere"), 30)
    tacit_consent_days = _days(_("giorni per il silenzio assenso"), 60)
    request_pauses_term = models.BooleanField(
        _("la richiesta di integrazioni dell'agenzia sospende il termine del parere"),
        default=True,
        help_text=_("Il termine del Comune è sospeso solo dalla richiesta del Comune."),
    )
    warning_pauses_term = models.BooleanField(
        _("il preavviso di diniego sospende il termine del Comune"),
        default=False,
        help_text=_("Fino alle osservazioni del gestore, o alla fine dei suoi dieci giorni."),
    )
    istanza_fee_eur = _fee(_("contributo per un'istanza (€)"), 370)
    istanza_joint_fee_eur = _fee(_("per un'istanza congiunta, ciascuno (€)"), 300)
    scia_fee_eur = _fee(_("contributo per una SCIA dell'art. 45 (€)"), 315)
    scia_joint_fee_eur = _fee(_("per una SCIA congiunta, ciascuno (€)"), 270)
    order_of_filing = models.BooleanField(
        _("le istanze si valutano in ordine di presentazione"),
        default=True,
        help_text=_("Un'istanza non è sommata a quelle presentate complete prima di essa, finché non è approvata."),
    )
    shares_bind = models.BooleanField(
        _("il limite assentibile è vincolante"),
        default=True,
        help_text=_("Altrimenti la quota di un operatore mobile è solo riportata, e non incide sul parere."),
    )
    neighbour_radius_m = models.PositiveIntegerField(
        _("raggio minimo degli impianti vicini (m)"), default=500, validators=between(300, 5000)
    )

    ordering_authority = models.CharField(
        _("chi ordina il risanamento"),
        max_length=10,
        choices=[
            (Body.Kind.COMUNE.value, _("Il Sindaco")),
            (Body.Kind.PROVINCIA.value, _("La Provincia")),
            (Body.Kind.REGIONE.value, _("La Regione")),
        ],
        default=Body.Kind.COMUNE.value,
    )
    risanamento_days = _days(_("giorni per il risanamento"), 60)
    tar_appeal_days = _days(_("giorni per il ricorso al TAR"), 60)
    head_of_state_appeal_days = _days(_("giorni per il ricorso al Capo dello Stato"), 120)

    second_factor_roles = models.JSONField(_("ruoli che devono usare un secondo fattore"), default=list, blank=True)

    public_map = models.BooleanField(_("mappa pubblica attiva"), default=False)

    objects = AgencyQuerySet.as_manager()

    class Meta:
        verbose_name = _("agenzia")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_agency")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def current(cls) -> Agency:
        """The agency, with its defaults until an administrator first saves it."""
        return cls.objects.first() or cls(pk=1)

    def clean(self) -> None:
        try:
            self.rule_options()
        except InputError as error:
            raise ValidationError(str(error)) from None

    def rule_options(self) -> RuleOptions:
        """The engine's settings. Every stored result keeps a copy."""
        return RuleOptions(
            dpcm_2003_from=self.dpcm_2003_from,
            dl179_2012_from=self.dl179_2012_from,
            l214_2023_from=self.l214_2023_from,
            trigger=self.trigger,
            cut_at_limit=self.cut_at_limit,
            quality_orders_cut=self.quality_orders_cut,
            several_points=SeveralPoints(self.several_points),
            local_objective_vm=self.local_objective_vm,
            lte_reference_signals=self.lte_reference_signals,
            normal_operation_share=self.normal_operation_percent / 100,
        )
