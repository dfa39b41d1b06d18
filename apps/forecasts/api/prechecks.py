"""A gestore's pre-check in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import Role
from apps.accounts.viewsets import ViewSet
from apps.forecasts.api.requests import PrecheckOrderSerializer, receptor_of
from apps.forecasts.api.serializers import PrecheckSerializer
from apps.forecasts.selectors.precheck import precheck


class PrecheckViewSet(ViewSet):
    """Verifica un progetto con i soli impianti del suo gestore. Nulla viene salvato."""

    serializer_class = PrecheckOrderSerializer
    write_roles = (Role.GESTORE,)

    @extend_schema(responses={200: PrecheckSerializer})
    def create(self, request: Request) -> Response:
        order = self.validated(PrecheckOrderSerializer)
        check = precheck(
            self.user,
            order["radio"],
            order["latitude"],
            order["longitude"],
            ground_altitude_m=order.get("ground_altitude_m"),
            impianto=order.get("impianto"),
            receptors=[receptor_of(each) for each in order.get("receptors", ())],
        )
        return Response(PrecheckSerializer(check).data)
