"""What an adopted order gives its gestori: their copies, and obligations that read as the order does."""

from importlib import import_module
from unittest import mock

from django.apps import apps
from django.db import connection

from apps.documents.models import AdoptedOrder
from tests.risanamenti.builders import adopted, copy_of, obligation


def test_an_order_adopted_before_the_marks_existed_still_reaches_its_gestore(world):
    with mock.patch.object(AdoptedOrder.objects, "get_or_create"):
        order = adopted(world).edition.order
    assert order.copy_for(world.gestore_user) is None
    migration = import_module("apps.risanamenti.migrations.0002_mark_adopted_orders")
    migration.mark_adopted_orders(apps, mock.Mock(connection=connection))
    assert order.copy_for(world.gestore_user).gestore == world.gestore


def test_an_obligation_keeps_the_trailing_zeros_of_the_order(world):
    round = adopted(world)
    duty = obligation(round, "Radio A").duty()
    assert duty == "ridurre la potenza a non più di 640,0 W (fattore 0,6400, cioè 1,94 dB)"
    assert duty in copy_of(round.edition.order, world.gestore)[0]
