"""The receipt of a submission: what was filed, when, and the terms that run from it."""

from collections.abc import Sequence

from apps.documents.models import Kind
from apps.documents.pdf.acts import Act, Content
from apps.dossiers.display.dossiers import with_distances
from apps.dossiers.display.filed_facts import transcription_text
from apps.dossiers.display.terms import term_rows
from apps.dossiers.models import Attachment, DeclaredPlace, Dossier, Version
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents

PLACES_PRINTED = 60


def subject_of(dossier: Dossier) -> str:
    """The subject line of a dossier's documents."""
    what = "nuovo impianto" if dossier.kind == Dossier.Kind.NEW else "modifica dell'impianto"
    return f"{dossier} di {dossier.gestore}: {what} «{dossier.name}», comune di {dossier.comune}"


def receipt_act(
    version: Version, places: Sequence[DeclaredPlace], files: Sequence[Attachment], changes: Sequence[str], note: str
) -> Act:
    """The receipt of a submitted version, ready to issue, with the gestore's copy."""
    dossier = version.dossier
    content = Content(
        {
            "dossier": dossier,
            "version": version,
            "terms": term_rows(dossier),
            "places": with_distances(version, places)[:PLACES_PRINTED],
            "unlisted": max(len(places) - PLACES_PRINTED, 0),
            "files": files,
            "changes": changes,
            "note": note,
            "confirmed": [label for label, is_confirmed in version.map_contents() if is_confirmed],
            "transcription": transcription_text(version),
        },
        data={
            "dossier": dossier.reference,
            "version": version.number,
            "submitted_at": version.submitted_at,
            **version.values_of(Contents),
            "procedure": dossier.procedure,
            "shared_system": version.shared_system,
            "places": [place.values_of(PlaceContents) for place in places],
            "attachments": [file.values_of(AttachmentContents) for file in files],
        },
    )
    return Act(
        Kind.RECEIPT,
        subject_of(dossier),
        "dossiers/pdf/receipt.html",
        content,
        key=f"dossier:{dossier.pk}:{version.number}",
        comuni=[dossier.comune],
        site_id=version.configuration.impianto.site_id,
        gestore_copies={dossier.gestore: content},
    )
