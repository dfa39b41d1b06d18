"""The model, the snapshot and the table of items name the same fields of a narrowband reading."""

import dataclasses

from apps.campaigns.models import NarrowbandReading
from apps.campaigns.rules.reading_items import READING_FIELDS, TRACE_FIELDS
from apps.campaigns.snapshots.inputs import NarrowbandInputs


def test_every_field_of_the_model_has_one_item():
    stored = {field.name for field in NarrowbandReading._meta.concrete_fields} - {"id", "version", "point"}
    assert sorted(READING_FIELDS + TRACE_FIELDS) == sorted(stored)


def test_every_item_is_frozen_by_an_evaluation():
    frozen = [field.name.removesuffix("_id") for field in dataclasses.fields(NarrowbandInputs)]
    assert sorted(READING_FIELDS + TRACE_FIELDS) == sorted(frozen)
