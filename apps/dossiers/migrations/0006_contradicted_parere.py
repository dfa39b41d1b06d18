from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("dossiers", "0005_standing_prescriptions")]

    operations = [
        migrations.AddField(
            model_name="dossier",
            name="contradicted_on",
            field=models.DateField(blank=True, null=True, verbose_name="parere contraddetto dai fatti dal"),
        ),
    ]
