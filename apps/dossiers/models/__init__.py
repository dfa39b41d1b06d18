from apps.dossiers.models.contents import AttachmentKind, MapContent
from apps.dossiers.models.dossiers import Dossier, Opinion, ParereOutcome, Step
from apps.dossiers.models.drafts import Draft, DraftAttachment, DraftPlace
from apps.dossiers.models.fees import Fee
from apps.dossiers.models.notices import Triage
from apps.dossiers.models.pareri import Parere, ParereDraft, ParereWording
from apps.dossiers.models.roofs import LockedRoof
from apps.dossiers.models.versions import Attachment, DeclaredPlace, Overruling, Version

__all__ = [
    "Attachment",
    "AttachmentKind",
    "DeclaredPlace",
    "Dossier",
    "Draft",
    "DraftAttachment",
    "DraftPlace",
    "Fee",
    "LockedRoof",
    "MapContent",
    "Opinion",
    "Overruling",
    "Parere",
    "ParereDraft",
    "ParereOutcome",
    "ParereWording",
    "Step",
    "Triage",
    "Version",
]
