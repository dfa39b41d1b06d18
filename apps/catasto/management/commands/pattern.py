"""`dm381 pattern FILE`: what an antenna pattern file says, and what is suspect in it."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from apps.common.commands import FileCommand, text_table
from apps.compliance.errors import InputError
from apps.compliance.patterns import Pattern, dbi_to_dbd, rounded
from apps.formats.patterns import MAX_PATTERN_BYTES, Inspection, PatternFile, inspect_patterns, write_msi
from apps.formats.values.numbers import format_number


class Command(FileCommand):
    help = "Legge un diagramma d'antenna: guadagno, frequenza, direzione del fascio e punti dubbi."
    max_bytes = MAX_PATTERN_BYTES

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--reading", metavar="LETTURA", help="come leggere un file dubbio")
        parser.add_argument(
            "--member", metavar="NOME", help="quale diagramma leggere, se il file ne contiene più d'uno"
        )
        parser.add_argument("--msi", type=Path, metavar="OUT", help="salva il diagramma in un nuovo file MSI")

    def compute(self, data: bytes, path: Path, options: dict[str, Any]) -> tuple[dict[str, Any], str]:
        file = inspect_patterns(data)
        member = options["member"] or file.members[0].name
        inspection = file.inspect(member)
        reading = inspection.choose(options["reading"] or inspection.readings[0].id)
        pattern = reading.pattern
        warnings = list(pattern.warnings)
        needs_choice = inspection.needs_choice and not options["reading"]
        if needs_choice and inspection.is_undecided:
            warnings.append(
                f"Il file è dubbio e i suoi numeri non bastano a decidere: nessuna lettura è consigliata. I valori "
                f"mostrati seguono «{reading.id}». Sceglierne una con la scheda tecnica (--reading), oppure "
                f"l'inviluppo, «{inspection.recommended.id}», che non sottostima."
            )
        elif needs_choice:
            warnings.append(
                f"Il file è dubbio: i valori mostrati seguono la lettura consigliata, «{reading.id}». Prima di usarlo "
                "nei calcoli va scelta una lettura (--reading)."
            )
        warnings += [f"«{part.path}» non è stato letto: {part.error}" for part in file.refused]
        if len(file.members) > 1 and not options["member"]:
            warnings.append(
                f"Il file contiene {len(file.members)} diagrammi: i valori mostrati sono del primo, «{member}». Per un "
                "altro usare --member."
            )
        if options["msi"]:
            # Showing may follow a recommendation; a file that others will use must not.
            _save(file.inspect(options["member"]).choose(options["reading"]).pattern, Path(options["msi"]))
        result = {
            "gain_dbi": pattern.gain_dbi,
            "frequency_mhz": pattern.frequency_mhz,
            "peak_azimuth_deg": pattern.peak_azimuth_deg,
            "peak_tilt_deg": pattern.peak_tilt_deg,
            "warnings": warnings,
            "name": pattern.name or None,
            "format": file.format,
            "horizontal_beamwidth_deg": pattern.horizontal_beamwidth_deg,
            "vertical_beamwidth_deg": pattern.vertical_beamwidth_deg,
            "members": [each.name for each in file.members],
            "refused": [{"path": part.path, "reason": part.error} for part in file.refused],
            "model": inspection.model or None,
            "reading": reading.id,
            "needs_choice": needs_choice,
            "readings": [
                {"id": each.id, "label": each.label, "explanation": each.explanation, "recommended": each.recommended}
                for each in inspection.readings
            ],
        }
        return result, _report(file, inspection, pattern, warnings)


def _save(pattern: Pattern, path: Path) -> None:
    try:
        with path.open("xb") as out:
            out.write(write_msi(pattern))
    except FileExistsError:
        raise InputError(f"{path} esiste già: indicare un altro nome per il file MSI.") from None
    except OSError as error:
        raise InputError(f"non si può scrivere {path}: controllare la cartella e i permessi.") from error


def _degrees(value: float | None, otherwise: str) -> str:
    return otherwise if value is None else f"{rounded(value, 1)}°"


def _gain(gain_dbi: float | None) -> str:
    return "non indicato" if gain_dbi is None else f"{rounded(gain_dbi)} dBi ({rounded(dbi_to_dbd(gain_dbi))} dBd)"


def _frequency(frequency_mhz: float | None) -> str:
    return "non indicata" if frequency_mhz is None else f"{format_number(frequency_mhz)} MHz"


def _report(file: PatternFile, inspection: Inspection, pattern: Pattern, warnings: list[str]) -> str:
    figures = [
        ("Formato", file.format_label),
        ("Guadagno", _gain(pattern.gain_dbi)),
        ("Frequenza", _frequency(pattern.frequency_mhz)),
        ("Azimut del massimo", _degrees(pattern.peak_azimuth_deg, "nessuno (omnidirezionale)")),
        ("Tilt del massimo (positivo in basso)", _degrees(pattern.peak_tilt_deg, "nessuno (diagramma piatto)")),
        ("Apertura orizzontale a -3 dB", _degrees(pattern.horizontal_beamwidth_deg, "360°")),
        ("Apertura verticale a -3 dB", _degrees(pattern.vertical_beamwidth_deg, "360°")),
    ]
    parts = [text_table(("Diagramma", pattern.name or "senza nome"), figures, left=2)]
    if len(file.members) > 1:
        members = [
            (each.name, _frequency(each.frequency_mhz), _degrees(each.electrical_tilt_deg, "non indicato"))
            for each in file.members
        ]
        parts.append(text_table(("Diagrammi nel file (--member)", "Frequenza", "Tilt elettrico"), members))
    if inspection.needs_choice:
        readings = [
            f"- {each.id}\n  {each.label}{' (consigliata)' if each.recommended else ''}" for each in inspection.readings
        ]
        parts.append("\n".join(["Letture possibili (--reading):", *readings]))
    if warnings:
        parts.append("\n".join(["Avvertenze:", *(f"- {warning}" for warning in warnings)]))
    return "\n\n".join(parts)
