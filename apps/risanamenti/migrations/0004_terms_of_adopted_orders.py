"""Fill in, for orders adopted earlier, the adopted term beside their documents and the day from which limits bind."""

from datetime import timedelta
from typing import Any

from django.db import migrations


def fill_in(apps: Any, schema_editor: Any) -> None:
    def rows(app: str, model: str) -> Any:
        return apps.get_model(app, model).objects.using(schema_editor.connection.alias)

    first_authority: dict[int, str] = {}
    columns = ("edition", "authority", "edition__report", "edition__order", "number", "day", "term_days")
    adoptions = rows("risanamenti", "Adoption").order_by("pk").values_list(*columns)
    for edition, authority, report, order, number, day, term_days in adoptions:
        if first_authority.setdefault(edition, authority) == authority:
            for document in (report, order):
                rows("documents", "Annotation").get_or_create(
                    document_id=document, fate="adopted", reference=number, day=day, term_days=term_days
                )

    standing = rows("risanamenti", "Obligation").filter(superseded_on=None).exclude(power_limit=None)
    columns_of_case = ("edition__round__case__state", "edition__round__case__closed_on")
    for limit, due_on, state, closed_on in standing.values_list("power_limit", "due_on", *columns_of_case):
        after_term = due_on and due_on + timedelta(days=1)
        binds_from = min(after_term, closed_on) if after_term and state == "closed" else after_term or closed_on
        rows("catasto", "PowerLimit").filter(pk=limit).update(binds_from=binds_from)


class Migration(migrations.Migration):
    dependencies = [
        ("catasto", "0005_limit_term"),
        ("documents", "0003_annotations"),
        ("risanamenti", "0003_withdrawals_and_notices"),
    ]

    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
