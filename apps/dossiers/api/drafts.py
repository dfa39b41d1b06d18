"""Drafts in the API. A gestore reaches its own, and the staff those that the agency has typed."""

from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.models import Gestore
from apps.accounts.roles import Role
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet
from apps.catasto.api.radio import SHEET_TYPE, sheet_extension
from apps.catasto.api.radio_serializers import RadioSpecSerializer
from apps.catasto.forms.positions import PositionSerializerFields
from apps.catasto.models import Impianto
from apps.common.api import RecordSerializer, StrictSerializer, VisibleRelatedField
from apps.common.downloads import stored_file_response
from apps.common.fields import read_upload
from apps.common.schema import FILE
from apps.dossiers import filters
from apps.dossiers.api.serializers import (
    ATTACHMENT,
    CONTENTS,
    PLACE,
    DossierSerializer,
    DossierSubmissionSerializer,
    OwnMeasurementSerializer,
    texts,
)
from apps.dossiers.display.places_sheet import places_response
from apps.dossiers.models import AttachmentKind, Draft, DraftAttachment, DraftPlace, MapContent
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.completeness import DraftSection, check_draft
from apps.dossiers.selectors.site_match import shareable_systems
from apps.dossiers.services import drafts, filing, surroundings
from apps.dossiers.snapshots.own_measurements import OwnMeasurement
from apps.forecasts.api.serializers import PrecheckSerializer
from apps.formats.geo.coordinates import SYSTEM_CHOICES
from apps.formats.readers.attachments import MAX_ATTACHMENT_BYTES
from apps.formats.readers.places import MAX_PLACES_BYTES

GESTORI = (Role.GESTORE,)


class DossierDraftSerializer(PositionSerializerFields, RecordSerializer):
    position_required = False

    radio = RadioSpecSerializer(required=False)
    map_confirmed = serializers.ListField(
        child=serializers.ChoiceField(MapContent.choices), required=False, max_length=20
    )
    shares_antennas_with = serializers.IntegerField(
        source="shares_antennas_with_id",
        required=False,
        allow_null=True,
        help_text="Uno degli `id` dati da `shareable-systems`.",
    )
    gestore = VisibleRelatedField(
        queryset=Gestore.objects.all(), required=False, help_text="Lo indica l'agenzia, per ciò che riceve per PEC."
    )
    own_measurements = OwnMeasurementSerializer(many=True, required=False)
    is_open = serializers.BooleanField(read_only=True)

    class Meta:
        model = Draft
        fields = [
            *("id", "version", "is_open", "dossier", "impianto", "comune", *CONTENTS, "shares_antennas_with"),
            *("procedure", "gestore", "entered_by"),
        ]
        read_only_fields = ["impianto"]

    def validate_own_measurements(self, given: list[dict[str, Any]]) -> list[dict[str, Any]]:
        if any({"point", "day", "e_vm"} - each.keys() for each in given):  # A PATCH makes every key optional.
            raise serializers.ValidationError(_("Ogni misura deve avere `point`, `day` ed `e_vm`."))
        return [OwnMeasurement(**each).to_json() for each in given]


class DraftOfImpiantoSerializer(StrictSerializer):
    impianto = VisibleRelatedField(queryset=Impianto.objects.all())
    procedure = serializers.ChoiceField(Procedure.choices, required=False)


class DraftRemarkSerializer(serializers.Serializer[Any]):
    section = serializers.ChoiceField(DraftSection.choices)
    message = serializers.CharField()


class DraftChecklistSerializer(serializers.Serializer[Any]):
    complete = serializers.BooleanField()
    missing = DraftRemarkSerializer(many=True)
    warnings = DraftRemarkSerializer(many=True)
    unchecked = serializers.ListField(child=serializers.CharField(), help_text="Ciò che non si è potuto verificare.")
    unmet = texts(help_text="Le condizioni del procedimento scelto che non ricorrono.")
    proposed = serializers.ChoiceField(
        Procedure.choices, source="proposed.procedure", allow_null=True, help_text="Il procedimento adatto ai dati."
    )


class ShareableSystemSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class PlacesUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text="XLSX, ODS o CSV, al massimo 2 MB.")
    epsg = serializers.ChoiceField(SYSTEM_CHOICES)
    replace = serializers.BooleanField(default=False)


class PlacesUploadResultSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    notes = texts()


class DraftViewSet(mixins.DestroyModelMixin, RecordViewSet):
    """Bozze di istanza. La `version` sale anche quando cambiano i loro luoghi e allegati."""

    queryset = Draft.objects.select_related("dossier")
    serializer_class = DossierDraftSerializer
    filterset_class = filters.DraftFilters
    read_roles = write_roles = drafts.FILERS

    def save(self, row: Draft, extra: dict[str, Any]) -> Draft:
        if not isinstance(row.radio, dict):
            row.radio = row.radio.to_json()
        row.shares_antennas_with_id = extra.get("shares_antennas_with_id", row.shares_antennas_with_id)
        return drafts.save_draft(self.user, row)

    def perform_destroy(self, instance: Draft) -> None:
        drafts.delete_draft(self.user, instance)

    @extend_schema(request=DraftOfImpiantoSerializer)
    @action(detail=False, methods=["post"], url_path="from-impianto")
    def from_impianto(self, request: Request) -> Response:
        """La bozza per un impianto, a partire dalla configurazione attuale; o quella già aperta."""
        draft = drafts.start_from_impianto(self.user, **self.validated(DraftOfImpiantoSerializer))
        return Response(self.get_serializer(draft).data)

    @extend_schema(responses=DraftChecklistSerializer)
    @action(detail=True)
    def check(self, request: Request, pk: str) -> Response:
        """Che cosa manca, e che cosa è poco plausibile."""
        return Response(DraftChecklistSerializer(check_draft(self.get_object())).data)

    @extend_schema(request=None, responses=PrecheckSerializer)
    @action(detail=True, methods=["post"], write_roles=GESTORI)
    def precheck(self, request: Request, pk: str) -> Response:
        """Il campo previsto per la bozza e per gli altri impianti dello stesso gestore."""
        return Response(PrecheckSerializer(drafts.precheck_draft(self.user, self.get_object())).data)

    @extend_schema(responses=ShareableSystemSerializer(many=True))
    @action(detail=True, url_path="shareable-systems", pagination_class=None, filter_backends=())
    def shareable_systems(self, request: Request, pk: str) -> Response:
        """Gli impianti in esercizio nella posizione della bozza, di cui può usare le antenne."""
        return Response([{"id": pk, "name": name} for pk, name in shareable_systems(self.get_object()).items()])

    @extend_schema(parameters=[SHEET_TYPE], responses=FILE)
    @action(detail=True, url_path="places-sheet")
    def places_sheet(self, request: Request, pk: str) -> HttpResponseBase:
        """I luoghi della bozza come tabella; senza luoghi, il modello da compilare."""
        return places_response(self.get_object().places.all(), sheet_extension(request))

    @extend_schema(request={"multipart/form-data": PlacesUploadSerializer}, responses=PlacesUploadResultSerializer)
    @action(detail=True, methods=["post"], url_path="import-places")
    def import_places(self, request: Request, pk: str) -> Response:
        draft, given = self.get_object(), self.validated(PlacesUploadSerializer)
        file = read_upload(given.pop("file"), MAX_PLACES_BYTES)
        added, notes = surroundings.import_places(self.user, draft, file.data, **given)
        return Response({"added": added, "notes": notes})

    @extend_schema(request=DossierSubmissionSerializer, responses={201: DossierSerializer})
    @action(detail=True, methods=["post"])
    def submit(self, request: Request, pk: str) -> Response:
        """Presenta l'istanza, o le sue integrazioni, dichiarando completi e veritieri i dati e le potenze."""
        dossier = filing.submit(self.user, self.get_object(), **self.validated(DossierSubmissionSerializer))
        return Response(DossierSerializer(dossier).data, status.HTTP_201_CREATED)


class DraftPlaceSerializer(PositionSerializerFields, RecordSerializer):
    class Meta:
        model = DraftPlace
        fields = ["id", "version", "draft", *PLACE]


class DraftPlaceViewSet(mixins.DestroyModelMixin, RecordViewSet):
    queryset = DraftPlace.objects.all()
    serializer_class = DraftPlaceSerializer
    filterset_class = filters.DraftPlaceFilters
    read_roles = write_roles = drafts.FILERS

    def save(self, row: DraftPlace, extra: dict[str, Any]) -> DraftPlace:
        return surroundings.save_place(self.user, row)

    def perform_destroy(self, instance: DraftPlace) -> None:
        surroundings.remove(self.user, instance)


class DraftAttachmentSerializer(RecordSerializer):
    class Meta:
        model = DraftAttachment
        fields = [*ATTACHMENT, "draft"]


class DraftAttachmentUploadSerializer(StrictSerializer):
    draft = VisibleRelatedField(queryset=Draft.objects.all())
    file = serializers.FileField(help_text="PDF (anche firmato, .p7m), PNG o JPEG, al massimo 25 MB.")
    kind = serializers.ChoiceField(AttachmentKind.choices)
    description = serializers.CharField(max_length=200, allow_blank=True, default="")


class DraftAttachmentViewSet(mixins.DestroyModelMixin, ReadOnlyViewSet):
    queryset = DraftAttachment.objects.all()
    serializer_class = DraftAttachmentSerializer
    filterset_class = filters.DraftAttachmentFilters
    read_roles = write_roles = drafts.FILERS

    @extend_schema(request={"multipart/form-data": DraftAttachmentUploadSerializer})
    def create(self, request: Request) -> Response:
        """Una nuova mappa sostituisce la precedente, e `map_confirmed` va rimandato."""
        given = self.validated(DraftAttachmentUploadSerializer)
        given["file"] = read_upload(given["file"], MAX_ATTACHMENT_BYTES)
        row = surroundings.add_attachment(self.user, **given)
        return Response(self.get_serializer(row).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: DraftAttachment) -> None:
        surroundings.remove(self.user, instance)

    @extend_schema(responses=FILE)
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        return stored_file_response(self.get_object())
