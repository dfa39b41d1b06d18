"""The API's lists that take `changed_since`: each one's model, with the other rows that its fields are worked out from.

An entry is a path of relations, or the label of a model on which every row depends. A step that ends in "?" follows
only rows that the caller sees, so that a gestore cannot tell when a competitor works at a shared site.
"""

_RADIO = "antennas__carriers__pattern"
_RECHECKS = "edition__round__case__rounds"

FOLLOWED_CHANGES: dict[str, tuple[str, ...]] = {
    "accounts.Comune": (),
    "accounts.Gestore": (),
    "catasto.Site": ("impianti?__configurations",),
    "catasto.Receptor": (),
    "catasto.Impianto": (f"configurations__{_RADIO}",),
    "catasto.Configuration": (_RADIO,),
    "catasto.PowerLimit": (),
    "catasto.StandingPrescription": (),
    "campaigns.Campaign": ("technicians", "instruments", "accounts.Agency"),
    "campaigns.Source": ("impianto",),
    "campaigns.Point": (),
    "campaigns.BroadbandReading": (),
    "campaigns.NarrowbandReading": (),
    "campaigns.Evaluation": ("campaign", "accounts.Agency"),
    "documents.Document": ("comuni", "copies?", "annotations", "replaced_by", "issued_by"),
    "dossiers.Dossier": (),
    "dossiers.Parere": (),
    "risanamenti.Case": ("site", "rounds__gestori", "rounds__comuni"),
    "risanamenti.Round": ("campaign",),
    "risanamenti.Obligation": (f"{_RECHECKS}__recheck_campaign", f"{_RECHECKS}__editions__adoptions"),
}
