from apps.dossiers.models.contents import AttachmentKind, MapContent
from apps.dossiers.models.dossiers import Dossier, Opinion, Outcome, Step
from apps.dossiers.models.drafts import Draft, DraftAttachment, DraftPlace
from apps.dossiers.models.pareri import Parere, ParereDraft
from apps.dossiers.models.versions import Attachment, DeclaredPlace, Version

__all__ = [
    "Attachment",
    "AttachmentKind",
    "DeclaredPlace",
    "Dossier",
    "Draft",
    "DraftAttachment",
    "DraftPlace",
    "MapContent",
    "Opinion",
    "Outcome",
    "Parere",
    "ParereDraft",
    "Step",
    "Version",
]
