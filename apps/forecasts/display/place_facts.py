"""What a forecast took its places for, in words: facts with their basis, and assumptions marked as such."""

from apps.catasto.display.place_facts import facts_text
from apps.compliance.forecast import Roof
from apps.forecasts.snapshots.inputs import FactBasis, Inputs, PlaceFact
from apps.forecasts.snapshots.results import View

_BASES = {
    FactBasis.RECORDED: "risulta dal catasto",
    FactBasis.DECLARED: "l'esito si basa su questa dichiarazione di un gestore, accolta dall'agenzia",
    FactBasis.CARRIED: "risulta per un edificio che vi si sovrappone, e vale per cautela",
    FactBasis.UNDECIDED: "indicato in una previsione precedente, e vale per cautela finché l'agenzia non decide",
}


def fact_text(fact: PlaceFact) -> str:
    """A fact with its basis, without its place."""
    return f"{facts_text(fact.facts)} ({_BASES[fact.basis]})"


def place_notes(inputs: Inputs, view: View) -> list[str]:
    """A sentence for each fact and each assumption. Fit for the applicant."""
    settings = inputs.settings
    notes = [f"«{each.name}»: {fact_text(each)}." for each in inputs.facts]
    if settings.roofs is not Roof.COVER:
        notes.append(f"Ipotesi di calcolo sulle coperture non note: {settings.roofs.label.lower()}.")
    return notes + [
        f"Ipotesi di calcolo su «{view.by_key[rule.key].name}», non un dato del catasto: {facts_text(rule.facts)}."
        for rule in settings.rules
        if rule.key in view.by_key and rule.facts
    ]


def contradictions(inputs: Inputs, view: View) -> list[str]:
    """A sentence for each assumption that is milder than what is known of its place. Fit for the applicant."""
    return [
        f"Per «{view.by_key[rule.key].name}» il calcolo usa un'ipotesi più favorevole di ciò che risulta all'agenzia "
        f"({facts_text(known)})."
        for rule in inputs.settings.rules
        if rule.key in view.by_key and (known := inputs.known(rule.key).stricter_than(rule.facts))
    ]
