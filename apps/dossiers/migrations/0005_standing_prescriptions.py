"""Give each impianto the prescriptions of the pareri, already issued, whose configuration is on air or may yet be."""

import json
import zlib
from typing import Any

from django.db import migrations

from apps.catasto.rules.restrictions import bounds_between, bounds_text
from apps.catasto.snapshots.radio_spec import RadioSpec

APPROVED = ("favourable", "prescriptions", "authorised", "tacit-consent")


def _spec(apps: Any, forecast: Any) -> RadioSpec:
    blob = apps.get_model("forecasts", "Blob").objects.get(digest=forecast.inputs_digest)
    emitters = json.loads(zlib.decompress(blob.data))["emitters"]
    return RadioSpec.from_json(next(each["spec"] for each in emitters if each["status"] == "applicant"))


def record(apps: Any, schema_editor: Any) -> None:
    dossiers = apps.get_model("dossiers", "Dossier").objects
    prescriptions = apps.get_model("catasto", "StandingPrescription").objects
    for dossier in dossiers.filter(state__in=(*APPROVED, "active"), outcome="prescriptions").order_by("pk"):
        parere = dossier.pareri.order_by("pk").last()
        if parere is None or prescriptions.filter(configuration=dossier.configuration_id).exists():
            continue
        duties: dict[str, Any] = {}
        if parere.variant:
            changed = bounds_between(_spec(apps, parere.forecast), _spec(apps, parere.variant))
            duties = {bounds_text(each): each.to_json() for each in changed}
        typed = {line.strip() for line in dossier.parere_draft.further_prescriptions.splitlines()}
        duties |= {text: {} for text in parere.prescriptions if text in typed}
        # A later configuration that was approved in view of them stays as it was approved.
        later = dossiers.filter(impianto=dossier.impianto_id, pk__gt=dossier.pk, state__in=APPROVED)
        approved = later.filter(outcome__in=("favourable", "prescriptions")).first()
        for text, bounds in duties.items():
            prescriptions.create(
                configuration_id=dossier.configuration_id,
                reference=f"Parere PA {parere.document.number}/{parere.document.year}",
                text=text,
                bounds=bounds,
                imposed_on=dossier.parere_on,
                waived_for_id=approved.configuration_id if approved else None,
            )


class Migration(migrations.Migration):
    dependencies = [
        ("catasto", "0003_standing_restrictions"),
        ("dossiers", "0004_overruling"),
    ]

    operations = [migrations.RunPython(record, migrations.RunPython.noop)]
