"""What templates/maps/ needs from the settings."""

from django import template
from django.conf import settings

register = template.Library()


@register.simple_tag
def base_layer() -> dict[str, str]:
    """The address, WMS layers and attribution of the background map."""
    return {"url": settings.MAP_URL, "wms_layers": settings.MAP_WMS_LAYERS, "attribution": settings.MAP_ATTRIBUTION}
