"""Documents and messages for tests. `stored_document` renders nothing, so it is quick."""

from django.utils import timezone

from apps.documents import outbox
from apps.documents.models import Copy, Counter, Document, Kind
from tests.pdfs import blank_pdf
from tests.world import SECRET, once


def stored_document(world, kind=Kind.REPORT, gestori=None, **fields):
    """About `world.comune`, with a copy for each of `gestori`: by default `world.gestore`."""
    counter, _ = Counter.objects.get_or_create(kind=kind, year=timezone.localdate().year)
    counter.last += 1
    counter.save()
    document = Document.objects.create(
        kind=kind,
        year=counter.year,
        number=counter.last,
        key=f"test:{counter.last}",
        issued_by=world.responsabile,
        **{"subject": f"Misure al Colle {SECRET}o", "issued_at": timezone.now(), **fields},
    )
    document.comuni.add(world.comune)
    for index, gestore in enumerate([None, *([world.gestore] if gestori is None else gestori)]):
        copy = Copy(document=document, gestore=gestore, code=f"TEST-TEST-{document.pk:04}-{index:04}"[-19:])
        copy.store(blank_pdf(f"{document} {gestore or 'intero'}"), f"documento-{index}.pdf", "application/pdf")
        copy.save()
    return document


document = once(stored_document)


@once
def message(world):
    """`document`, queued to `world.comune`."""
    return outbox.send_document(world.tecnico, document(world), [world.comune])[0]
