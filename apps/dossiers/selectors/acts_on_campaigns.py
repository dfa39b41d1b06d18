"""This app's acts that rest on a campaign, for the setting `ACTS_ON_CAMPAIGNS`."""

from apps.campaigns.selectors.resting_acts import ActKind
from apps.dossiers.models import Parere

PARERI = ActKind(
    lambda: Parere.objects.filter(document__replaced_by=None).select_related("document", "dossier"),
    "measurement",
    str,
    lambda parere: parere.dossier.get_absolute_url(),
)
