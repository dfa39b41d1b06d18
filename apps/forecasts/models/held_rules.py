"""A rule that was stated in one forecast, and waits to become a fact or be dismissed."""

from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.catasto.models.geodata import Bounded, BoundedQuerySet
from apps.common.lists import Badge
from apps.common.models import Record
from apps.forecasts.models.forecasts import Forecast
from apps.forecasts.snapshots.question import PlaceRule


class HeldRuleQuerySet(BoundedQuerySet["HeldRule"]):
    search_fields = ("name", "forecast__site__name")

    def undecided(self) -> Self:
        return self.filter(state=HeldRule.State.UNDECIDED)


class HeldRule(Record, Bounded):
    """What a technician said of a place in one forecast, without marking it as a what-if.

    It may be true, so until someone decides, no forecast is milder than it. The place is copied, since it may have left
    the catasto: a building has a `footprint`, and a receptor only its position, to which its bounds shrink.
    """

    class State(models.TextChoices):
        UNDECIDED = "undecided", _("Da decidere")
        PROMOTED = "promoted", _("Registrata nel catasto")
        DISMISSED = "dismissed", _("Scartata")

    forecast = models.ForeignKey(Forecast, models.PROTECT, related_name="held_rules", verbose_name=_("previsione"))
    rule_json = models.JSONField(_("indicazione"))
    name = models.CharField(_("luogo"), max_length=300)
    footprint = models.JSONField(_("sagoma"), null=True, blank=True)
    height_m = models.FloatField(_("altezza dal suolo (m)"), null=True, blank=True)
    floors = models.PositiveSmallIntegerField(_("piani fuori terra"), null=True, blank=True)
    place = models.CharField(_("tipo del ricettore"), max_length=12, blank=True)
    ground_altitude_m = models.FloatField(_("quota del suolo (m s.l.m.)"), null=True, blank=True)
    state = models.CharField(_("stato"), max_length=10, choices=State, default=State.UNDECIDED)
    reason = models.TextField(_("motivo"), max_length=2000, blank=True)
    decided_at = models.DateTimeField(_("decisa il"), null=True, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("decisa da")
    )

    objects = HeldRuleQuerySet.as_manager()

    class Meta:
        verbose_name = _("indicazione su un luogo")
        verbose_name_plural = _("indicazioni sui luoghi")
        ordering = ("-state", "-pk")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("forecasts:held-rule", args=[self.pk])

    @property
    def rule(self) -> PlaceRule:
        return PlaceRule.from_json(self.rule_json)

    @property
    def badge(self) -> Badge:
        return Badge(self.get_state_display(), "warning" if self.state == self.State.UNDECIDED else "neutral")
