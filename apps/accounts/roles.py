"""The roles, and the groups of them that pages and services name."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    """A user's role, which decides what they see and do."""

    TECNICO = "tecnico", _("Tecnico ARPA")
    RESPONSABILE = "responsabile", _("Responsabile ARPA")
    GESTORE = "gestore", _("Gestore")
    AUTHORITY = "authority", _("Comune, Provincia o Regione")
    ASL = "asl", _("ASL")
    ADMINISTRATOR = "administrator", _("Amministratore")


ARPA = (Role.TECNICO, Role.RESPONSABILE)
"""Those who do the technical work."""

STAFF = (*ARPA, Role.ADMINISTRATOR)
"""Those who see all of the agency's records."""

TERRITORIAL = (Role.AUTHORITY, Role.ASL)
"""Those who see the finished records of their own comuni."""

EVERYONE = tuple(Role)
