"""What an impianto emits: dated configurations, each with antennas, each with carriers."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce, Greatest, Power
from django.db.models.lookups import Exact
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore
from apps.accounts.visibility import ChildQuerySet, VisibleQuerySet
from apps.catasto.models.impianti import Impianto
from apps.catasto.models.patterns import AntennaPattern
from apps.catasto.snapshots.restrictions import Restriction
from apps.common.lists import Badge
from apps.common.models import Record
from apps.common.validators import between, positive_up_to
from apps.compliance.law.rounding import printed_power_w
from apps.compliance.law.verdicts import above
from apps.compliance.patterns import DIPOLE_GAIN_DBI
from apps.compliance.power import assessed_power_w, total_power_w
from apps.formats.values.dates import format_date
from apps.formats.values.numbers import format_number, format_percent

MAX_POWER_W = 10_000_000

# Of an antenna. One with no carrier matches too, since the outer join leaves its carrier's figures empty.
_LACKS_FIGURES = (
    models.Q(height_m=None)
    | models.Q(azimuth_deg=None)
    | models.Q(carriers__power_w=None)
    | models.Q(carriers__pattern=None)
    | models.Q(carriers__pattern__misread__gt="")
    | models.Q(carriers__gain_dbi=None)
)


def _known_total_w() -> models.Case:
    """The assessed watts over antennas and their carriers; NULL if an antenna has no carrier, or a carrier no power.

    It is `apps.compliance.power.total_power_w`, worked out by the database.
    """
    declared_w, gain_dbd = models.F("carriers__power_w"), models.F("carriers__gain_dbi") - DIPOLE_GAIN_DBI
    by_erp_w = models.F("carriers__erp_w") / Power(10.0, gain_dbd / 10.0)
    watts = Greatest(Coalesce(declared_w, by_erp_w), Coalesce(by_erp_w, declared_w))
    return models.Case(models.When(Exact(models.Count("pk"), models.Count(watts)), then=models.Sum(watts)))


class ConfigurationQuerySet(VisibleQuerySet["Configuration"]):
    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(impianto__gestore=gestore)

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(impianto__site__comune__in=comuni)

    def on_air(self, day: date) -> Self:
        """The configurations that were transmitting on `day`: at most one for each impianto."""
        return self.filter(
            models.Q(active_from=None) | models.Q(active_from__lte=day),
            models.Q(active_until=None) | models.Q(active_until__gt=day),
            state__in=Configuration.AIRED,
        )

    def standing_for(self, ids: Iterable[int]) -> Self:
        """These configurations, each replaced by the one that was prescribed in its place, if any was."""
        ids = list(ids)
        return self.filter(models.Q(pk__in=ids, prescribed=None) | models.Q(filed_as__in=ids))

    def with_limits(self) -> Self:
        """Fetch ahead the power limits that `Configuration.power_factor` reads."""
        limited = Configuration.objects.filter(power_limits__isnull=False).distinct()
        limited = limited.prefetch_related("power_limits", "antennas__carriers")
        fetch = models.Prefetch("impianto__configurations", limited, to_attr="limited_configurations")
        return self.select_related("impianto").prefetch_related(fetch)

    def with_completeness(self) -> Self:
        """Annotate `incomplete`: the field cannot be computed, for want of antennas, carriers or their figures."""
        antennas = Antenna.objects.filter(configuration=models.OuterRef("pk"))
        incomplete = ~models.Exists(antennas) | models.Exists(antennas.filter(_LACKS_FIGURES))
        return self.annotate(incomplete=models.ExpressionWrapper(incomplete, models.BooleanField()))

    def incomplete(self) -> Self:
        """The configurations that `with_completeness` marks, found in one pass, quicker for a whole catasto."""
        described = Antenna.objects.filter(configuration=models.OuterRef("pk"))
        empty = Configuration.objects.filter(~models.Exists(described)).order_by().values("pk")
        lacking = Antenna.objects.filter(_LACKS_FIGURES).order_by().values("configuration")
        return self.filter(pk__in=lacking.union(empty))

    def with_power(self) -> Self:
        """Annotate `power_w`, which is `Configuration.total_power_w` worked out by the database."""
        antennas = Antenna.objects.filter(configuration=models.OuterRef("pk")).order_by().values("configuration")
        total = antennas.annotate(watts=_known_total_w()).values("watts")
        return self.annotate(power_w=Coalesce(models.Subquery(total), "declared_power_w"))

    def powers(self, *columns: str) -> list[tuple[Any, ...]]:
        """Each configuration's `columns` and then its `power_w`.

        For a whole catasto it is quicker than `with_power`.
        """
        antennas = Antenna.objects.filter(configuration__in=self.values("pk")).order_by().values_list("configuration")
        totals_w = dict(antennas.annotate(watts=_known_total_w()))
        rows = self.order_by().values_list("pk", "declared_power_w", *columns)
        return [(*row[2:], totals_w.get(row[0]) or row[1]) for row in rows]


class Configuration(Record):
    """One dated set of an impianto's antennas and carriers.

    A change is a new one, so that the past stays known. It is on air from `active_from` (unknown, if empty) to the day
    before `active_until`. `limits_kept_from` is the day from which it is known to keep to cuts that were made before it
    went on air. A day that is `assumed` is that of an import, by which the change had happened. `power_class` is all
    that a register said of its power: the class's bounds are never its watts.

    One that is `filed_as` another holds what acts have prescribed in its place, so that the filed one stays as it was.
    """

    class State(models.TextChoices):
        PROPOSED = "proposed", _("Proposta")
        AUTHORISED = "authorised", _("Autorizzata")
        ACTIVE = "active", _("Attiva")
        SUPERSEDED = "superseded", _("Cessata")
        DISCARDED = "discarded", _("Non realizzata")

    AIRED = (State.ACTIVE, State.SUPERSEDED)

    impianto = models.ForeignKey(Impianto, models.PROTECT, related_name="configurations", verbose_name=_("impianto"))
    state = models.CharField(_("stato"), max_length=12, choices=State, default=State.PROPOSED)
    reference = models.CharField(_("titolo autorizzativo"), max_length=200, blank=True)
    authorised_on = models.DateField(_("autorizzata il"), null=True, blank=True)
    active_from = models.DateField(_("attiva dal"), null=True, blank=True)
    active_until = models.DateField(_("cessata il"), null=True, blank=True)
    shares_antennas_with = models.ForeignKey(
        Impianto, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("n-plexing con")
    )
    declared_power_w = models.FloatField(
        _("potenza totale in antenna (W)"),
        null=True,
        blank=True,
        validators=positive_up_to(MAX_POWER_W),
        help_text=_("Vale finché non sono descritte le portanti."),
    )
    frozen = models.BooleanField(_("dati radioelettrici dichiarati in un'istanza"), default=False, editable=False)
    filed_as = models.OneToOneField(
        "self", models.PROTECT, null=True, editable=False, related_name="prescribed", verbose_name=_("presentata come")
    )
    limits_kept_from = models.DateField(_("rispetta le limitazioni precedenti dal"), null=True, editable=False)
    start_assumed = models.BooleanField(_("giorno dell'attivazione non noto"), default=False, editable=False)
    end_assumed = models.BooleanField(_("giorno della cessazione non noto"), default=False, editable=False)
    power_class = models.CharField(_("classe di potenza"), max_length=100, blank=True, editable=False)
    power_class_min_w = models.FloatField(_("minimo della classe (W)"), null=True, editable=False)
    power_class_max_w = models.FloatField(_("massimo della classe (W)"), null=True, editable=False)

    objects = ConfigurationQuerySet.as_manager()

    class Meta:
        verbose_name = _("configurazione")
        verbose_name_plural = _("configurazioni")
        ordering = ("-pk",)
        constraints = [
            models.UniqueConstraint(
                fields=["impianto"],
                condition=models.Q(state="active"),
                name="one_active_configuration",
                violation_error_message=_("L'impianto ha già una configurazione attiva."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.impianto} ({self.get_state_display().lower()})"

    def clean(self) -> None:
        if self.active_from and self.active_until and self.active_until < self.active_from:
            raise ValidationError({"active_until": _("La cessazione non può precedere l'attivazione.")})

    def get_absolute_url(self) -> str:
        return f"{reverse('catasto:impianto', args=[self.impianto_id])}#configurazione-{self.pk}"

    @property
    def badge(self) -> Badge:
        tones: dict[str, str] = {self.State.ACTIVE: "ok", self.State.AUTHORISED: "info", self.State.PROPOSED: "info"}
        label = self.get_state_display()
        return Badge(_("%s, come prescritta") % label if self.filed_as_id else label, tones.get(self.state, "neutral"))

    @property
    def filed_id(self) -> int:
        """The id of the configuration as it was filed, to which the forecasts belong."""
        return self.filed_as_id or self.pk

    def standing(self) -> "Configuration":
        """The configuration that was prescribed in its place or, with none, itself. One query."""
        return Configuration.objects.filter(filed_as=self.pk).first() or self

    @property
    def follows_dossier(self) -> bool:
        """Whether its next step is taken in a dossier, and not in the catasto."""
        return self.frozen and self.state in (self.State.PROPOSED, self.State.AUTHORISED)

    def period(self) -> str:
        """When it was on air, in words; empty if it never was."""
        if self.state not in self.AIRED:
            return ""
        start, end = (day and format_date(day) for day in (self.active_from, self.active_until))
        if start is None or (self.start_assumed and start == end):
            parts = [str(_("da data non nota"))]
        else:
            parts = [(_("almeno dal %s") if self.start_assumed else _("dal %s")) % start]
        if end:
            parts.append((_("cessata entro il %s") if self.end_assumed else _("cessata il %s")) % end)
        return ", ".join(parts)

    def standing_limits(self, day: date) -> list["PowerLimit"]:
        """The power limits that bind the impianto on `day`, whichever configuration they were imposed on."""
        limited = getattr(self.impianto, "limited_configurations", None)
        if limited is None or self.impianto.replaces_id:
            limits = PowerLimit.objects.filter(configuration__impianto__in=self.impianto.lineage())
            return list(limits.in_force(day).select_related("configuration"))
        every = (limit for configuration in limited for limit in configuration.power_limits.all())
        return [limit for limit in every if limit.imposed_on <= day < (limit.lifted_on or date.max)]

    def power_factor(self, day: date, *, applied: bool = False, reserved: bool = False, presumed: bool = True) -> float:
        """The share of its filed power that the impianto may transmit with it on `day`.

        With `applied`, only cuts that are made count, and those whose term has run unless `presumed` is false. With
        `reserved`, a limit does not count if a parere has cleared this configuration above it, so that the room stays
        free until it is lifted.
        Query `with_limits`.
        """
        limits = [each for each in self.standing_limits(day) if not (reserved and each.waived_for_id == self.pk)]
        if applied:
            limits = [each for each in limits if (each.applied_to(self, presumed=presumed) or date.max) <= day]
        return min((each.factor_on(self) for each in limits), default=1.0)

    def assessed_power_w(self) -> float | None:
        """`total_power_w`, or the known carriers' watts if they are more. Prefetch `antennas__carriers`."""
        carriers = (carrier for antenna in self.antennas.all() for carrier in antenna.carriers.all())
        return max(self.total_power_w() or 0.0, assessed_power_w(carriers)) or None

    def total_power_w(self) -> float | None:
        """The assessed watts into the antennas: the carriers' sum, or the declared total where any is unknown.

        Prefetch `antennas__carriers`.
        """
        powers = [total_power_w(antenna.carriers.all()) for antenna in self.antennas.all()]
        return self.declared_power_w if not powers or None in powers else sum(power or 0.0 for power in powers)


class AntennaQuerySet(ChildQuerySet["Antenna"]):
    parent = "configuration"


class Antenna(Record):
    """One antenna or sector of a configuration: where it stands and where it points.

    Empty figures are those that an imported register did not have. `altitude_m` is a register's, and no height.
    """

    configuration = models.ForeignKey(Configuration, models.CASCADE, related_name="antennas")
    label = models.CharField(_("settore o nome"), max_length=60)
    model = models.CharField(_("tipo di antenna"), max_length=200, blank=True)
    size_m = models.FloatField(_("dimensione massima (m)"), null=True, blank=True, validators=positive_up_to(400))
    height_m = models.FloatField(
        _("altezza del centro elettrico dal suolo (m)"), null=True, blank=True, validators=positive_up_to(500)
    )
    azimuth_deg = models.FloatField(
        _("azimut (° dal Nord geografico)"), null=True, blank=True, validators=between(0, 360)
    )
    mechanical_tilt_deg = models.FloatField(
        _("tilt meccanico (°, positivo in basso)"), default=0, validators=between(-90, 90)
    )
    east_m = models.FloatField(_("spostamento a Est del sito (m)"), default=0, validators=between(-500, 500))
    north_m = models.FloatField(_("spostamento a Nord del sito (m)"), default=0, validators=between(-500, 500))
    altitude_m = models.FloatField(_("quota del centro elettrico (m s.l.m.)"), null=True, editable=False)

    objects = AntennaQuerySet.as_manager()

    class Meta:
        verbose_name = _("antenna")
        verbose_name_plural = _("antenne")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.label


class Technology(models.TextChoices):
    GSM = "gsm", "GSM"
    UMTS = "umts", "UMTS"
    LTE = "lte", "LTE"
    NR = "nr", "5G NR"
    FM = "fm", "FM"
    AM = "am", "AM"
    DAB = "dab", "DAB"
    DVB = "dvb", "DVB-T"
    OTHER = "other", _("Altra")


class CarrierQuerySet(ChildQuerySet["Carrier"]):
    parent = "antenna"


class Carrier(Record):
    """One frequency that an antenna transmits, with its power, gain and pattern.

    `power_w` is the declared power into the antenna, or is derived where only an ERP was filed. The two may disagree:
    ask `apps.compliance.power` for the one that counts.
    `pattern_file` is the file that a register names for it.
    """

    antenna = models.ForeignKey(Antenna, models.CASCADE, related_name="carriers")
    frequency_mhz = models.FloatField(_("frequenza (MHz)"), validators=between(0.1, 300_000))
    bandwidth_mhz = models.FloatField(_("banda (MHz)"), null=True, blank=True, validators=positive_up_to(10_000))
    technology = models.CharField(_("tecnologia"), max_length=10, choices=Technology, blank=True)
    power_w = models.FloatField(
        _("potenza in antenna (W)"), null=True, blank=True, validators=positive_up_to(MAX_POWER_W)
    )
    erp_w = models.FloatField(_("ERP (W)"), null=True, blank=True, validators=positive_up_to(100 * MAX_POWER_W))
    gain_dbi = models.FloatField(_("guadagno (dBi)"), null=True, blank=True, validators=between(-30, 80))
    electrical_tilt_deg = models.FloatField(_("tilt elettrico (°)"), null=True, blank=True, validators=between(-45, 45))
    electrical_tilt_max_deg = models.FloatField(
        _("tilt elettrico massimo, se variabile (°)"), null=True, blank=True, validators=between(-45, 45)
    )
    alpha24 = models.FloatField("α24", null=True, blank=True, validators=positive_up_to(1))
    f_tdc = models.FloatField("F_TDC", default=1, validators=positive_up_to(1))
    f_pr = models.FloatField("F_PR", default=1, validators=positive_up_to(1))
    pattern = models.ForeignKey(
        AntennaPattern, models.PROTECT, null=True, blank=True, related_name="carriers", verbose_name=_("diagramma")
    )
    pattern_file = models.CharField(_("file del diagramma"), max_length=255, blank=True, editable=False)

    objects = CarrierQuerySet.as_manager()

    class Meta:
        verbose_name = _("portante")
        verbose_name_plural = _("portanti")
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{format_number(self.frequency_mhz)} MHz"


class PowerLimitQuerySet(ChildQuerySet["PowerLimit"]):
    parent = "configuration"

    def in_force(self, day: date) -> Self:
        return self.filter(models.Q(lifted_on=None) | models.Q(lifted_on__gt=day), imposed_on__lte=day)

    def outlived(self) -> Self:
        """The limits never lifted that were imposed on another configuration than the one now on air."""
        on_air = Configuration.objects.filter(state=Configuration.State.ACTIVE)
        standing = self.filter(lifted_on=None, configuration__impianto__in=on_air.values("impianto"))
        return standing.exclude(configuration__state=Configuration.State.ACTIVE)


class PowerLimit(Record):
    """What an order allows an impianto: `factor` times the filed power of `configuration`, the one that it found.

    Those watts bind every configuration of the impianto until the limit is lifted. Of several, the smallest binds.
    From `binds_from`, when the order's term has run, they are the authorised power even if no cut was declared.
    `disproved_on` is the day of the measurements that last showed a declared cut not to be made.
    `waived_for` is the configuration for which a parere has found that the order's authority may lift it.
    """

    configuration = models.ForeignKey(Configuration, models.PROTECT, related_name="power_limits")
    factor = models.FloatField(_("fattore sulla potenza dichiarata"), validators=positive_up_to(1))
    allowed_power_w = models.FloatField(
        _("potenza consentita (W)"), null=True, blank=True, validators=between(0, MAX_POWER_W)
    )
    reference = models.CharField(_("provvedimento"), max_length=300)
    imposed_on = models.DateField(_("imposta il"))
    applied_on = models.DateField(_("attuata il"), null=True, blank=True)
    disproved_on = models.DateField(_("attuazione smentita dalle misure del"), null=True, blank=True, editable=False)
    binds_from = models.DateField(_("potenza autorizzata dal"), null=True, blank=True)
    lifted_on = models.DateField(_("revocata il"), null=True, blank=True)
    lifted_by = models.CharField(_("atto di revoca"), max_length=300, blank=True)
    waived_for = models.ForeignKey(
        Configuration, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("revoca proposta per")
    )

    objects = PowerLimitQuerySet.as_manager()

    class Meta:
        verbose_name = _("limitazione di potenza")
        verbose_name_plural = _("limitazioni di potenza")
        ordering = ("pk",)

    def __str__(self) -> str:
        return self.reference

    @cached_property
    def ceiling_w(self) -> float | None:
        """The watts that it allows; None if neither the act nor the catasto knew the impianto's power."""
        filed_w = self.configuration.assessed_power_w()
        known = [watts for watts in (self.allowed_power_w, filed_w and round(filed_w * self.factor, 9)) if watts]
        return min(known, default=None)

    def factor_on(self, configuration: Configuration) -> float:
        """The share of a configuration's filed power that it allows. Where watts are unknown, its own factor."""
        own = configuration.pk == self.configuration_id
        filed_w = (self.configuration if own else configuration).assessed_power_w()
        if self.ceiling_w is None or filed_w is None:
            return self.factor
        unchanged = self.factor if own else 1.0
        return self.ceiling_w / filed_w if above(filed_w * unchanged, self.ceiling_w) else unchanged

    def applied_to(self, configuration: Configuration, *, presumed: bool = True) -> date | None:
        """The day from which the cut counts as made on a configuration; None if it does not.

        One that went on air after the cut was made may have undone it, so it counts only if it is known to keep it.
        """
        since = min(filter(None, (self.applied_on, self.binds_from if presumed else None)), default=None)
        if since is None or configuration.pk == self.configuration_id:
            return since
        if self.ceiling_w is None:
            return None
        if (configuration.active_from or date.min) < since:
            return since
        return configuration.limits_kept_from

    @property
    def restriction(self) -> Restriction:
        if self.ceiling_w is None:
            cap = _("al %s %% di quella dichiarata") % format_percent(self.factor)
        else:
            cap = _("a %s W") % format_number(printed_power_w(self.ceiling_w).normalize())
        text = _("Potenza totale in antenna non superiore %s.") % cap
        return Restriction(
            f"limit-{self.pk}", self.reference, text, self.imposed_on, is_order=True, ceiling_w=self.ceiling_w
        )
