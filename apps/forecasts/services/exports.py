"""A forecast as a file for a GIS."""

from django.utils.translation import gettext_lazy as _

from apps.accounts.models import User
from apps.forecasts.display.layers import Export, exported
from apps.forecasts.display.picture_scope import Sight
from apps.forecasts.models import Forecast
from apps.jobs.errands import Errand, MadeFile


def _exported_file(
    actor: User, forecast: Forecast, extension: str, limit: bool | None, height_m: float | None
) -> MadeFile:
    sight = Sight.whole(forecast.scene, forecast.results)
    sight = sight if limit is None else sight.against(limit=limit)
    height_m = sight.telling_height_m if height_m is None else height_m
    data, content_type = exported(sight, Export(extension), height_m, str(forecast))
    return MadeFile(data, f"previsione-{forecast.pk}.{extension}", content_type)


EXPORTING = Errand("forecasts.export", _("Esportazione di una previsione"), _exported_file)
