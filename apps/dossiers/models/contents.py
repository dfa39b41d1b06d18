"""The items of the linee guida's Allegato 1, which a draft and a filed version both hold."""

from typing import Any

from django.core.validators import MinLengthValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.catasto.models import Service
from apps.catasto.models.patterns import RadioSpecField
from apps.catasto.snapshots.radio_spec import RadioSpec
from apps.common.models import StoredFile
from apps.common.validators import between
from apps.compliance.law.regimes import Place
from apps.dossiers.snapshots.own_measurements import OwnMeasurement
from apps.formats.geo.coordinates import RDN2008, SYSTEMS

MAP_SCALE = 1500


class MapContent(models.TextChoices):
    """What the gestore confirms that its map shows."""

    SCALE = "scale", _("È in scala 1:1500")
    INSTALLATION = "installation", _("Indica il punto di installazione")
    RADIUS = "radius", _("Riporta la zona circostante per un raggio di almeno 300 m")
    CONTOURS = "contours", _("Riporta le curve di livello")
    BUILDINGS = "buildings", _("Indica le abitazioni, anche in costruzione, e i luoghi di pubblico accesso")
    FLOORS = "floors", _("Specifica i piani fuori terra di ognuno")
    NORTH = "north", _("Indica il Nord geografico")


class AttachmentKind(models.TextChoices):
    MAP = "map", _("Mappa in scala 1:1500")
    DATA_SHEET = "data-sheet", _("Scheda tecnica delle antenne")
    REPORT = "report", _("Relazione tecnica")
    DRAWING = "drawing", _("Elaborato grafico o fotografia")
    DECLARATION = "declaration", _("Dichiarazione firmata")
    MEASUREMENTS = "measurements", _("Rapporto delle misure di fondo")
    PEC = "pec", _("Allegato della PEC")
    OTHER = "other", _("Altro documento")


class Copyable(models.Model):
    """A row whose shared fields can be copied between a draft and a filed version."""

    class Meta:
        abstract = True

    def values_of(self, base: type[models.Model]) -> dict[str, Any]:
        """The values of the fields that this row has from the abstract model `base`."""
        return {field.attname: getattr(self, field.attname) for field in base._meta.fields}


class Positioned(Copyable):
    """A position as it was filed, with the RDN2008 latitude and longitude derived from it."""

    filed_north = models.CharField(_("latitudine o Nord"), max_length=40, blank=True)
    filed_east = models.CharField(_("longitudine o Est"), max_length=40, blank=True)
    filed_epsg = models.PositiveIntegerField(_("sistema di riferimento"), default=RDN2008)
    latitude = models.FloatField(_("latitudine RDN2008"), null=True, editable=False)
    longitude = models.FloatField(_("longitudine RDN2008"), null=True, editable=False)
    ground_altitude_m = models.FloatField(
        _("quota del suolo (m s.l.m.)"), null=True, blank=True, validators=between(-20, 4810)
    )

    class Meta:
        abstract = True

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.latitude is None or self.longitude is None else (self.latitude, self.longitude)

    @property
    def filed_position(self) -> str:
        return f"{self.filed_north}; {self.filed_east} ({SYSTEMS[self.filed_epsg].label})" if self.position else ""


class Contents(Positioned):
    """What Allegato 1 asks about the impianto itself, the same in a draft and in a filed version.

    Antennas stand where `radio` puts them from the position given here. Only the agency's staff gives a draft the two
    dates and the protocol number, which are those of the PEC that it copies.
    """

    name = models.CharField(_("nome dell'impianto"), max_length=200, blank=True)
    code = models.CharField(_("codice del gestore"), max_length=60, blank=True)
    service = models.CharField(_("servizio"), max_length=10, choices=Service, blank=True)
    address = models.CharField(_("indirizzo o località"), max_length=300, blank=True)
    description = models.TextField(_("descrizione dell'intervento"), max_length=5000, blank=True)
    radio = RadioSpecField(_("dati radioelettrici"))
    map_confirmed = models.JSONField(_("contenuti della mappa confermati"), default=list, blank=True)
    no_places = models.BooleanField(
        _("entro 300 m non ci sono abitazioni, nemmeno in costruzione, né luoghi di pubblico accesso"), default=False
    )
    radiating_area_m2 = models.FloatField(
        _("superficie radiante dell'antenna più grande (m²)"), null=True, blank=True, validators=between(0, 1000)
    )
    added_area_m2 = models.FloatField(
        _("aumento della sagoma (m²)"), null=True, blank=True, validators=between(0, 1000)
    )
    starts_on = models.DateField(_("collocato il"), null=True, blank=True)
    ends_on = models.DateField(_("ultimo giorno"), null=True, blank=True)
    engineer = models.CharField(_("tecnico incaricato"), max_length=200, blank=True)
    engineer_register = models.CharField(_("albo e numero di iscrizione"), max_length=200, blank=True)
    own_measurements = models.JSONField(_("misure di fondo del richiedente"), default=list, blank=True)
    joint_code = models.CharField(
        _("codice della presentazione congiunta"),
        max_length=60,
        blank=True,
        validators=[MinLengthValidator(8)],
        help_text=_("Solo se più gestori presentano insieme: ognuno scrive lo stesso codice, di almeno 8 caratteri."),
    )
    filed_on = models.DateField(_("presentata al Comune il"), null=True, blank=True)
    received_on = models.DateField(_("ricevuta dall'agenzia il"), null=True, blank=True)
    protocol = models.CharField(_("protocollo dell'agenzia"), max_length=60, blank=True)

    class Meta:
        abstract = True

    @property
    def spec(self) -> RadioSpec:
        return RadioSpec.from_json(self.radio)

    @property
    def measurements(self) -> list[OwnMeasurement]:
        return [OwnMeasurement.from_json(each) for each in self.own_measurements]

    def map_contents(self) -> list[tuple[str, bool]]:
        return [(str(content.label), content.value in self.map_confirmed) for content in MapContent]


class PlaceContents(Positioned):
    """A home or a public place near the impianto, as the gestore declares it."""

    name = models.CharField(_("nome o descrizione"), max_length=200)
    address = models.CharField(_("indirizzo"), max_length=300, blank=True)
    place = models.CharField(_("tipo di luogo"), max_length=12, choices=Place.choices(), default=Place.DWELLING.value)
    floors = models.PositiveSmallIntegerField(
        _("piani fuori terra"), validators=between(1, 100), help_text=_("1 per un luogo all'aperto.")
    )
    sensitive = models.BooleanField(_("ricettore sensibile (scuola, asilo, ospedale)"), default=False)
    under_construction = models.BooleanField(_("in costruzione"), default=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class AttachmentContents(Copyable, StoredFile):
    """A file attached to a draft or to a filed version, with its kind."""

    kind = models.CharField(_("tipo"), max_length=12, choices=AttachmentKind)
    description = models.CharField(_("descrizione"), max_length=200, blank=True)
    sheet_side_mm = models.FloatField(null=True, editable=False)  # the short side of a PDF's largest page

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.filename
