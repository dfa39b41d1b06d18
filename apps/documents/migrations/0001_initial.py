import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Counter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("report", "Relazione tecnica"),
                            ("order", "Schema di ordinanza"),
                            ("measurement-report", "Rapporto di misura"),
                            ("parere", "Parere"),
                            ("receipt", "Ricevuta"),
                        ],
                        max_length=20,
                    ),
                ),
                ("year", models.PositiveSmallIntegerField()),
                ("last", models.PositiveIntegerField(default=0)),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("kind", "year"), name="one_counter_per_series")],
            },
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("report", "Relazione tecnica"),
                            ("order", "Schema di ordinanza"),
                            ("measurement-report", "Rapporto di misura"),
                            ("parere", "Parere"),
                            ("receipt", "Ricevuta"),
                        ],
                        max_length=20,
                        verbose_name="tipo",
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(verbose_name="anno")),
                ("number", models.PositiveIntegerField(verbose_name="numero")),
                ("subject", models.CharField(max_length=500, verbose_name="oggetto")),
                ("key", models.CharField(max_length=100)),
                ("issued_at", models.DateTimeField(verbose_name="emesso il")),
                ("site_id", models.BigIntegerField(db_index=True, null=True, verbose_name="sito")),
                (
                    "comuni",
                    models.ManyToManyField(related_name="documents", to="accounts.comune", verbose_name="comuni"),
                ),
                (
                    "issued_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="emesso da",
                    ),
                ),
                (
                    "replaces",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced_by",
                        to="documents.document",
                        verbose_name="sostituisce",
                    ),
                ),
            ],
            options={
                "verbose_name": "documento",
                "verbose_name_plural": "documenti",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Copy",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("code", models.CharField(max_length=20, unique=True, verbose_name="codice di verifica")),
                (
                    "gestore",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.gestore"
                    ),
                ),
                (
                    "document",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="copies", to="documents.document"
                    ),
                ),
            ],
            options={
                "verbose_name": "copia",
                "verbose_name_plural": "copie di documenti",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("recipient_name", models.CharField(blank=True, max_length=200, verbose_name="destinatario")),
                ("address", models.CharField(blank=True, max_length=254, verbose_name="indirizzo")),
                ("subject", models.CharField(max_length=300, verbose_name="oggetto")),
                ("text", models.TextField(blank=True, verbose_name="testo")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="creato il")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "In coda"),
                            ("sending", "Invio in corso"),
                            ("accepted", "Inviato"),
                            ("notified", "Notificato"),
                            ("in-folder", "Non inviato: salvato in una cartella"),
                            ("failed", "Invio non riuscito"),
                            ("returned", "Non consegnato"),
                            ("cancelled", "Annullato"),
                        ],
                        default="queued",
                        max_length=10,
                        verbose_name="stato",
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0, verbose_name="tentativi")),
                ("due_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="prossimo tentativo")),
                ("error", models.CharField(blank=True, max_length=500, verbose_name="ultimo errore")),
                ("internet_id", models.CharField(blank=True, max_length=250, verbose_name="Message-ID")),
                ("accepted_at", models.DateTimeField(blank=True, null=True, verbose_name="accettato dal server il")),
                ("protocol_number", models.CharField(blank=True, max_length=50, verbose_name="numero di protocollo")),
                ("protocol_date", models.DateField(blank=True, null=True, verbose_name="data del protocollo")),
                ("notified_on", models.DateField(blank=True, null=True, verbose_name="notificato il")),
                ("means", models.CharField(blank=True, max_length=200, verbose_name="mezzo")),
                (
                    "body",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.body",
                    ),
                ),
                (
                    "comune",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.comune",
                    ),
                ),
                (
                    "copy",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="documents.copy",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "messaggio",
                "verbose_name_plural": "posta in uscita",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("acceptance", "Ricevuta di accettazione"),
                            ("delivery", "Ricevuta di avvenuta consegna"),
                            ("failure", "Avviso di mancata consegna o accettazione"),
                            ("other", "Altro"),
                        ],
                        max_length=10,
                        verbose_name="tipo",
                    ),
                ),
                ("day", models.DateField(verbose_name="data")),
                ("detail", models.CharField(blank=True, max_length=500, verbose_name="dettagli")),
                ("uploaded_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="caricata il")),
                (
                    "message",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="receipts", to="documents.message"
                    ),
                ),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "verbose_name": "ricevuta di invio",
                "verbose_name_plural": "ricevute di invio",
                "ordering": ("pk",),
            },
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("kind", "year", "number"), name="one_document_per_number"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("kind", "key"), name="one_document_per_key"),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["state", "due_at"], name="messages_due"),
        ),
        migrations.AddConstraint(
            model_name="receipt",
            constraint=models.UniqueConstraint(fields=("message", "sha256"), name="one_receipt_per_file"),
        ),
    ]
