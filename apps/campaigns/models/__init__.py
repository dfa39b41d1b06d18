from apps.campaigns.models.campaigns import Campaign, Source
from apps.campaigns.models.evaluations import Evaluation
from apps.campaigns.models.instruments import Calibration, Instrument
from apps.campaigns.models.points import BroadbandReading, NarrowbandReading, Point

__all__ = [
    "BroadbandReading",
    "Calibration",
    "Campaign",
    "Evaluation",
    "Instrument",
    "NarrowbandReading",
    "Point",
    "Source",
]
