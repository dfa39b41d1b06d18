"""The bases of the API's viewsets. Each reads through `visible_to` and writes through a service."""

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.idempotency import IdempotentView
from apps.accounts.models import User


class ViewSet(viewsets.GenericViewSet[Any], IdempotentView):
    read_roles: Sequence[str] = ()
    write_roles: Sequence[str] = ()
    twin_warnings: Sequence[tuple[Any, str]] = ()  # Set by a write, for the answer's `TwinWarningsField`.

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def get_queryset(self) -> Any:
        return super().get_queryset().visible_to(self.request.user)  # type: ignore[attr-defined]

    def validated(self, serializer: type[serializers.BaseSerializer[Any]], **options: Any) -> Any:
        """The request's body, checked by `serializer`."""
        body = serializer(data=self.request.data, context=self.get_serializer_context(), **options)
        body.is_valid(raise_exception=True)
        return body.validated_data

    def reread_response(self, code: int = status.HTTP_200_OK) -> Response:
        """The row of this address, read again after a service has changed it."""
        return Response(self.get_serializer(self.get_object()).data, code)


class ReadOnlyViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ViewSet):
    pass


class RecordViewSet(mixins.CreateModelMixin, ReadOnlyViewSet):
    """List, read, POST and PATCH. A subclass gives `save`; to allow DELETE it adds DRF's DestroyModelMixin."""

    def save(self, row: Any, extra: dict[str, Any]) -> Any:
        """Hand the filled, unsaved `row` to its service. `extra` holds the body's keys that are not columns."""
        raise NotImplementedError

    def perform_create(self, serializer: Any) -> None:
        serializer.validated_data.pop("version", None)
        self._store(serializer, serializer.Meta.model())

    def partial_update(self, request: Request, **kwargs: Any) -> Response:
        serializer = self.get_serializer(self.get_object(), data=request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        if "version" not in serializer.validated_data:
            message = _("Rimanda la versione che hai letto, così una modifica altrui non viene sovrascritta.")
            raise serializers.ValidationError({"version": [message]})
        self._store(serializer, serializer.instance)
        return Response(serializer.data)

    def _store(self, serializer: Any, row: Any) -> None:
        columns = {field.name for field in row._meta.fields}
        extra = {}
        for name, value in serializer.validated_data.items():
            if name in columns:
                setattr(row, name, value)
            else:
                extra[name] = value
        serializer.instance = self.get_queryset().get(pk=self.save(row, extra).pk)
