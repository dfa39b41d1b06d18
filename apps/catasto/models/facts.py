"""What the record of a building and a receptor share: the facts that a forecast reads, and their evidence."""

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.catasto.snapshots.place_facts import Facts
from apps.common.validators import between
from apps.compliance.errors import InputError
from apps.compliance.forecast import Roof, Wall
from apps.compliance.forecast.walls import MAX_DOCUMENTED_DB
from apps.compliance.law.regimes import Place

MAX_EVIDENCE_CHARS = 2000


class Described(models.Model):
    """A place with what is known of its walls (DM 5/10/2016). `evidence` is for the agency's staff alone."""

    windowless = models.BooleanField(
        _("senza finestre verso le antenne"),
        null=True,
        blank=True,
        help_text=_("Pareti e copertura senza finestre tolgono 6 dB, o 3 dB fino a 400 MHz."),
    )
    documented_db = models.FloatField(
        _("attenuazione documentata delle pareti con finestre (dB)"),
        null=True,
        blank=True,
        validators=between(0, MAX_DOCUMENTED_DB),
        help_text=_("Fino a 3 dB, se il gestore la documenta (DM 5/10/2016)."),
    )
    evidence = models.TextField(
        _("come lo si sa"),
        max_length=MAX_EVIDENCE_CHARS,
        blank=True,
        help_text=_("Un sopralluogo, una fotografia, un atto. Lo legge solo l'agenzia."),
    )

    class Meta:
        abstract = True

    @property
    def facts(self) -> Facts:
        place, roof = getattr(self, "place", ""), getattr(self, "roof", "")
        stated = self.windowless is not None or self.documented_db is not None
        wall = Wall(bool(self.windowless), self.documented_db or 0.0) if stated else None
        return Facts(Place(place) if place else None, Roof(roof) if roof else None, wall)

    def state(self, facts: Facts) -> None:
        """Take what `facts` states, and keep the rest."""
        for name in ("place", "roof"):
            if (choice := getattr(facts, name)) and hasattr(self, name):
                setattr(self, name, choice.value)
        if facts.wall:
            self.windowless, self.documented_db = facts.wall.windowless, facts.wall.documented_db or None

    def clean(self) -> None:
        try:
            wall = Wall(bool(self.windowless), self.documented_db or 0.0)
        except InputError as error:
            raise ValidationError({"documented_db": str(error)}) from None
        if wall != Wall():
            self.require_evidence()

    def require_evidence(self) -> None:
        if not self.evidence.strip():
            raise ValidationError({"evidence": _("Ciò che riduce l'esposizione va documentato: scrivi come lo si sa.")})
