"""The massive-MIMO carriers of a forecast whose beams are not described, in words."""

from collections import defaultdict

from apps.catasto.snapshots.radio_spec import antenna_name, carrier_name
from apps.forecasts.rules.place_names import listed
from apps.forecasts.snapshots.inputs import Inputs, Status
from apps.forecasts.snapshots.results import Results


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
            f"I diagrammi registrati non descrivono tutte le direzioni in cui possono irradiare: {listed(others)}. Il "
            "campo reale può essere più alto."
        )
    return found


def beam_warnings(inputs: Inputs, results: Results) -> list[str]:
    """What is wrong with each of the other impianti. It tells of their antennas, so it is for the agency alone."""
    others = {each.configuration_id: each for each in inputs.emitters if each.status is not Status.APPLICANT}
    doubts = (each for each in results.beam_doubts if each.configuration_id in others)
    return list(dict.fromkeys(f"{others[each.configuration_id].label}: {each.note}" for each in doubts))
