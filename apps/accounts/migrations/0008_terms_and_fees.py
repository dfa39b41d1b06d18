from django.db import migrations, models

import apps.accounts.models.organisations
import apps.common.validators


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0007_second_factor"),
    ]

    operations = [
        migrations.AddField(
            model_name="agency",
            name="istanza_fee_eur",
            field=models.FloatField(
                default=370,
                validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000)],
                verbose_name="contributo per un'istanza (€)",
            ),
        ),
        migrations.AddField(
            model_name="agency",
            name="istanza_joint_fee_eur",
            field=models.FloatField(
                default=300,
                validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000)],
                verbose_name="per un'istanza congiunta, ciascuno (€)",
            ),
        ),
        migrations.AddField(
            model_name="agency",
            name="scia_fee_eur",
            field=models.FloatField(
                default=315,
                validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000)],
                verbose_name="contributo per una SCIA dell'art. 45 (€)",
            ),
        ),
        migrations.AddField(
            model_name="agency",
            name="scia_joint_fee_eur",
            field=models.FloatField(
                default=270,
                validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000)],
                verbose_name="per una SCIA congiunta, ciascuno (€)",
            ),
        ),
        migrations.AddField(
            model_name="agency",
            name="warning_pauses_term",
            field=models.BooleanField(
                default=False,
                help_text="Fino alle osservazioni del gestore, o alla fine dei suoi dieci giorni.",
                verbose_name="il preavviso di diniego sospende il termine del Comune",
            ),
        ),
        migrations.AddField(
            model_name="comune",
            name="consent_days",
            field=models.PositiveSmallIntegerField(
                blank=True,
                help_text="Solo se il Comune ha fissato un termine più breve. Vale per le istanze registrate in seguito.",
                null=True,
                validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(60)],
                verbose_name="giorni per il silenzio assenso",
            ),
        ),
        migrations.AddField(
            model_name="comune",
            name="patron_day",
            field=models.CharField(
                blank=True,
                help_text="Giorno e mese, come 24/06. Indicala solo se proroga i termini del Comune.",
                max_length=5,
                validators=[apps.accounts.models.organisations.day_and_month],
                verbose_name="festa patronale",
            ),
        ),
        migrations.AlterField(
            model_name="agency",
            name="request_pauses_term",
            field=models.BooleanField(
                default=True,
                help_text="Il termine del Comune è sospeso solo dalla richiesta del Comune.",
                verbose_name="la richiesta di integrazioni dell'agenzia sospende il termine del parere",
            ),
        ),
    ]
