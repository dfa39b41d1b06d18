"""Impianti, their configurations and their power limits in the API."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Gestore
from apps.accounts.roles import EVERYONE, STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet
from apps.catasto.api.exports import export_schema, exported
from apps.catasto.api.twins import TWIN_FIELDS, TwinReportingViewSet, TwinSerializerFields
from apps.catasto.display.list_columns import CARRIERS, IMPIANTI, active_carriers
from apps.catasto.filters import ConfigurationFilters, ImpiantoFilters, PowerLimitFilters, StandingPrescriptionFilters
from apps.catasto.forms.records import FIRST_STATES, STATED
from apps.catasto.models import Configuration, Impianto, PowerLimit, Service, StandingPrescription
from apps.catasto.selectors.summaries import Summary, summarised
from apps.catasto.selectors.twins import twin_impianti
from apps.catasto.services import configurations, impianti, limits, prescriptions
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField

ONLY_WHEN_NEW = "Vale solo alla creazione."


class FirstConfigurationSerializer(RecordSerializer):
    state = serializers.ChoiceField(FIRST_STATES, default=Configuration.State.ACTIVE)

    class Meta:
        model = Configuration
        fields = ["state", *STATED]


class ImpiantoSerializer(TwinSerializerFields, RecordSerializer):
    configuration = FirstConfigurationSerializer(
        write_only=True, required=False, help_text="La prima configurazione. Se manca: attiva, da data non nota."
    )
    status = serializers.SerializerMethodField()
    incomplete = serializers.SerializerMethodField()
    total_power_w = serializers.SerializerMethodField()
    current_configuration = serializers.SerializerMethodField()

    class Meta:
        model = Impianto
        fields = [
            *("id", "version", "site", "gestore", "name", "code", "service", "technologies", "configuration"),
            *("status", "incomplete", "total_power_w", "current_configuration", *TWIN_FIELDS),
        ]

    def get_status(self, impianto: Impianto) -> str:
        return str(Summary(impianto).status)

    def get_incomplete(self, impianto: Impianto) -> bool:
        return Summary(impianto).incomplete

    def get_total_power_w(self, impianto: Impianto) -> float | None:
        return Summary(impianto).power_w

    def get_current_configuration(self, impianto: Impianto) -> int | None:
        return getattr(Summary(impianto).main, "pk", None)


class ServiceAssignmentSerializer(StrictSerializer):
    gestore = VisibleRelatedField(queryset=Gestore.objects.all(), write_only=True)
    service = serializers.ChoiceField(Service.choices, write_only=True)
    assigned = serializers.IntegerField(read_only=True)


class ImpiantoViewSet(mixins.DestroyModelMixin, TwinReportingViewSet):
    find_twins = staticmethod(twin_impianti)
    queryset = Impianto.objects.all()
    serializer_class = ImpiantoSerializer
    filterset_class = ImpiantoFilters
    read_roles = EVERYONE
    write_roles = STAFF

    def get_queryset(self) -> Any:
        return summarised(super().get_queryset())

    def save(self, row: Impianto, extra: dict[str, Any]) -> Impianto:
        if row.pk is None:
            return impianti.register_impianto(self.user, row, **extra.get("configuration", {}))
        if extra:
            raise serializers.ValidationError({"configuration": [ONLY_WHEN_NEW]})
        return impianti.save_impianto(self.user, row)

    def perform_destroy(self, instance: Impianto) -> None:
        impianti.delete_impianto(self.user, instance)

    @extend_schema(request=ServiceAssignmentSerializer, responses=ServiceAssignmentSerializer)
    @action(["post"], detail=False, url_path="assign-service")
    def assign_service(self, request: Request) -> Response:
        """Indica il servizio di tutti gli impianti di un gestore che non ne hanno uno."""
        given = ServiceAssignmentSerializer(data=request.data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        return Response({"assigned": impianti.assign_service(self.user, **given.validated_data)})

    @export_schema
    @action(["get"], detail=False, pagination_class=None)
    def export(self, request: Request) -> HttpResponseBase:
        return exported(request, IMPIANTI, self.filter_queryset(self.get_queryset()))

    @export_schema
    @action(["get"], detail=False, url_path="export-carriers", pagination_class=None)
    def export_carriers(self, request: Request) -> HttpResponseBase:
        """Una riga per ogni portante in onda."""
        return exported(request, CARRIERS, active_carriers(self.filter_queryset(self.get_queryset())))


class ConfigurationSerializer(RecordSerializer):
    copy_of = VisibleRelatedField(
        queryset=Configuration.objects.all(), write_only=True, required=False, help_text="Da dove copiare le antenne."
    )
    incomplete = serializers.BooleanField(read_only=True)
    total_power_w = serializers.FloatField(source="power_w", read_only=True, allow_null=True)

    class Meta:
        model = Configuration
        fields = [
            *("id", "version", "impianto", "state", *STATED, "shares_antennas_with", "copy_of"),
            *("frozen", "filed_as", "incomplete", "total_power_w", "start_assumed", "end_assumed"),
            *("power_class", "power_class_min_w", "power_class_max_w"),
        ]
        # The service checks the one active configuration; DRF would apply that constraint to every state.
        extra_kwargs: dict[str, Any] = {"impianto": {"validators": []}}
        validators: list[Any] = []


class CatastoDaySerializer(StrictSerializer):
    day = serializers.DateField()


class ConfigurationAuthorisationSerializer(CatastoDaySerializer):
    reference = serializers.CharField(max_length=200, required=False, allow_blank=True)


class ConfigurationViewSet(mixins.DestroyModelMixin, RecordViewSet):
    queryset = Configuration.objects.with_completeness().with_power()
    serializer_class = ConfigurationSerializer
    filterset_class = ConfigurationFilters
    read_roles = EVERYONE
    write_roles = STAFF

    def save(self, row: Configuration, extra: dict[str, Any]) -> Configuration:
        if row.pk is None:
            return configurations.add_configuration(self.user, row, **extra)
        if extra:
            raise serializers.ValidationError({"copy_of": [ONLY_WHEN_NEW]})
        return configurations.save_configuration(self.user, row)

    def perform_destroy(self, instance: Configuration) -> None:
        configurations.delete_configuration(self.user, instance)

    def _step(self, step: str, body: type[StrictSerializer]) -> Response:
        configurations.record_step(self.user, self.get_object(), step, **self.validated(body))
        return self.retrieve(self.request)

    @extend_schema(request=ConfigurationAuthorisationSerializer)
    @action(["post"], detail=True)
    def authorise(self, request: Request, pk: str) -> Response:
        return self._step("authorise", ConfigurationAuthorisationSerializer)

    @extend_schema(request=CatastoDaySerializer)
    @action(["post"], detail=True)
    def activate(self, request: Request, pk: str) -> Response:
        return self._step("activate", CatastoDaySerializer)

    @extend_schema(request=CatastoDaySerializer)
    @action(["post"], detail=True)
    def decommission(self, request: Request, pk: str) -> Response:
        return self._step("decommission", CatastoDaySerializer)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: str) -> Response:
        return self._step("discard", StrictSerializer)


class PowerLimitSerializer(RecordSerializer):
    class Meta:
        model = PowerLimit
        fields = [
            "id",
            "configuration",
            "factor",
            "allowed_power_w",
            "reference",
            "imposed_on",
            "applied_on",
            "disproved_on",
            "binds_from",
            "lifted_on",
            "lifted_by",
            "waived_for",
        ]
        read_only_fields = ["applied_on", "binds_from", "lifted_on", "lifted_by", "waived_for"]


class LiftingSerializer(CatastoDaySerializer):
    reference = serializers.CharField(max_length=300, default="", help_text="L'atto di revoca.")


class PowerLimitViewSet(mixins.CreateModelMixin, ReadOnlyViewSet):
    queryset = PowerLimit.objects.all()
    serializer_class = PowerLimitSerializer
    filterset_class = PowerLimitFilters
    read_roles = EVERYONE
    write_roles = STAFF

    def perform_create(self, serializer: Any) -> None:
        data = dict(serializer.validated_data)
        serializer.instance = limits.impose_power_limit(self.user, day=data.pop("imposed_on"), **data)

    @extend_schema(request=CatastoDaySerializer)
    @action(["post"], detail=True)
    def apply(self, request: Request, pk: str) -> Response:
        limits.apply_power_limit(self.user, self.get_object(), **self.validated(CatastoDaySerializer))
        return self.retrieve(request)

    @extend_schema(request=LiftingSerializer)
    @action(["post"], detail=True)
    def lift(self, request: Request, pk: str) -> Response:
        limits.lift_power_limit(self.user, self.get_object(), **self.validated(LiftingSerializer))
        return self.retrieve(request)


class StandingPrescriptionSerializer(RecordSerializer):
    class Meta:
        model = StandingPrescription
        fields = ["id", "configuration", "reference", "text", "imposed_on", "waived_for", "lifted_on", "lifted_by"]


class StandingPrescriptionViewSet(ReadOnlyViewSet):
    """Le prescrizioni dei pareri. Valgono per ogni configurazione dell'impianto, finché un atto non le revoca."""

    queryset = StandingPrescription.objects.all()
    serializer_class = StandingPrescriptionSerializer
    filterset_class = StandingPrescriptionFilters
    read_roles = EVERYONE
    write_roles = (Role.RESPONSABILE,)

    @extend_schema(request=LiftingSerializer)
    @action(["post"], detail=True)
    def lift(self, request: Request, pk: str) -> Response:
        prescriptions.lift_prescription(self.user, self.get_object(), **self.validated(LiftingSerializer))
        return self.retrieve(request)
