"""The agency's data for the limite assentibile (D.Lgs. 259/2003, art. 44 c. 1-ter). The product has none of its own."""

from datetime import date, timedelta
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Coalesce, Least
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Gestore
from apps.accounts.visibility import VisibleQuerySet
from apps.catasto.models import Configuration, Service, Site
from apps.common.lists import Badge
from apps.common.models import Record
from apps.common.validators import positive_up_to
from apps.formats.values.dates import format_date

TITLED = (Configuration.State.AUTHORISED, *Configuration.AIRED)


def titled_mobile() -> models.QuerySet[Configuration]:
    """The mobile configurations that have or had a title, with the day `titled_on` if the catasto knows it."""
    rows = Configuration.objects.filter(state__in=TITLED, impianto__service=Service.MOBILE)
    return rows.annotate(titled_on=Coalesce("authorised_on", "active_from"))


class SpectrumShareQuerySet(VisibleQuerySet["SpectrumShare"]):
    search_fields = ("gestore__name", "source")

    def percents_on(self, day: date) -> dict[int, float | None]:
        """Each operator's latest share that has begun by `day`, by the gestore's id."""
        return dict(self.filter(valid_from__lte=day).order_by("valid_from").values_list("gestore", "percent"))


class SpectrumShare(Record):
    """A mobile operator's licensed bandwidth over all operators', from a day until its next share begins.

    With no `percent`, the agency has recorded that the gestore is not subject to one.
    """

    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="+", verbose_name=_("gestore"))
    valid_from = models.DateField(_("vale dal"), help_text=_("Fino all'inizio della quota successiva del gestore."))
    percent = models.FloatField(
        _("quota (%)"),
        null=True,
        blank=True,
        validators=positive_up_to(100),
        help_text=_("La sua banda su quella di tutti gli operatori. Vuota: il gestore non è soggetto al riparto."),
    )
    source = models.CharField(_("fonte"), max_length=300, help_text=_("Il documento da cui risulta."))

    objects = SpectrumShareQuerySet.as_manager()

    class Meta:
        verbose_name = _("quota di un operatore")
        verbose_name_plural = _("quote degli operatori")
        ordering = ("-valid_from", "pk")
        constraints = [
            models.UniqueConstraint(
                fields=["valid_from", "gestore"],
                name="one_share_per_day",
                violation_error_message=_("Il gestore ha già una quota che inizia quel giorno: modifica quella."),
            )
        ]

    def __str__(self) -> str:
        return _("Quota di %(gestore)s dal %(day)s") % {"gestore": self.gestore, "day": format_date(self.valid_from)}

    def get_absolute_url(self) -> str:
        return reverse("forecasts:share", args=[self.pk])


class ShareIncreaseQuerySet(VisibleQuerySet["ShareIncrease"]):
    search_fields = ("gestore__name", "site__name")

    def with_ends(self) -> Self:
        """Annotate `overtaken_on`, the first day since on which another mobile operator got a title at the site."""
        since = Least(models.OuterRef("starts_on"), models.OuterRef("granted_on"))
        others = titled_mobile().filter(impianto__site=models.OuterRef("site"), titled_on__gte=since)  # type: ignore[misc]
        others = others.filter(~models.Q(impianto__gestore=models.OuterRef("gestore")))
        first = others.order_by("titled_on").values("titled_on")[:1]  # type: ignore[misc]
        return self.annotate(overtaken_on=models.Subquery(first))


class ShareIncrease(Record):
    """A higher share that an operator may use at one site for a time, while the others leave it free.

    It ends on `ends_on`, or as soon as another mobile operator is authorised there. Read it `with_ends`.
    """

    overtaken_on: date | None

    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="+", verbose_name=_("gestore"))
    site = models.ForeignKey(Site, models.PROTECT, related_name="+", verbose_name=_("sito"))
    percent = models.FloatField(_("quota con l'incremento (%)"), validators=positive_up_to(100))
    starts_on = models.DateField(_("dal"))
    ends_on = models.DateField(
        _("fino al"), help_text=_("Termina prima, se nel sito è autorizzato un altro operatore mobile.")
    )
    reason = models.TextField(
        _("bisogno dimostrato"),
        max_length=2000,
        help_text=_("Con gli estremi della richiesta. Lo legge solo l'agenzia."),
    )
    granted_on = models.DateField(_("registrato il"), default=timezone.localdate, editable=False)

    objects = ShareIncreaseQuerySet.as_manager()

    class Meta:
        verbose_name = _("incremento temporaneo")
        verbose_name_plural = _("incrementi temporanei")
        ordering = ("-pk",)

    def __str__(self) -> str:
        return _("Incremento di %(gestore)s in %(site)s") % {"gestore": self.gestore, "site": self.site}

    def get_absolute_url(self) -> str:
        return reverse("forecasts:increase", args=[self.pk])

    def clean(self) -> None:
        if self.starts_on and self.ends_on and self.ends_on < self.starts_on:
            raise ValidationError({"ends_on": _("La fine precede l'inizio.")})

    @property
    def last_day(self) -> date:
        return min(self.ends_on, self.overtaken_on - timedelta(days=1)) if self.overtaken_on else self.ends_on

    @property
    def badge(self) -> Badge:
        today = timezone.localdate()
        if self.last_day < today:
            early = self.last_day < self.ends_on
            return Badge(_("Terminato: è autorizzato un altro operatore") if early else _("Terminato"), "warning")
        return Badge(_("In vigore"), "ok") if self.starts_on <= today else Badge(_("Non ancora iniziato"), "info")
