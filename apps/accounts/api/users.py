"""Users and the audit trail in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.filters import AuditFilters, UserFilters
from apps.accounts.models import AuditEvent, User
from apps.accounts.roles import EVERYONE, STAFF, Role
from apps.accounts.services.users import invite, save_user
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet
from apps.common.api import RecordSerializer


class UserSerializer(RecordSerializer):
    class Meta:
        model = User
        fields = ["id", "version", "username", "name", "email", "role", "gestore", "body", "is_active", "external_id"]
        extra_kwargs = {"external_id": {"write_only": True}}


class InvitationSerializer(serializers.Serializer[Any]):
    sent = serializers.BooleanField()
    link = serializers.CharField(allow_null=True, help_text="Solo se non è stato spedito: va fatto avere all'utente.")


class UserViewSet(RecordViewSet):
    queryset = User.objects.all()
    serializer_class = UserSerializer
    filterset_class = UserFilters
    read_roles = STAFF
    write_roles = (Role.ADMINISTRATOR,)

    def save(self, row: User, extra: dict[str, Any]) -> User:
        return save_user(self.user, row)

    @extend_schema(request=None, responses=InvitationSerializer)
    @action(["post"], detail=True)
    def invite(self, request: Request, pk: str) -> Response:
        """Spedisce all'utente il collegamento con cui sceglie la password."""
        link, sent = invite(self.user, self.get_object())
        return Response({"sent": sent, "link": None if sent else link})

    @action(detail=False, read_roles=EVERYONE)
    def me(self, request: Request) -> Response:
        """L'utente a cui appartiene il token."""
        return Response(self.get_serializer(self.user).data)


class AuditEventSerializer(serializers.ModelSerializer[AuditEvent]):
    class Meta:
        model = AuditEvent
        fields = ["id", "at", "actor", "action", "subject_type", "subject_id", "subject_label", "changes", "details"]


class AuditEventViewSet(ReadOnlyViewSet):
    queryset = AuditEvent.objects.all()
    serializer_class = AuditEventSerializer
    filterset_class = AuditFilters
    read_roles = STAFF
