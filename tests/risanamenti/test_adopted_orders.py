"""What an adopted order gives its gestori: their copies, and obligations that read as the order does."""

from importlib import import_module
from unittest import mock

from django.apps import apps
from django.db import connection

from apps.documents.models import AdoptedOrder
from apps.risanamenti.models.obligations import duty_in_words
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


def test_watts_that_an_earlier_order_caps_are_not_explained_by_the_new_factor():
    """4000 W × 0.6228 would be 2491 W."""
    assert duty_in_words(0.6228, 2.06, 2222.2, 2222.2) == "rispettare il limite di 2222,2 W già imposto"
