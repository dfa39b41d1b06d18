"""The catalogue of the notes on a carrier that its pattern does not describe. See `apps.compliance.notes`."""

from apps.compliance.notes import NoteKind, figures

_REMEDY = "Servono l'insieme dei fasci di traffico, il loro intervallo di puntamento o l'inviluppo del costruttore."

NARROW_FIXED_BEAM = NoteKind(
    "beams.narrow-fixed",
    "il diagramma è un solo fascio fisso, largo {width_deg}°, ma la portante ha fasci mobili o un fattore statistico: "
    f"fuori dal suo asse il campo è sottostimato. {_REMEDY}",
    width_deg=figures(3),
)
SECTOR_NOT_COVERED = NoteKind(
    "beams.sector-not-covered",
    "i fasci di traffico coprono solo il {percent} % del settore ({half_deg}° per lato, a ogni loro tilt): nelle altre "
    "direzioni il campo è sottostimato. Servono tutti i fasci di traffico, il loro intero intervallo di puntamento o "
    "l'inviluppo del costruttore.",
    percent=figures(3),
    half_deg=figures(3),
)
BROADCAST_ALONE = NoteKind(
    "beams.broadcast-alone",
    "il diagramma è il solo fascio di broadcast, più debole di quelli di traffico: il campo è sottostimato. " + _REMEDY,
)
BEAMS_NOT_DESCRIBED = NoteKind(
    "beams.not-described",
    "la portante risulta Massive MIMO, ma ha un solo diagramma fisso: se è il fascio di broadcast, il campo è "
    f"sottostimato. {_REMEDY} Un'antenna passiva va dichiarata tale, e non ha F_PR.",
)
BEAM_AS_A_ROW = NoteKind(
    "beams.as-a-row",
    "sembra un altro fascio di una portante già descritta: così la potenza è contata due volte, o divisa tra fasci che "
    "possono averla tutta. Serve una sola riga, con l'insieme dei fasci.",
)
GAIN_BELOW_BEAMS = NoteKind(
    "beams.gain-below",
    "il guadagno dichiarato è {short_db} dB sotto quello del fascio più forte: il campo è sottostimato. Va lasciato "
    "vuoto, perché valga quello dei fasci.",
    short_db=figures(3),
)

# A computed pattern, used outside what it was computed for

OTHER_FREQUENCY = NoteKind(
    "design.other-frequency",
    "il diagramma è calcolato a {mhz} MHz: va calcolato di nuovo per questa frequenza.",
    mhz=figures(6),
)
ERP_ALONE = NoteKind("design.erp-alone", "per un sistema calcolato serve la potenza in antenna: l'ERP non basta.")
GAIN_BELOW_SYSTEM = NoteKind("design.gain-below", "lascia vuoto il guadagno: vale quello calcolato per il sistema.")
DISH_TILTED = NoteKind(
    "design.dish-tilted", "lascia vuoto il tilt elettrico: una parabola si punta con il tilt meccanico."
)
SYSTEM_TILTED = NoteKind("design.system-tilted", "lascia vuoto il tilt elettrico: è già nelle fasi del sistema.")
OF_DESIGNS = (OTHER_FREQUENCY, ERP_ALONE, GAIN_BELOW_SYSTEM, DISH_TILTED, SYSTEM_TILTED)
