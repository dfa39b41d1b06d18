"""Those the agency deals with: comuni, the bodies that govern them, and gestori."""

from __future__ import annotations

from datetime import datetime
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import VisibleQuerySet
from apps.common.models import Record
from apps.common.validators import between


def day_and_month(text: str) -> None:
    """Accept a day of the year, written `24/06`."""
    try:
        is_valid = f"{datetime.strptime(f'{text}/2000 +0000', '%d/%m/%Y %z'):%d/%m}" == text
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValidationError(_("Scrivi giorno e mese con due cifre ciascuno, come 24/06."))


class ComuneQuerySet(VisibleQuerySet["Comune"]):
    search_fields = ("name", "province_code", "istat_code")

    def provisional(self) -> Self:
        return self.filter(istat_code="")

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.all()

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.filter(pk__in=comuni)


class Comune(Record):
    """An Italian municipality, as ISTAT lists it.

    One with no `istat_code` is provisional: an imported register named it, and ISTAT's list did not have it.
    """

    name = models.CharField(_("nome"), max_length=120)
    istat_code = models.CharField(
        _("codice ISTAT"),
        max_length=6,
        db_index=True,
        validators=[RegexValidator(r"^[0-9]{6}$", _("Il codice ISTAT ha sei cifre."))],
    )
    province_code = models.CharField(
        _("sigla della provincia"),
        max_length=2,
        db_index=True,
        validators=[RegexValidator(r"^[A-Z]{2}$", _("La sigla è di due lettere maiuscole."))],
    )
    province_name = models.CharField(_("provincia"), max_length=120)
    region_name = models.CharField(_("regione"), max_length=120)
    pec = models.EmailField(_("PEC"), blank=True)
    active = models.BooleanField(_("esistente"), default=True, help_text=_("Non più, se il comune è stato soppresso."))
    consent_days = models.PositiveSmallIntegerField(
        _("giorni per il silenzio assenso"),
        null=True,
        blank=True,
        validators=between(1, 60),
        help_text=_("Solo se il Comune ha fissato un termine più breve. Vale per le istanze registrate in seguito."),
    )
    patron_day = models.CharField(
        _("festa patronale"),
        max_length=5,
        blank=True,
        validators=[day_and_month],
        help_text=_("Giorno e mese, come 24/06. Indicala solo se proroga i termini del Comune."),
    )

    objects = ComuneQuerySet.as_manager()

    class Meta:
        verbose_name = _("comune")
        verbose_name_plural = _("comuni")
        ordering = ("name", "pk")
        constraints = [
            models.UniqueConstraint(
                fields=["istat_code"],
                condition=models.Q(active=True) & ~models.Q(istat_code=""),
                name="one_comune_per_istat_code",
                violation_error_message=_("Esiste già un comune con questo codice ISTAT."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.province_code})" if self.province_code else self.name


class BodyQuerySet(VisibleQuerySet["Body"]):
    search_fields = ("name", "pec")

    def covering(self, comune: Comune) -> Self:
        """The bodies whose territory holds `comune`."""
        return self.filter(
            models.Q(kind__in=(Body.Kind.COMUNE, Body.Kind.ASL), pk__in=comune.bodies.all())
            | models.Q(kind=Body.Kind.PROVINCIA, province_code=comune.province_code)
            | models.Q(kind=Body.Kind.REGIONE, region_name=comune.region_name)
        )


class Body(Record):
    """A public body whose users log in: an authority (a Comune, a Provincia or a Regione) or an ASL."""

    class Kind(models.TextChoices):
        """The kinds of public body."""

        COMUNE = "comune", _("Comune")
        PROVINCIA = "provincia", _("Provincia")
        REGIONE = "regione", _("Regione")
        ASL = "asl", _("ASL")

    kind = models.CharField(_("tipo"), max_length=10, choices=Kind)
    name = models.CharField(_("denominazione"), max_length=200)
    pec = models.EmailField(_("PEC"), blank=True)
    comuni = models.ManyToManyField(
        Comune, related_name="bodies", blank=True, verbose_name=_("comuni"), help_text=_("Per un Comune o una ASL.")
    )
    province_code = models.CharField(
        _("sigla della provincia"), max_length=2, blank=True, help_text=_("Per una Provincia.")
    )
    region_name = models.CharField(_("regione"), max_length=120, blank=True, help_text=_("Per una Regione."))

    objects = BodyQuerySet.as_manager()

    class Meta:
        verbose_name = _("ente")
        verbose_name_plural = _("enti")
        ordering = ("name", "pk")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.kind == self.Kind.PROVINCIA and not self.province_code:
            raise ValidationError({"province_code": _("Indica la provincia su cui l'ente è competente.")})
        if self.kind == self.Kind.REGIONE and not self.region_name:
            raise ValidationError({"region_name": _("Indica la regione su cui l'ente è competente.")})

    def territory(self) -> models.QuerySet[Comune]:
        if self.kind == self.Kind.PROVINCIA:
            return Comune.objects.filter(province_code=self.province_code)
        if self.kind == self.Kind.REGIONE:
            return Comune.objects.filter(region_name=self.region_name)
        return self.comuni.all()


class GestoreQuerySet(VisibleQuerySet["Gestore"]):
    search_fields = ("name", "tax_code")

    def visible_to(self, user: Any) -> Self:
        return super().visible_to(user).filter(merged_into=None)

    def for_gestore(self, gestore: Gestore) -> Self:
        return self.filter(pk=gestore.pk)

    def for_territory(self, comuni: models.QuerySet[Comune]) -> Self:
        return self.all()


class Gestore(Record):
    """An operator of impianti, such as a broadcaster or a mobile network.

    One that was `merged_into` another is shown to nobody. It stays for stored results, and for imports to follow.
    """

    name = models.CharField(_("ragione sociale"), max_length=200)
    tax_code = models.CharField(_("partita IVA o codice fiscale"), max_length=16, blank=True)
    address = models.CharField(_("sede legale"), max_length=200, blank=True)
    pec = models.EmailField(_("PEC"), blank=True)
    merged_into = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="twins", verbose_name=_("unito a")
    )

    objects = GestoreQuerySet.as_manager()

    class Meta:
        verbose_name = _("gestore")
        verbose_name_plural = _("gestori")
        ordering = ("name", "pk")
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                name="one_gestore_per_name",
                violation_error_message=_("Esiste già un gestore con questa ragione sociale."),
            )
        ]

    def __str__(self) -> str:
        return self.name
