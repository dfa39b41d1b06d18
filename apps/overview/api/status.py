"""Whether the API works, at the address and in the form that Italy's interoperability rules (ModI) ask for."""

from django.db import Error as DatabaseFault
from django.db import connection
from django.http import JsonResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.views import APIView

from apps.common.problems import PROBLEM_JSON, problem_response
from apps.common.schema import ProblemSerializer


class StatusView(APIView):
    authentication_classes = permission_classes = throttle_classes = ()

    @extend_schema(responses={(200, PROBLEM_JSON): ProblemSerializer}, operation_id="status", tags=["index"])
    def get(self, request: Request) -> JsonResponse:
        """Se il servizio funziona."""
        try:
            with connection.cursor() as cursor:
                cursor.execute("SELECT 1")
        except DatabaseFault:
            response = problem_response(503, _("Il database non risponde. Riprova tra qualche minuto."))
            response["Retry-After"] = "30"
        else:
            response = problem_response(200, _("Il servizio funziona."))
        response["Cache-Control"] = "no-store"
        return response
