from typing import Any

from django.db import migrations, models

PROCEDURES = [
    ("istanza", "Istanza di autorizzazione"),
    ("scia-20w", "SCIA fino a 20 W"),
    ("scia", "SCIA su impianti esistenti"),
    ("autocertificazione", "Autocertificazione di attivazione"),
    ("variazione", "Variazione non sostanziale"),
    ("temporaneo", "Impianto temporaneo fino a 120 giorni"),
    ("temporaneo-7-giorni", "Impianto temporaneo fino a 7 giorni"),
    ("incremento", "Incremento di potenza entro la quota"),
]
STATES = [
    ("submitted", "Presentata"),
    ("under-review", "In istruttoria"),
    ("documents-requested", "Integrazioni richieste"),
    ("resubmitted", "Integrata"),
    ("favourable", "Parere favorevole"),
    ("prescriptions", "Parere con prescrizioni"),
    ("negative", "Parere negativo"),
    ("authorised", "Autorizzata"),
    ("tacit-consent", "Silenzio assenso"),
    ("effective", "Efficace"),
    ("refused", "Respinta dal Comune"),
    ("active", "Impianto attivato"),
    ("superseded", "Superata da una modifica"),
    ("decommissioned", "Impianto dismesso"),
    ("withdrawn", "Ritirata"),
    ("lapsed", "Decaduta"),
]


def received_as_filed(apps: Any, schema_editor: Any) -> None:
    """Every earlier dossier was filed with the agency itself."""
    apps.get_model("dossiers", "Dossier").objects.update(received_on=models.F("submitted_on"))
    schema_editor.connection.check_constraints()  # PostgreSQL alters no table that has checks pending.


def procedure() -> Any:
    return models.CharField(choices=PROCEDURES, default="istanza", max_length=20, verbose_name="procedimento")


class Migration(migrations.Migration):
    dependencies = [("dossiers", "0006_contradicted_parere")]

    operations = [
        migrations.AddField("draft", "procedure", procedure()),
        migrations.AddField("dossier", "procedure", procedure()),
        migrations.AddField("dossier", "received_on", models.DateField(null=True)),
        migrations.RunPython(received_as_filed, migrations.RunPython.noop),
        migrations.AlterField(
            "dossier", "received_on", models.DateField(blank=True, verbose_name="ricevuta dall'agenzia il")
        ),
        migrations.AlterField(
            "dossier",
            "state",
            models.CharField(choices=STATES, db_index=True, default="submitted", max_length=20, verbose_name="stato"),
        ),
    ]
