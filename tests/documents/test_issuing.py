"""Numbers have no gaps, and an issued document never changes."""

import errno
import hashlib
import threading
from datetime import UTC, datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from apps.accounts.models import Agency
from apps.common import store
from apps.common.errors import ConflictError
from apps.common.models import AppendOnlyError
from apps.documents.models import Copy, Document, Kind, Message
from apps.documents.pdf.acts import Content
from apps.documents.services import outbox
from apps.documents.services.issuing import issue
from tests.pdfs import content_of
from tests.world import World, make_user


def test_only_a_responsabile_issues_and_each_kind_has_its_series(world, make_act, quick_render):
    with pytest.raises(PermissionDenied):
        issue(world.tecnico, make_act())
    kinds = (Kind.REPORT, Kind.ORDER, Kind.REPORT)
    references = [issue(world.responsabile, make_act(kind=kind)).reference for kind in kinds]
    assert references == [f"{number}/{timezone.localdate().year}" for number in ("RT 1", "SO 1", "RT 2")]


def test_a_failed_render_of_one_copy_takes_no_number(world, make_act):
    broken = Content({"markup": '<img src="image:assente" alt="foto">'})
    with pytest.raises(ValueError, match="image:assente"):
        issue(world.responsabile, make_act(key="a", gestore_copies={world.gestore: broken}))
    assert (Document.objects.count(), Copy.objects.count()) == (0, 0)
    assert issue(world.responsabile, make_act(key="a")).number == 1


def test_a_full_disk_takes_no_number(world, make_act, quick_render, monkeypatch):
    def full(data):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(store, "put", full)
        issue(world.responsabile, make_act())
    assert issue(world.responsabile, make_act()).number == 1


def test_two_responsabili_at_once(transactional_db, make_act, quick_render):
    """Each issues four acts of their own, and both the same four."""
    together, refused = threading.Barrier(2), []

    def work(actor):
        for key in (key for number in range(4) for key in (f"{actor.pk}:{number}", f"shared:{number}")):
            together.wait(60)
            try:
                issue(actor, make_act(key=key))
            except ConflictError:
                refused.append(key)
        connection.close()

    actors = World().responsabile, make_user("vice", "responsabile")
    threads = [threading.Thread(target=work, args=[actor]) for actor in actors]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert list(Document.objects.order_by("issued_at").values_list("number", flat=True)) == list(range(1, 13))
    assert sorted(refused) == [f"shared:{number}" for number in range(4)]


def test_the_year_turns_at_italian_midnight_also_while_waiting_for_the_lock(world, make_act, quick_render, monkeypatch):
    before, after = datetime(2030, 12, 31, 22, 59, 59, tzinfo=UTC), datetime(2030, 12, 31, 23, 0, 1, tzinfo=UTC)
    actor = world.responsabile
    monkeypatch.setattr(timezone, "now", lambda: before)
    assert [issue(actor, make_act()).reference for _ in range(2)] == ["RT 1/2030", "RT 2/2030"]
    clock = iter([before])
    monkeypatch.setattr(timezone, "now", lambda: next(clock, after))
    assert [issue(actor, make_act()).reference for _ in range(2)] == ["RT 1/2031", "RT 2/2031"]


def test_a_document_is_replaced_once_and_stops_going_out(world, make_act, quick_render):
    first = issue(world.responsabile, make_act(comuni=[world.comune]))
    outbox.send_document(world.tecnico, first, [world.comune])
    issue(world.responsabile, make_act(replaces=first))
    assert Message.objects.get().state == "cancelled"
    with pytest.raises(ConflictError, match="già stato sostituito"):
        issue(world.responsabile, make_act(replaces=first))


def test_an_issued_document_never_changes(world, make_act, quick_render, login, own_store):
    document = issue(world.responsabile, make_act())
    client, url = login(world.tecnico), f"/documenti/{document.pk}/pdf/"
    copy = document.copies.get()
    Agency(pk=1, name="Nuovo nome").save()
    assert hashlib.sha256(content_of(client.get(url))).hexdigest() == copy.sha256
    for change in (document.save, document.delete, copy.save, copy.delete):
        with pytest.raises(AppendOnlyError):
            change()
    for change in (lambda: Document.objects.update(number=9), Copy.objects.all().delete):
        with pytest.raises(IntegrityError), transaction.atomic():
            change()
    store.path(copy.sha256).write_bytes(b"altro")
    client.raise_request_exception = False
    assert "alterato" in client.get(url).text
