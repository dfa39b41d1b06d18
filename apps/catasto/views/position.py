"""What the position picker asks while the user types."""

from django.http import JsonResponse

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE
from apps.catasto.forms.positions import PositionFields
from apps.formats.geo.coordinates import format_dms


@allow(*EVERYONE)
def position(request: UserRequest) -> JsonResponse:
    form = PositionFields(request.GET)
    if not form.is_valid() or form.position is None:
        return JsonResponse({"error": " ".join(str(error) for errors in form.errors.values() for error in errors)})
    return JsonResponse({**form.position._asdict(), "text": "RDN2008: " + ", ".join(format_dms(*form.position))})
