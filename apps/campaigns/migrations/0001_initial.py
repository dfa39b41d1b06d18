import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.common.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("catasto", "0001_initial"),
        ("documents", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Instrument",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("meter", "Misuratore o analizzatore"),
                            ("probe", "Sonda a banda larga"),
                            ("antenna", "Antenna per la banda stretta"),
                        ],
                        help_text="Uno strumento con sonda integrata va inserito come sonda.",
                        max_length=10,
                        verbose_name="tipo",
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="marca e modello")),
                (
                    "serial",
                    models.CharField(
                        help_text="Come compare nei file dello strumento: serve a riconoscerlo.",
                        max_length=60,
                        verbose_name="matricola",
                    ),
                ),
                (
                    "quantity",
                    models.CharField(
                        choices=[("E", "Campo elettrico"), ("H", "Campo magnetico"), ("S", "Densità di potenza")],
                        default="E",
                        max_length=1,
                        verbose_name="grandezza",
                    ),
                ),
                (
                    "from_mhz",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(1000000.0)],
                        verbose_name="frequenza minima (MHz)",
                    ),
                ),
                (
                    "to_mhz",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(1000000.0)],
                        verbose_name="frequenza massima (MHz)",
                    ),
                ),
                (
                    "min_value",
                    models.FloatField(
                        blank=True,
                        help_text="Il minimo che misura, in V/m, A/m o W/m² secondo la grandezza.",
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(10000.0)],
                        verbose_name="sensibilità",
                    ),
                ),
                (
                    "max_value",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(100000000.0)],
                        verbose_name="fondo scala",
                    ),
                ),
                (
                    "isotropy_db",
                    models.FloatField(
                        blank=True,
                        help_text="Per un'antenna che si orienta sui tre assi lascia vuoto.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(60)],
                        verbose_name="isotropia (dB)",
                    ),
                ),
                (
                    "uncertainty_db",
                    models.FloatField(
                        blank=True,
                        help_text="Di una misura fatta con questa sonda o antenna.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(20)],
                        verbose_name="incertezza estesa (dB)",
                    ),
                ),
                ("in_service", models.BooleanField(default=True, verbose_name="in servizio")),
                ("notes", models.TextField(blank=True, max_length=2000, verbose_name="note")),
            ],
            options={
                "verbose_name": "strumento",
                "verbose_name_plural": "strumenti",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Campaign",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("day", models.DateField(verbose_name="data delle misure")),
                (
                    "title",
                    models.CharField(
                        blank=True, help_text="Se manca, valgono sito e data.", max_length=200, verbose_name="titolo"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("control", "Controllo programmato"),
                            ("request", "Richiesta o esposto"),
                            ("forecast", "Verifica di una previsione"),
                            ("recheck", "Verifica di un risanamento"),
                        ],
                        default="control",
                        max_length=10,
                        verbose_name="motivo",
                    ),
                ),
                ("requested_by", models.CharField(blank=True, max_length=200, verbose_name="richiedente")),
                (
                    "request",
                    models.TextField(
                        blank=True, help_text="Oggetto, protocollo e data.", max_length=2000, verbose_name="richiesta"
                    ),
                ),
                (
                    "regime_id",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("dm381-1998", "DM 10 settembre 1998, n. 381"),
                            ("dpcm-2003", "DPCM 8 luglio 2003"),
                            ("dl179-2012", "DL 179/2012, art. 14"),
                            ("l214-2023", "L. 214/2023, art. 10"),
                        ],
                        help_text="Vale quello in vigore alla data delle misure; sceglierne un altro serve solo per un confronto.",
                        max_length=20,
                        verbose_name="regime",
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=5000, verbose_name="condizioni di misura e note")),
                (
                    "published",
                    models.BooleanField(default=False, editable=False, verbose_name="pubblicata sulla mappa pubblica"),
                ),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="creata il"),
                ),
                ("revision", models.PositiveIntegerField(default=1, editable=False)),
                (
                    "site",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="campaigns",
                        to="catasto.site",
                        verbose_name="sito",
                    ),
                ),
                (
                    "technicians",
                    models.ManyToManyField(
                        blank=True, related_name="campaigns", to=settings.AUTH_USER_MODEL, verbose_name="tecnici"
                    ),
                ),
            ],
            options={
                "verbose_name": "campagna",
                "verbose_name_plural": "campagne",
                "ordering": ("-day", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="Evaluation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="valutata il")),
                ("revision", models.PositiveIntegerField()),
                ("inputs_digest", models.CharField(max_length=64)),
                ("options_digest", models.CharField(max_length=64)),
                ("engine_version", models.CharField(max_length=20, verbose_name="versione del motore di calcolo")),
                ("regime_id", models.CharField(max_length=20, verbose_name="regime")),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("compliant", "Conforme"),
                            ("at-limit", "Al limite"),
                            ("undetermined", "Da approfondire"),
                            ("exceeded", "Superamento"),
                        ],
                        db_index=True,
                        max_length=12,
                        verbose_name="esito",
                    ),
                ),
                ("index", models.FloatField(null=True, verbose_name="indice massimo")),
                ("max_e_vm", models.FloatField(null=True, verbose_name="campo massimo (V/m)")),
                ("needs_reduction", models.BooleanField(verbose_name="richiede la riduzione a conformità")),
                ("inputs_json", models.JSONField()),
                ("findings_json", models.JSONField()),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="evaluations",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="valutata da",
                    ),
                ),
            ],
            options={
                "verbose_name": "valutazione",
                "verbose_name_plural": "valutazioni",
                "ordering": ("-pk",),
            },
        ),
        migrations.AddField(
            model_name="campaign",
            name="evaluation",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="campaigns.evaluation",
                verbose_name="ultima valutazione",
            ),
        ),
        migrations.AddField(
            model_name="campaign",
            name="instruments",
            field=models.ManyToManyField(
                blank=True, related_name="campaigns", to="campaigns.instrument", verbose_name="strumenti"
            ),
        ),
        migrations.CreateModel(
            name="Calibration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("certificate", models.CharField(max_length=100, verbose_name="numero del certificato")),
                ("laboratory", models.CharField(blank=True, max_length=200, verbose_name="laboratorio")),
                ("valid_from", models.DateField(verbose_name="data della taratura")),
                ("valid_until", models.DateField(verbose_name="scadenza")),
                (
                    "uncertainty_db",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(20)],
                        verbose_name="incertezza di taratura (dB)",
                    ),
                ),
                ("traceable", models.BooleanField(default=True, verbose_name="riferibile ai campioni nazionali")),
                (
                    "instrument",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="calibrations",
                        to="campaigns.instrument",
                        verbose_name="strumento",
                    ),
                ),
            ],
            options={
                "verbose_name": "taratura",
                "verbose_name_plural": "tarature",
                "ordering": ("-valid_from", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="MeasurementReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "remarks",
                    models.TextField(
                        blank=True,
                        help_text="Facoltative: seguono l'esito nel rapporto.",
                        max_length=5000,
                        verbose_name="osservazioni",
                    ),
                ),
                (
                    "justification",
                    models.TextField(
                        blank=True,
                        help_text="Compare nel rapporto, sotto i rilievi.",
                        max_length=2000,
                        verbose_name="perché si emette nonostante i rilievi",
                    ),
                ),
                (
                    "correction",
                    models.TextField(
                        blank=True,
                        help_text="Che cosa cambia rispetto al rapporto sostituito.",
                        max_length=2000,
                        verbose_name="motivo della rettifica",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "document",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measurement_report",
                        to="documents.document",
                        verbose_name="documento",
                    ),
                ),
                (
                    "evaluation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reports",
                        to="campaigns.evaluation",
                        verbose_name="valutazione",
                    ),
                ),
            ],
            options={
                "verbose_name": "rapporto di misura",
                "verbose_name_plural": "rapporti di misura",
                "ordering": ("-pk",),
            },
        ),
        migrations.CreateModel(
            name="Point",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=200, verbose_name="nome")),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("accessible", "Luogo accessibile alla popolazione"),
                            ("dwelling", "Edificio o pertinenza con permanenza di almeno 4 ore"),
                            ("frequented", "Area intensamente frequentata"),
                        ],
                        max_length=12,
                        verbose_name="tipo di luogo",
                    ),
                ),
                (
                    "description",
                    models.CharField(blank=True, max_length=300, verbose_name="indirizzo, piano e descrizione"),
                ),
                ("filed_north", models.CharField(blank=True, max_length=40, verbose_name="latitudine o Nord")),
                ("filed_east", models.CharField(blank=True, max_length=40, verbose_name="longitudine o Est")),
                ("filed_epsg", models.PositiveIntegerField(default=6706, verbose_name="sistema di riferimento")),
                ("latitude", models.FloatField(editable=False, null=True, verbose_name="latitudine RDN2008")),
                ("longitude", models.FloatField(editable=False, null=True, verbose_name="longitudine RDN2008")),
                (
                    "floor_height_m",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(-20), apps.common.validators.AtMost(500)],
                        verbose_name="altezza del piano di calpestio dal suolo (m)",
                    ),
                ),
                (
                    "near_field",
                    models.BooleanField(
                        default=False,
                        help_text="Entro il maggiore tra λ e D²/λ da un'antenna: servono sia E sia H, e S non ha significato.",
                        verbose_name="in campo vicino",
                    ),
                ),
                (
                    "broadband_uncertainty_db",
                    models.FloatField(
                        blank=True,
                        help_text="Se manca, vale quella della sonda.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(20)],
                        verbose_name="incertezza estesa in banda larga (dB)",
                    ),
                ),
                (
                    "narrowband_uncertainty_db",
                    models.FloatField(
                        blank=True,
                        help_text="Se manca, vale quella dell'antenna.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(20)],
                        verbose_name="incertezza estesa in banda stretta (dB)",
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="points",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "comune",
                    models.ForeignKey(
                        blank=True,
                        help_text="Solo se non è quello del sito.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.comune",
                        verbose_name="comune",
                    ),
                ),
                (
                    "receptor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measured_points",
                        to="catasto.receptor",
                        verbose_name="ricettore",
                    ),
                ),
                (
                    "repeats",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="campaigns.point",
                    ),
                ),
            ],
            options={
                "verbose_name": "punto di misura",
                "verbose_name_plural": "punti di misura",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Photo",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                ("caption", models.CharField(blank=True, max_length=200, verbose_name="didascalia")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="photos",
                        to="campaigns.point",
                        verbose_name="punto",
                    ),
                ),
            ],
            options={
                "verbose_name": "fotografia",
                "verbose_name_plural": "fotografie",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="BroadbandReading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "quantity",
                    models.CharField(
                        choices=[("E", "Campo elettrico"), ("H", "Campo magnetico"), ("S", "Densità di potenza")],
                        default="E",
                        max_length=1,
                        verbose_name="grandezza",
                    ),
                ),
                (
                    "height_m",
                    models.FloatField(
                        choices=[(1.1, "1,10 m"), (1.5, "1,50 m"), (1.9, "1,90 m")], verbose_name="altezza (m)"
                    ),
                ),
                ("value", models.FloatField(verbose_name="valore (V/m, A/m o W/m²)")),
                (
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="sonda",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="broadband",
                        to="campaigns.point",
                        verbose_name="punto",
                    ),
                ),
            ],
            options={
                "verbose_name": "misura in banda larga",
                "verbose_name_plural": "misure in banda larga",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="ReportDraft",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "remarks",
                    models.TextField(
                        blank=True,
                        help_text="Facoltative: seguono l'esito nel rapporto.",
                        max_length=5000,
                        verbose_name="osservazioni",
                    ),
                ),
                (
                    "justification",
                    models.TextField(
                        blank=True,
                        help_text="Compare nel rapporto, sotto i rilievi.",
                        max_length=2000,
                        verbose_name="perché si emette nonostante i rilievi",
                    ),
                ),
                (
                    "correction",
                    models.TextField(
                        blank=True,
                        help_text="Che cosa cambia rispetto al rapporto sostituito.",
                        max_length=2000,
                        verbose_name="motivo della rettifica",
                    ),
                ),
                (
                    "campaign",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="report_draft",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "submitted",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.evaluation",
                        verbose_name="da emettere",
                    ),
                ),
            ],
            options={
                "verbose_name": "bozza di rapporto",
                "verbose_name_plural": "bozze di rapporto",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Source",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="nome, se non è nel catasto")),
                (
                    "operation",
                    models.CharField(
                        choices=[
                            ("full", "Alla massima potenza"),
                            ("reduced", "A potenza ridotta"),
                            ("variable", "Potenza variabile con il traffico, o non accertata"),
                            ("off", "Spento"),
                        ],
                        default="full",
                        max_length=10,
                        verbose_name="stato di esercizio",
                    ),
                ),
                (
                    "power_w",
                    models.FloatField(
                        blank=True,
                        help_text="Solo se l'impianto era a potenza ridotta.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(1e-06), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza durante le misure (W)",
                    ),
                ),
                (
                    "full_power_w",
                    models.FloatField(
                        blank=True,
                        help_text="I watt consentiti si calcolano su questa.",
                        null=True,
                        validators=[apps.common.validators.AtLeast(1e-06), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza massima (W)",
                    ),
                ),
                (
                    "authorised_power_w",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(1e-06), apps.common.validators.AtMost(10000000)],
                        verbose_name="potenza autorizzata (W)",
                    ),
                ),
                (
                    "frequencies_mhz",
                    models.JSONField(default=list, editable=False, verbose_name="frequenze dichiarate"),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sources",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "gestore",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.gestore",
                        verbose_name="gestore, se non è nel catasto",
                    ),
                ),
                (
                    "impianto",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="measured_as",
                        to="catasto.impianto",
                        verbose_name="impianto",
                    ),
                ),
            ],
            options={
                "verbose_name": "sorgente",
                "verbose_name_plural": "sorgenti",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="NarrowbandReading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "frequency_mhz",
                    models.FloatField(
                        validators=[apps.common.validators.AtLeast(0.1), apps.common.validators.AtMost(300000.0)],
                        verbose_name="frequenza (MHz)",
                    ),
                ),
                (
                    "e_vm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000.0)],
                        verbose_name="campo elettrico (V/m)",
                    ),
                ),
                (
                    "h_am",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(1000.0)],
                        verbose_name="campo magnetico (A/m)",
                    ),
                ),
                (
                    "s_wm2",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(100000000.0)],
                        verbose_name="densità di potenza (W/m²)",
                    ),
                ),
                (
                    "alpha24",
                    models.FloatField(
                        blank=True,
                        help_text="Quello dichiarato dal gestore; se manca vale 1.",
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="fattore α24",
                    ),
                ),
                (
                    "scaling",
                    models.CharField(
                        choices=[
                            ("operation", "Secondo lo stato di esercizio della sorgente"),
                            ("none", "Nessuna: il valore è già alla massima potenza"),
                            ("gsm", "GSM, dal canale BCCH"),
                            ("umts", "UMTS, dal canale pilota"),
                            ("lte", "LTE, dal segnale di riferimento"),
                            ("nr", "5G NR, da un resource element"),
                        ],
                        default="operation",
                        max_length=10,
                        verbose_name="estrapolazione",
                    ),
                ),
                (
                    "gsm_carriers",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(64)],
                        verbose_name="GSM: numero di portanti",
                    ),
                ),
                (
                    "pilot_share",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="UMTS: quota del canale pilota, ρ",
                    ),
                ),
                (
                    "bandwidth_mhz",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1000)],
                        verbose_name="LTE: larghezza di banda (MHz)",
                    ),
                ),
                (
                    "reference_signals",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(10000)],
                        verbose_name="LTE: n_RS, se diverso da quello della banda",
                    ),
                ),
                (
                    "boost",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(100)],
                        verbose_name="LTE: fattore BF (lineare)",
                    ),
                ),
                (
                    "subcarriers",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(1), apps.common.validators.AtMost(100000)],
                        verbose_name="5G NR: numero di sottoportanti",
                    ),
                ),
                (
                    "f_tdc",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(1)],
                        verbose_name="5G NR: F_TDC",
                    ),
                ),
                (
                    "f_beam",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.Above(0), apps.common.validators.AtMost(100000.0)],
                        verbose_name="5G NR: F_beam (lineare)",
                    ),
                ),
                (
                    "factors_origin",
                    models.CharField(
                        blank=True,
                        help_text="Ad esempio la nota del gestore.",
                        max_length=200,
                        verbose_name="provenienza dei fattori",
                    ),
                ),
                (
                    "instrument",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="antenna di misura",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="narrowband",
                        to="campaigns.point",
                        verbose_name="punto",
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="readings",
                        to="campaigns.source",
                        verbose_name="sorgente",
                    ),
                ),
            ],
            options={
                "verbose_name": "misura in banda stretta",
                "verbose_name_plural": "misure in banda stretta",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("name", models.CharField(max_length=150, verbose_name="nome")),
                (
                    "location",
                    models.CharField(
                        blank=True,
                        help_text="Se la centralina viene spostata, creane una nuova.",
                        max_length=300,
                        verbose_name="ubicazione",
                    ),
                ),
                (
                    "place",
                    models.CharField(
                        choices=[
                            ("accessible", "Luogo accessibile alla popolazione"),
                            ("dwelling", "Edificio o pertinenza con permanenza di almeno 4 ore"),
                            ("frequented", "Area intensamente frequentata"),
                        ],
                        help_text="Decide le soglie degli avvisi.",
                        max_length=12,
                        verbose_name="tipo di luogo",
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="in funzione: accetta i campioni")),
                ("digest", models.CharField(blank=True, db_index=True, editable=False, max_length=64)),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"kind": "meter"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="misuratore",
                    ),
                ),
                (
                    "probe",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"kind": "probe", "quantity": "E"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="sonda",
                    ),
                ),
                (
                    "site",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="stations",
                        to="catasto.site",
                        verbose_name="sito sorvegliato",
                    ),
                ),
            ],
            options={
                "verbose_name": "centralina",
                "verbose_name_plural": "centraline",
                "ordering": ("name", "pk"),
            },
        ),
        migrations.CreateModel(
            name="Log",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                ("sha256", models.CharField(db_index=True, editable=False, max_length=64, verbose_name="SHA-256")),
                ("size_bytes", models.PositiveBigIntegerField(default=0, editable=False, verbose_name="dimensione")),
                ("filename", models.CharField(editable=False, max_length=200, verbose_name="nome del file")),
                ("content_type", models.CharField(default="application/octet-stream", editable=False, max_length=100)),
                (
                    "stationary",
                    models.BooleanField(
                        default=False,
                        help_text="La dichiarazione compare nel rapporto.",
                        verbose_name="lo strumento era fermo: gli spostamenti sono errori del GPS",
                    ),
                ),
                ("zone", models.CharField(editable=False, max_length=60, verbose_name="fuso orario")),
                ("summary_json", models.JSONField(editable=False, verbose_name="risultati")),
                ("samples_sha256", models.CharField(editable=False, max_length=64)),
                ("pictures_sha256", models.CharField(editable=False, max_length=64)),
                ("last_day", models.DateField(editable=False)),
                (
                    "created_at",
                    models.DateTimeField(default=django.utils.timezone.now, editable=False, verbose_name="caricata il"),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="logs",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"kind": "meter"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="misuratore",
                    ),
                ),
                (
                    "probe",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"kind": "probe", "quantity": "E"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="sonda",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="logs",
                        to="campaigns.point",
                        verbose_name="punto di misura",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="logs",
                        to="campaigns.station",
                        verbose_name="centralina",
                    ),
                ),
            ],
            options={
                "verbose_name": "registrazione",
                "verbose_name_plural": "registrazioni",
                "ordering": ("pk",),
            },
        ),
        migrations.CreateModel(
            name="StationAlert",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("limit", "Limite di esposizione"),
                            ("attention", "Valore di attenzione"),
                            ("quality", "Obiettivo di qualità"),
                            ("local", "Obiettivo di qualità locale"),
                        ],
                        max_length=10,
                        verbose_name="soglia",
                    ),
                ),
                ("label", models.CharField(max_length=100, verbose_name="verifica")),
                ("threshold_vm", models.FloatField(verbose_name="soglia (V/m)")),
                ("e_vm", models.FloatField(verbose_name="media peggiore (V/m)")),
                ("start", models.DateTimeField(verbose_name="dal")),
                ("end", models.DateTimeField(verbose_name="al")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, verbose_name="segnalato il")),
                ("acknowledged_at", models.DateTimeField(blank=True, null=True, verbose_name="preso in carico il")),
                ("note", models.CharField(blank=True, max_length=500, verbose_name="nota")),
                (
                    "acknowledged_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="preso in carico da",
                    ),
                ),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="alerts",
                        to="campaigns.station",
                        verbose_name="centralina",
                    ),
                ),
            ],
            options={
                "verbose_name": "avviso di superamento",
                "verbose_name_plural": "avvisi di superamento",
                "ordering": ("-end", "-pk"),
            },
        ),
        migrations.CreateModel(
            name="StationHour",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("hour", models.IntegerField()),
                ("count", models.PositiveIntegerField()),
                ("last_at", models.DateTimeField()),
                ("data", models.BinaryField()),
                (
                    "station",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="hours", to="campaigns.station"
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "campioni ricevuti",
                "ordering": ("hour",),
            },
        ),
        migrations.CreateModel(
            name="Sweep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("version", models.PositiveIntegerField(default=1, editable=False, verbose_name="versione")),
                (
                    "area",
                    models.CharField(
                        help_text="Ad esempio: cortile e aule al 2° piano.",
                        max_length=300,
                        verbose_name="area esplorata",
                    ),
                ),
                (
                    "max_e_vm",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[apps.common.validators.AtLeast(0), apps.common.validators.AtMost(10000.0)],
                        verbose_name="massimo trovato (V/m)",
                    ),
                ),
                ("notes", models.TextField(blank=True, max_length=2000, verbose_name="note")),
                (
                    "campaign",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sweeps",
                        to="campaigns.campaign",
                        verbose_name="campagna",
                    ),
                ),
                (
                    "log",
                    models.OneToOneField(
                        blank=True,
                        help_text="Se la ricognizione è stata registrata, massimo e sonda vengono da lì.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sweep",
                        to="campaigns.log",
                        verbose_name="registrazione",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="sweeps",
                        to="campaigns.point",
                        verbose_name="punto di misura posto sul massimo",
                    ),
                ),
                (
                    "probe",
                    models.ForeignKey(
                        blank=True,
                        limit_choices_to={"kind": "probe"},
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="campaigns.instrument",
                        verbose_name="sonda",
                    ),
                ),
            ],
            options={
                "verbose_name": "ricognizione",
                "verbose_name_plural": "ricognizioni",
                "ordering": ("pk",),
            },
        ),
        migrations.AddIndex(
            model_name="campaign",
            index=models.Index(fields=["day", "id"], name="campaign_by_day"),
        ),
        migrations.AddIndex(
            model_name="point",
            index=models.Index(fields=["latitude", "longitude"], name="point_by_position"),
        ),
        migrations.AddConstraint(
            model_name="broadbandreading",
            constraint=models.UniqueConstraint(
                fields=("point", "quantity", "height_m"),
                name="one_reading_per_height",
                violation_error_message="In questo punto c'è già una misura di questa grandezza a questa altezza.",
            ),
        ),
        migrations.AddConstraint(
            model_name="source",
            constraint=models.UniqueConstraint(
                fields=("campaign", "impianto"),
                name="one_source_per_impianto",
                violation_error_message="Questo impianto è già tra le sorgenti della campagna.",
            ),
        ),
        migrations.AddConstraint(
            model_name="log",
            constraint=models.UniqueConstraint(fields=("campaign", "sha256"), name="one_log_per_file"),
        ),
        migrations.AddIndex(
            model_name="stationalert",
            index=models.Index(fields=["station", "end"], name="alert_by_end"),
        ),
        migrations.AddConstraint(
            model_name="stationhour",
            constraint=models.UniqueConstraint(fields=("station", "hour"), name="one_block_per_hour"),
        ),
    ]
