from apps.campaigns.models.campaigns import Campaign, Source
from apps.campaigns.models.evaluations import Evaluation
from apps.campaigns.models.instruments import Calibration, Instrument
from apps.campaigns.models.matchings import PendingTable, SavedMatching, TableKind
from apps.campaigns.models.past import PastImport, PastMeasurement
from apps.campaigns.models.points import BroadbandReading, NarrowbandReading, Point
from apps.campaigns.models.reports import MeasurementReport, ReportDraft
from apps.campaigns.models.stations import Station, StationAlert, StationHour
from apps.campaigns.models.survey import Log, Photo, Sweep

__all__ = [
    "BroadbandReading",
    "Calibration",
    "Campaign",
    "Evaluation",
    "Instrument",
    "Log",
    "MeasurementReport",
    "NarrowbandReading",
    "PastImport",
    "PastMeasurement",
    "PendingTable",
    "Photo",
    "Point",
    "ReportDraft",
    "SavedMatching",
    "Source",
    "Station",
    "StationAlert",
    "StationHour",
    "Sweep",
    "TableKind",
]
