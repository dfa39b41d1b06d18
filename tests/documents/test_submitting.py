"""Giving up a message and verifying a file, from their pages."""

from apps.documents.models import Message
from apps.documents.selectors.authenticity import AuthenticityOutcome
from tests.catasto.builders import upload
from tests.documents.builders import document, message
from tests.submitting import address, submit


def test_a_queued_message_is_given_up(world, login):
    queued = message(world)
    submit(login(world.tecnico), queued.get_absolute_url(), to=address("documents:message-cancel", queued))
    assert Message.objects.get(pk=queued.pk).state == Message.State.CANCELLED


def test_anybody_learns_that_a_file_is_an_issued_document(world, client):
    file = upload(document(world).copies.get(gestore=None).read(), "relazione.pdf")
    assert (
        submit(client, address("documents:verify"), {"file": file}).context["finding"].outcome
        is AuthenticityOutcome.AUTHENTIC
    )
