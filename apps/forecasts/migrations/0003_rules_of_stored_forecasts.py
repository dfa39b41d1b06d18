"""Offer the rules of the stored forecasts for promotion to facts. No forecast changes."""

import json
import zlib
from typing import Any

from django.db import migrations

from apps.forecasts.rules.held_rules import held_in, identity


def offer_rules(apps: Any, schema_editor: Any) -> None:
    Blob, Forecast, HeldRule = (apps.get_model("forecasts", name) for name in ("Blob", "Forecast", "HeldRule"))

    def blob(digest: str) -> Any:
        return json.loads(zlib.decompress(Blob.objects.get(digest=digest).data))

    seen = set()
    for pk, digest in Forecast.objects.filter(base=None).order_by("-pk").values_list("pk", "inputs_digest"):
        try:
            found = list(held_in(blob(digest), blob))
        except (Blob.DoesNotExist, zlib.error):  # `dm381 verify` reports a damaged forecast.
            continue
        for columns in found:
            if (key := identity(columns["rule_json"], columns["west"], columns["south"])) not in seen:
                seen.add(key)
                HeldRule.objects.create(forecast_id=pk, **columns)


def withdraw_rules(apps: Any, schema_editor: Any) -> None:
    apps.get_model("forecasts", "HeldRule").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("forecasts", "0002_held_rules")]

    operations = [migrations.RunPython(offer_rules, withdraw_rules)]
