from apps.catasto.models.boundaries import Boundary, BoundarySet
from apps.catasto.models.buildings import BuildingRecord
from apps.catasto.models.configurations import Antenna, Carrier, Configuration, PowerLimit, Technology
from apps.catasto.models.geodata import Building, BuildingSet, Terrain
from apps.catasto.models.impianti import Impianto, Service
from apps.catasto.models.imports import RegisterImport
from apps.catasto.models.patterns import AntennaPattern, PatternImport
from apps.catasto.models.prescriptions import StandingPrescription
from apps.catasto.models.receptors import Receptor
from apps.catasto.models.sites import Site

__all__ = [
    "Antenna",
    "AntennaPattern",
    "Boundary",
    "BoundarySet",
    "Building",
    "BuildingRecord",
    "BuildingSet",
    "Carrier",
    "Configuration",
    "Impianto",
    "PatternImport",
    "PowerLimit",
    "Receptor",
    "RegisterImport",
    "Service",
    "Site",
    "StandingPrescription",
    "Technology",
    "Terrain",
]
