"""Documents and messages for tests. `stored_document` renders nothing, so it is quick."""

from django.utils import timezone

from apps.common.fields import Upload
from apps.documents.models import Copy, Counter, Document, Kind, Publication
from apps.documents.services import outbox, receipts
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
def published(world):
    """`document`, with a version for publication."""
    file = Publication(document=document(world), code="TEST-TEST-PUBB-0001")
    file.store(blank_pdf("pubblicazione"), "pubblicazione.pdf", "application/pdf")
    file.save()
    return file.document


@once
def message(world):
    """`document`, queued to `world.comune`."""
    return outbox.send_document(world.tecnico, document(world), [world.comune])[0]


@once
def receipt(world):
    """Of `document`, handed to `world.gestore`."""
    today = timezone.localdate()
    handed = outbox.record_handover(world.tecnico, document(world), world.gestore, today, "a mano")
    return receipts.add_receipt(world.tecnico, handed, Upload("relata.pdf", blank_pdf("relata")), "delivery", today)


def daticert(message, kind="avvenuta-consegna", **changes):
    """What a PEC provider would certify about `message`, now."""
    now = timezone.localtime()
    facts = {"id": message.internet_id.strip("<>"), "address": message.address, "more": ""}
    facts |= {"zone": f"{now:%z}", "day": f"{now:%d/%m/%Y}", "time": f"{now:%H:%M:%S}", **changes}
    return """<?xml version="1.0" encoding="UTF-8"?>
<postacert tipo="{kind}" errore="nessuno">
  <intestazione>
    <mittente>arpa@pec.example.org</mittente>
    <destinatari tipo="certificato">{address}</destinatari>
    <oggetto>Località di prova</oggetto>
  </intestazione>
  <dati>
    <gestore-emittente>Società di prova</gestore-emittente>
    <data zona="{zone}"><giorno>{day}</giorno><ora>{time}</ora></data>
    <identificativo>prova.1@pec.example.org</identificativo>
    <msgid>&lt;{id}&gt;</msgid>{more}
  </dati>
</postacert>
""".format(kind=kind, **facts).encode()
