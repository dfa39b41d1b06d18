from apps.forecasts.models.batches import Batch
from apps.forecasts.models.blobs import Blob
from apps.forecasts.models.forecasts import Forecast, Prescription, Verification
from apps.forecasts.models.held_rules import HeldRule
from apps.forecasts.models.spectrum_shares import ShareIncrease, SpectrumShare

__all__ = ["Batch", "Blob", "Forecast", "HeldRule", "Prescription", "ShareIncrease", "SpectrumShare", "Verification"]
