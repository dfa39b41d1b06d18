from typing import Any

from django.db import migrations


def mark_adopted_orders(apps: Any, schema_editor: Any) -> None:
    database = schema_editor.connection.alias
    adopted_order = apps.get_model("documents", "AdoptedOrder")
    adoptions = apps.get_model("risanamenti", "Adoption").objects.using(database)
    orders = sorted(set(adoptions.values_list("edition__order", flat=True)))
    marks = [adopted_order(order_id=order) for order in orders]
    adopted_order.objects.using(database).bulk_create(marks, ignore_conflicts=True)


class Migration(migrations.Migration):
    dependencies = [("documents", "0002_adopted_order"), ("risanamenti", "0001_initial")]

    operations = [migrations.RunPython(mark_adopted_orders, migrations.RunPython.noop)]
