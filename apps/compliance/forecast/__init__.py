"""The forecast engine: the free-space field of antennas, and the assessment of a site.

Positions are local metres: x east, y geographic north, z up. Importing this package loads neither numba nor shapely.
"""

from apps.compliance.forecast.antennas import Antenna, Carrier, Model, PatternMethod
from apps.compliance.forecast.assessment import assess
from apps.compliance.forecast.exposure import evaluate_points, reach_m
from apps.compliance.forecast.field import Field
from apps.compliance.forecast.grids import Axis, Grid, GridSummary
from apps.compliance.forecast.pictures import (
    BuildingCut,
    RespectVolume,
    Section,
    beam_sections,
    height_map,
    respect_volumes,
)
from apps.compliance.forecast.places import Building, Receptor, Roof
from apps.compliance.forecast.rasters import Isoline, Raster
from apps.compliance.forecast.results import (
    CheckValue,
    ForecastOutcome,
    Level,
    MaxPower,
    NearFieldResult,
    NearMethod,
    NearPoint,
    PlaceResult,
    ProposedPoint,
    Reason,
    Setting,
    Share,
    SiteAssessment,
    Spot,
)
from apps.compliance.forecast.site import Background, MeasuredField, Site
from apps.compliance.forecast.terrain import Terrain
from apps.compliance.forecast.walls import Wall

__all__ = [
    "Antenna",
    "Axis",
    "Background",
    "Building",
    "BuildingCut",
    "Carrier",
    "CheckValue",
    "Field",
    "ForecastOutcome",
    "Grid",
    "GridSummary",
    "Isoline",
    "Level",
    "MaxPower",
    "MeasuredField",
    "Model",
    "NearFieldResult",
    "NearMethod",
    "NearPoint",
    "PatternMethod",
    "PlaceResult",
    "ProposedPoint",
    "Raster",
    "Reason",
    "Receptor",
    "RespectVolume",
    "Roof",
    "Section",
    "Setting",
    "Share",
    "Site",
    "SiteAssessment",
    "Spot",
    "Terrain",
    "Wall",
    "assess",
    "beam_sections",
    "evaluate_points",
    "height_map",
    "reach_m",
    "respect_volumes",
]
