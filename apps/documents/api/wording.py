"""What the API's views of an act's wording share."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.accounts.roles import STAFF
from apps.common.api import StrictSerializer
from apps.documents.models.wording import AgencyWording
from apps.documents.services.wording import EDITORS, reword


class ActWordingSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=0, help_text="La versione letta. Va rimandata in ogni modifica.")
    texts = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=10_000),
        help_text="Le parti da cambiare. Una parte vuota torna al testo predefinito.",
    )


class ActWordingView(APIView):
    kind: type[AgencyWording]
    serializer_class = ActWordingSerializer
    read_roles = STAFF
    write_roles = EDITORS

    def get(self, request: Request) -> Response:
        return Response(self.serializer_class(self.kind.current()).data)

    def put(self, request: Any) -> Response:
        body = self.serializer_class(data=request.data)
        body.is_valid(raise_exception=True)
        return Response(self.serializer_class(reword(request.user, self.kind, **body.validated_data)).data)
