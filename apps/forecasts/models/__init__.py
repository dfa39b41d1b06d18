from apps.forecasts.models.batches import Batch
from apps.forecasts.models.blobs import Blob
from apps.forecasts.models.forecasts import Forecast, Prescription, Verification
from apps.forecasts.models.held_rules import HeldRule

__all__ = ["Batch", "Blob", "Forecast", "HeldRule", "Prescription", "Verification"]
