"""Short ways in: the draft of a filing that came by PEC, and a small link's notice in one go."""

import hashlib
from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from apps.accounts import audit
from apps.accounts.access import require
from apps.accounts.models import User
from apps.accounts.roles import ARPA
from apps.catasto.models import Impianto
from apps.common.errors import ConflictError
from apps.common.fields import Upload
from apps.dossiers.models import AttachmentKind, Dossier, Draft, Version
from apps.dossiers.rules.procedures import Procedure
from apps.dossiers.selectors.completeness import DraftSection, check_draft
from apps.dossiers.services.drafts import PEC_FIELDS, save_draft, start_from_impianto
from apps.dossiers.services.filing import submit
from apps.dossiers.services.surroundings import add_attachment


@transaction.atomic
def enter_pec(actor: User, pec: Draft, impianto: Impianto | None, files: Sequence[Upload]) -> Draft:
    """Start the draft of what came by PEC, with its `files`. The unsaved `pec` has its gestore, kind, dates and number.

    With `impianto` it is a change, and starts from what the catasto holds.
    """
    require(actor, *ARPA)
    draft = pec
    if impianto:
        if impianto.gestore_id != pec.gestore_id:
            raise ValidationError({"impianto": _("Nel catasto questo impianto è di: %s.") % impianto.gestore})
        draft = start_from_impianto(actor, impianto, pec.procedure)
        if draft.dossier or draft.protocol not in ("", pec.protocol):
            raise ConflictError(_("Per questo impianto c'è già una bozza aperta, «%s»: la trovi in Bozze.") % draft)
        for name in ("procedure", *PEC_FIELDS):
            setattr(draft, name, getattr(pec, name))
    elif twin := Draft.objects.filter(entered_by=actor, gestore=pec.gestore_id, protocol=pec.protocol, name="").first():
        draft = twin  # The same form, sent twice.
        for name in ("procedure", *PEC_FIELDS):
            setattr(draft, name, getattr(pec, name))
    return _with_files(actor, save_draft(actor, draft), files)


def _with_files(actor: User, draft: Draft, files: Sequence[Upload]) -> Draft:
    for file in files:
        add_attachment(actor, draft, file, AttachmentKind.PEC if actor.is_arpa else AttachmentKind.DECLARATION)
    return audit.locked(draft)


@transaction.atomic
def file_link(actor: User, draft: Draft, files: Sequence[Upload] = ()) -> Dossier | Draft:
    """File a new impianto's autocertificazione from its unsaved `draft`. Sending the same one twice gives the first.

    If it lacks something, fails a condition or has doubtful radio data, it is kept as a draft for its author to read.
    """
    draft.procedure = Procedure.AUTOCERTIFICAZIONE
    draft = save_draft(actor, draft)
    alike = Version.objects.filter(dossier__gestore=draft.gestore, dossier__state=Dossier.State.ACTIVE, name=draft.name)
    for filed in alike.filter(dossier__procedure=draft.procedure):
        if (filed.position, filed.spec) == (draft.position, draft.spec):
            if {hashlib.sha256(each.data).hexdigest() for each in files} - {e.sha256 for e in filed.attachments.all()}:
                message = _("Questi dati sono già presentati (%s): i nuovi allegati non vi si aggiungono.")
                raise ConflictError(message % filed.dossier)
            audit.delete(actor, draft)
            return filed.dossier
    draft = _with_files(actor, draft, files)
    checklist = check_draft(draft)
    if checklist.missing or checklist.unmet or any(each.section == DraftSection.RADIO for each in checklist.warnings):
        return draft
    return submit(actor, draft, draft.version)
