"""A filed dossier in the API, and the bodies of its steps."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from apps.catasto.api.radio_serializers import RadioSpecSerializer
from apps.catasto.forms.positions import POSITION_FIELDS
from apps.common.api import RecordSerializer, StrictSerializer
from apps.dossiers.display.filed_facts import transcription_text
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Opinion, Step, Version
from apps.dossiers.rules.conditions import OWN_FIELDS
from apps.dossiers.selectors.version_diff import changes

POSITION = [*POSITION_FIELDS, "latitude", "longitude", "ground_altitude_m"]
CONTENTS = ["name", "code", "service", "address", *POSITION, "description", "radio", "map_confirmed", "no_places"]
CONTENTS += [*OWN_FIELDS, "engineer", "engineer_register", "own_measurements", "joint_code"]
CONTENTS += ["filed_on", "received_on", "protocol"]
PLACE = ["name", "address", *POSITION, "place", "floors", "sensitive", "under_construction"]
ATTACHMENT = ["id", "kind", "description", "filename", "content_type", "size_bytes", "sha256"]


def texts(**options: Any) -> serializers.ListField:
    """A field for a list of strings."""
    return serializers.ListField(child=serializers.CharField(), **options)


def _note(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=5000, allow_blank=True, default="", **options)


class DossierSerializer(RecordSerializer):
    filed_on = serializers.DateField(help_text="La presentazione al Comune, come `submitted_on`.")
    request_due = serializers.DateField(
        allow_null=True, help_text="Ultimo giorno per chiedere integrazioni, se il procedimento le prevede."
    )
    silence_due = serializers.DateField(allow_null=True, help_text="Dopo questo giorno il silenzio dà titolo.")
    reply_due = serializers.DateField(source="terms.reply_due", allow_null=True, help_text="Per le osservazioni.")

    class Meta:
        model = Dossier
        fields = [
            *("id", "reference", "kind", "name", "state", "gestore", "comune", "impianto", "configuration", "assignee"),
            *("submitted_on", "request_days", "parere_days", "tacit_consent_days", "request_pauses_term"),
            *("request_due", "requested_on", "request_text", "resubmitted_on", "parere_due", "decision_due"),
            *("outcome", "parere_on", "days_taken", "decided_on", "decision_reference", "activated_on", "closed_on"),
            *("contradicted_on", "needed_procedure"),
            *("procedure", "filed_on", "received_on", "request_document", "silence_due"),
            *("comune_requested_on", "comune_answered_on", "dissent_on", "dissent_by"),
            *("warned_on", "reply_due", "replied_on", "build_due", "built_on", "activation_notified_on"),
        ]


class DeclaredPlaceSerializer(RecordSerializer):
    class Meta:
        model = DeclaredPlace
        fields = ["id", *PLACE, "review"]


class DossierAttachmentSerializer(RecordSerializer):
    class Meta:
        model = Attachment
        fields = ATTACHMENT


class OwnMeasurementSerializer(StrictSerializer):
    point = serializers.CharField(max_length=200)
    day = serializers.DateField()
    e_vm = serializers.FloatField(min_value=0, max_value=1000)
    height_m = serializers.FloatField(min_value=0, max_value=500, required=False, allow_null=True)
    instrument = serializers.CharField(max_length=200, required=False, allow_blank=True)


class DossierVersionSerializer(RecordSerializer):
    radio = RadioSpecSerializer()
    before = RadioSpecSerializer(help_text="Per una modifica, i dati che sostituisce.")
    own_measurements = OwnMeasurementSerializer(many=True)
    unmet = texts(help_text="Le condizioni del procedimento che non ricorrono.")
    transcription = serializers.SerializerMethodField(help_text="Per ciò che è arrivato per PEC, chi lo ha trascritto.")
    map_confirmed = texts()
    warnings = texts()
    places = DeclaredPlaceSerializer(many=True)
    attachments = DossierAttachmentSerializer(many=True)
    changes = serializers.SerializerMethodField(help_text="Differenze dalla versione precedente.")

    class Meta:
        model = Version
        fields = [
            *("number", "submitted_at", "receipt", *CONTENTS),
            *("shared_system", "warnings", "places", "attachments", "changes", "before", "unmet", "transcription"),
        ]

    def get_transcription(self, version: Version) -> str:
        return transcription_text(version)

    @extend_schema_field(texts())
    def get_changes(self, version: Version) -> list[str]:
        previous = version.dossier.versions.filter(number=version.number - 1).first()
        return changes(previous, version) if previous else []


class DossierStepSerializer(RecordSerializer):
    class Meta:
        model = Step
        fields = ["at", "author", "title", "note", "document"]


class AslOpinionSerializer(RecordSerializer):
    body = serializers.CharField(read_only=True)

    class Meta:
        model = Opinion
        fields = ["id", "body", "at", "stance", "text"]
        read_only_fields = ["at"]


class DossierSubmissionSerializer(StrictSerializer):
    version = serializers.IntegerField(min_value=1, help_text="La versione letta della bozza.")
    note = _note()
    filed_on = serializers.DateField(required=False, help_text="Solo per l'agenzia: la presentazione al Comune.")
    received_on = serializers.DateField(required=False, help_text="Solo per l'agenzia: l'arrivo della copia.")
    protocol = serializers.CharField(max_length=60, required=False, help_text="Solo per l'agenzia.")


class DossierTextSerializer(StrictSerializer):
    text = serializers.CharField(max_length=5000)


class DossierNoteSerializer(StrictSerializer):
    note = _note()


class DossierDaySerializer(StrictSerializer):
    day = serializers.DateField()


class DossierActivationSerializer(DossierDaySerializer):
    notified_on = serializers.DateField(required=False, help_text="Solo per l'agenzia: il giorno della comunicazione.")


class DossierDatedTextSerializer(DossierDaySerializer):
    text = serializers.CharField(max_length=5000)


class DossierDissentSerializer(DossierDatedTextSerializer):
    authority = serializers.CharField(max_length=200, help_text="L'amministrazione che dissente.")


class DossierReplySerializer(DossierTextSerializer):
    day = serializers.DateField(required=False, help_text="Solo per chi registra una risposta arrivata per PEC.")


class DossierLapseSerializer(StrictSerializer):
    note = serializers.CharField(max_length=5000, help_text="Da che cosa risulta.")


class DossierBuiltSerializer(DossierLapseSerializer):
    day = serializers.DateField()


class DossierDecisionSerializer(DossierDaySerializer):
    reference = serializers.CharField(max_length=200, help_text="Numero del provvedimento.")
    note = _note(help_text="Obbligatoria per un diniego.")


class PlaceReviewSerializer(StrictSerializer):
    place_ids = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**63 - 1), max_length=1000)
    accept = serializers.BooleanField()
