"""Every change of state of a draft, a dossier or a parere."""
