"""What the generated region holds."""

from django.apps import apps

from apps.catasto.models import Carrier


def run(scale: float) -> bool:
    counts = {model._meta.label: model._default_manager.count() for model in apps.get_models()}
    counts["catasto.Carrier, on air"] = Carrier.objects.filter(antenna__configuration__state="active").count()
    print(f"The region at scale {scale:g}:")
    for label, count in sorted(counts.items()):
        if count and not label.startswith(("auth.", "contenttypes.", "sessions.")):
            print(f"{label:<32}{count:>10,}")
    return True
