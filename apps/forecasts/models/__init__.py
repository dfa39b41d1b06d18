from apps.forecasts.models.batches import Batch
from apps.forecasts.models.blobs import Blob
from apps.forecasts.models.forecasts import Forecast, Prescription, Verification

__all__ = ["Batch", "Blob", "Forecast", "Prescription", "Verification"]
