"""The forms of instruments and their calibrations."""

from django.utils.translation import gettext_lazy as _

from apps.campaigns.models import Calibration, Instrument
from apps.campaigns.services.instruments import MAX_CERTIFICATE_BYTES
from apps.common.fields import UploadField
from apps.common.forms import RecordForm


class InstrumentForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["kind", "name", "serial", "quantity", "from_mhz", "to_mhz", "min_value", "max_value"]
        fields += ["isotropy_db", "uncertainty_db", "in_service", "notes"]


class CalibrationForm(RecordForm):
    file = UploadField(
        label=_("Certificato"), max_bytes=MAX_CERTIFICATE_BYTES, required=False, help_text=_("PDF, PNG o JPEG.")
    )

    class Meta:
        model = Calibration
        fields = ["certificate", "laboratory", "valid_from", "valid_until", "uncertainty_db", "traceable"]
