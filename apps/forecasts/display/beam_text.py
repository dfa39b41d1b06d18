"""The carriers of a forecast that their pattern does not describe, in words."""

from collections import defaultdict

from apps.catasto.snapshots.beam_notes import OF_DESIGNS
from apps.catasto.snapshots.radio_spec import antenna_name, carrier_name
from apps.forecasts.rules.place_names import listed
from apps.forecasts.snapshots.inputs import Inputs, Status
from apps.forecasts.snapshots.results import Results

_BEAM_DATA = (
    "tutti i fasci di traffico, il loro intervallo di puntamento o l'inviluppo del costruttore, con il loro guadagno e "
    "in una sola riga per portante"
)
_DESIGN_DATA = "la potenza in antenna e il diagramma calcolato per la frequenza e il puntamento in uso"


def beam_reservations(inputs: Inputs, results: Results, *, discreet: bool) -> list[str]:
    """Why the field may be understated. Fit for the applicant: of another impianto it gives at most the name."""
    emitters = {each.configuration_id: each for each in inputs.emitters}
    own, others = defaultdict(list), dict[str, None]()
    for doubt in results.beam_doubts:
        emitter = emitters[doubt.configuration_id]
        if emitter.status is Status.APPLICANT:
            antenna = emitter.spec.antennas[doubt.antenna]
            carrier = carrier_name(antenna.carriers[doubt.carrier], doubt.carrier)
            own[doubt.note].append(f"{antenna_name(antenna, doubt.antenna)}, {carrier}")
        else:
            others[emitter.name if not discreet or emitter.status is Status.ACTIVE else "altre sorgenti"] = None
    found = [f"{'; '.join(carriers)}: {note}" for note, carriers in own.items()]
    if others:
        found.append(
            f"I diagrammi registrati non descrivono del tutto come irradiano: {listed(others)}. Il "
            "campo reale può essere più alto."
        )
    return found


def beam_prescriptions(inputs: Inputs, results: Results) -> list[str]:
    """What the applicant must declare to lift the reservations on its own carriers. Fit for the applicant."""
    applicant, asked = inputs.applicant, dict[str, dict[str, None]]()
    for doubt in results.beam_doubts:
        if applicant and doubt.configuration_id == applicant.configuration_id:
            what = _DESIGN_DATA if doubt.note.is_a(*OF_DESIGNS) else _BEAM_DATA
            label = applicant.spec.antennas[doubt.antenna].label or str(doubt.antenna + 1)
            asked.setdefault(what, {})[f"«{label}»"] = None
    return [
        f"{'Antenna' if len(names) == 1 else 'Antenne'} {', '.join(names)}: il gestore dichiara all'agenzia {what}. "
        "Non trasmette con le portanti interessate finché l'agenzia non ha ripetuto la valutazione con questi dati."
        for what, names in asked.items()
    ]


def beam_warnings(inputs: Inputs, results: Results) -> list[str]:
    """What is wrong with each of the other impianti. It tells of their antennas, so it is for the agency alone."""
    others = {each.configuration_id: each for each in inputs.emitters if each.status is not Status.APPLICANT}
    doubts = (each for each in results.beam_doubts if each.configuration_id in others)
    return list(dict.fromkeys(f"{others[each.configuration_id].label}: {each.note}" for each in doubts))
