"""The sources that an evaluation finds over a standing order.

Orders belong to an app above this one, so the setting `BROKEN_ORDERS` names the function that makes the comparison.
"""

from django.conf import settings
from django.utils.module_loading import import_string

from apps.campaigns.models import Evaluation


def broken_orders(evaluation: Evaluation) -> list[str]:
    """A sentence for each source that is over an order adopted before the measurements, and standing today."""
    return list(import_string(settings.BROKEN_ORDERS)(evaluation))
