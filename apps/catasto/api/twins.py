"""How the API reports a row that may repeat a stored one."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db import transaction
from rest_framework import serializers

from apps.accounts.viewsets import RecordViewSet
from apps.common.api import TwinWarningsField
from apps.common.errors import ConflictError

TWIN_FIELDS = ("separate", "warnings")


class TwinSerializerFields(serializers.Serializer[Any]):
    separate = serializers.BooleanField(
        write_only=True,
        required=False,
        help_text="Davanti a un doppione: true conferma, false rifiuta con 409. Se manca, salva e compila `warnings`.",
    )
    warnings = TwinWarningsField()


class TwinReportingViewSet(RecordViewSet):
    # A subclass lists `TWIN_FIELDS` in its serializer. No docstring: the schema would print it for each operation.
    find_twins: Callable[[Any], Sequence[tuple[Any, str]]]

    @transaction.atomic
    def _store(self, serializer: Any, row: Any) -> None:
        separate = serializer.validated_data.pop("separate", None)
        super()._store(serializer, row)
        self.twin_warnings = () if separate else self.find_twins(serializer.instance)
        if self.twin_warnings and separate is False:
            raise ConflictError(self.twin_warnings[0][1])
