"""Personal data in the API: the policy, finding, exporting and erasing, issued files, and accesses."""

from itertools import islice
from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.accounts.roles import STAFF, Role
from apps.accounts.viewsets import ReadOnlyViewSet, RecordViewSet, ViewSet
from apps.common.api import RecordSerializer, Router, StrictSerializer
from apps.common.personal import Treatment
from apps.jobs.api import JobSerializer, accepted
from apps.privacy.display.contents import ErasurePreview, carried_by
from apps.privacy.filters import AccessFilters, FileReviewFilters
from apps.privacy.forms import CONFIRMATION, PERIODS, TEXTS
from apps.privacy.models import Access, Erasure, FileReview, PrivacyPolicy
from apps.privacy.selectors import retention, search
from apps.privacy.selectors.holdings import MAX_RECORDS, by_refs
from apps.privacy.selectors.plans import ErasurePlan
from apps.privacy.services import accesses
from apps.privacy.services.erasing import request_erasure
from apps.privacy.services.housekeeping import save_policy
from apps.privacy.services.reviewing import request_review
from apps.privacy.views.erasures import export_response

ADMINISTRATOR = (Role.ADMINISTRATOR,)


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class PrivacyPolicySerializer(RecordSerializer):
    class Meta:
        model = PrivacyPolicy
        fields = ["version", *PERIODS, *TEXTS]


class PrivacyPolicyViewSet(RecordViewSet):
    """I periodi di conservazione, l'informativa e la dichiarazione di accessibilità."""

    queryset = PrivacyPolicy.objects.all()
    serializer_class = PrivacyPolicySerializer
    filter_backends = []
    read_roles = STAFF
    write_roles = ADMINISTRATOR

    def get_object(self) -> PrivacyPolicy:
        return PrivacyPolicy.current()

    def save(self, row: PrivacyPolicy, extra: dict[str, Any]) -> PrivacyPolicy:
        return save_policy(self.user, row)


class PersonSearchSerializer(StrictSerializer):
    text = serializers.CharField(max_length=200)


class MentionSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    text = serializers.CharField()
    is_former = serializers.BooleanField(help_text="Resta solo nel registro delle modifiche.")
    is_erasable = serializers.BooleanField()


class HitSerializer(serializers.Serializer[Any]):
    record = serializers.CharField(source="holding.ref")
    title = serializers.CharField(source="holding")
    mentions = MentionSerializer(many=True)


class HitsSerializer(serializers.Serializer[Any]):
    results = HitSerializer(many=True)
    is_cut = serializers.BooleanField(help_text="Ce ne sono altri: restringi la ricerca.")


class PersonalRecordsSerializer(StrictSerializer):
    records = _texts(max_length=MAX_RECORDS, help_text="Le schede, come le dà la ricerca: per esempio `point-12`.")


class ReplacedSerializer(serializers.Serializer[Any]):
    record = serializers.CharField()
    field = serializers.CharField()
    old = serializers.CharField()
    new = serializers.CharField()
    note = serializers.CharField()


class ErasurePreviewSerializer(serializers.Serializer[Any]):
    replaced = ReplacedSerializer(many=True)
    kept = _texts(help_text="Ciò che fa parte di un atto, di un'istanza o di una misura, e resta.")
    documents = _texts(help_text="Gli atti emessi che contengono questi dati, e restano come sono.")
    unreviewed = serializers.IntegerField(help_text="I file emessi non ancora esaminati che possono contenerli.")
    holds = _texts(help_text="Perché ora non si può cancellare.")
    within_term = _texts(help_text="Le schede per cui serve `before_term`.")


class PersonalDataViewSet(ViewSet):
    filter_backends = []
    pagination_class = None
    read_roles = write_roles = ADMINISTRATOR

    def _plan(self) -> ErasurePlan:
        asked = PersonalRecordsSerializer(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        return ErasurePlan(by_refs(asked.validated_data["records"], self.user))

    @extend_schema(request=PersonSearchSerializer, responses=HitsSerializer)
    @action(["post"], detail=False)
    def search(self, request: Request) -> Response:
        """Le schede in cui compaiono tutte le parole, anche nei valori passati."""
        hits = search.find(self.user, self.validated(PersonSearchSerializer)["text"])
        accesses.record(request._request, self.user, Access.Kind.SEARCH)
        found = {"results": hits[: search.MAX_HITS], "is_cut": len(hits) > search.MAX_HITS}
        return Response(HitsSerializer(found).data)

    @extend_schema(responses=PersonalRecordsSerializer)
    @action(detail=False)
    def expired(self, request: Request) -> Response:
        """Le prime schede oltre il periodo di conservazione: quante ne prende una cancellazione."""
        return Response({"records": list(islice(retention.expired(), MAX_RECORDS))})

    @extend_schema(parameters=[PersonalRecordsSerializer], responses=ErasurePreviewSerializer)
    @action(detail=False)
    def preview(self, request: Request) -> Response:
        """Che cosa toglierebbe la cancellazione di queste schede, e che cosa resterebbe."""
        return Response(ErasurePreviewSerializer(ErasurePreview.of(self._plan())).data)

    @extend_schema(parameters=[PersonalRecordsSerializer], responses={(200, "application/zip"): OpenApiTypes.BINARY})
    @action(detail=False)
    def export(self, request: Request) -> HttpResponseBase:
        """I dati personali di queste schede, con le fotografie, in un archivio ZIP."""
        return export_response(self._plan())


class ErasureSerializer(serializers.ModelSerializer[Erasure]):
    records, done, documents = _texts(), _texts(), _texts()

    class Meta:
        model = Erasure
        fields = [field.name for field in Erasure._meta.fields if field.name not in ("version", "files")]


class NewErasureSerializer(PersonalRecordsSerializer):
    ground = serializers.ChoiceField(Erasure.Ground.choices)
    protocol_number = serializers.CharField(max_length=30, required=False, allow_blank=True)
    before_term = serializers.BooleanField(default=False, help_text="Anche entro il periodo di conservazione.")
    confirmation = serializers.ChoiceField([CONFIRMATION], help_text="La cancellazione non si può annullare.")


class ErasureViewSet(ReadOnlyViewSet):
    """Le cancellazioni di dati personali. Una è conclusa quando ha `ended_at`."""

    queryset = Erasure.objects.all()
    serializer_class = ErasureSerializer
    answers_are_impersonal = True
    read_roles = write_roles = ADMINISTRATOR

    @extend_schema(request=NewErasureSerializer, responses={201: ErasureSerializer})
    def create(self, request: Request) -> Response:
        asked = self.validated(NewErasureSerializer)
        del asked["confirmation"]
        if kept := [each.ref for each in by_refs(asked["records"], self.user) if not each.fields(Treatment.ERASED)]:
            message = _("Fanno parte di atti o di istanze, e non si possono cancellare: %s.") % ", ".join(kept)
            raise serializers.ValidationError({"records": message})
        erasure = request_erasure(self.user, asked.pop("records"), **asked)
        return Response(ErasureSerializer(erasure).data, status.HTTP_201_CREATED)


class FileReviewSerializer(serializers.ModelSerializer[FileReview]):
    document = serializers.IntegerField(source="copy.document_id")
    contents = serializers.SerializerMethodField()

    class Meta:
        model = FileReview
        fields = ["id", "document", "copy", "contents", "hidden", "overshared", "unreadable"]

    def get_contents(self, review: FileReview) -> str:
        return carried_by(review)


class FileReviewViewSet(ReadOnlyViewSet):
    """I file emessi in cui sono stati trovati dati personali."""

    queryset = FileReview.objects.filter(carries=True).select_related("copy")
    serializer_class = FileReviewSerializer
    filterset_class = FileReviewFilters
    read_roles = write_roles = STAFF

    @extend_schema(request=None, responses={202: JobSerializer})
    @action(["post"], detail=False)
    def start(self, request: Request) -> Response:
        """Esamina i file emessi che non lo sono ancora stati."""
        return accepted(request_review(self.user))


class AccessSerializer(serializers.ModelSerializer[Access]):
    class Meta:
        model = Access
        fields = ["id", "at", "kind", "user", "address", "what", "path"]


class AccessViewSet(ReadOnlyViewSet):
    """Gli accessi e gli scaricamenti."""

    queryset = Access.objects.all()
    serializer_class = AccessSerializer
    filterset_class = AccessFilters
    read_roles = ADMINISTRATOR


router = Router()
router.register("accesses", AccessViewSet)
router.register("erasures", ErasureViewSet)
router.register("file-reviews", FileReviewViewSet, "file-review")
router.register("personal-data", PersonalDataViewSet, "personal-data")

_policy = PrivacyPolicyViewSet.as_view({"get": "retrieve", "patch": "partial_update"})
urlpatterns = [*router.urls, path("privacy-policy/", _policy, name="privacy-policy")]
