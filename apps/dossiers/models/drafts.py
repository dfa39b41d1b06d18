"""A working copy: a gestore's, which nobody else sees, or the agency's of a PEC. It leaves nothing in the trail."""

from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Comune, Gestore, User
from apps.accounts.roles import STAFF, Role
from apps.accounts.visibility import VisibleQuerySet
from apps.catasto.models import Impianto
from apps.common.models import M, Record
from apps.dossiers.models.contents import AttachmentContents, Contents, PlaceContents
from apps.dossiers.models.dossiers import Dossier
from apps.dossiers.rules.procedures import ROUTES, Procedure, ProcedureRoute


class _PrivateQuerySet(VisibleQuerySet[M]):
    to_draft = "draft__"

    def visible_to(self, user: Any) -> Self:
        """The staff sees what the agency typed. The gestore sees that too, but only once it is filed."""
        if not (user.is_authenticated and user.is_active):
            return self.none()
        unentered = models.Q(**{f"{self.to_draft}entered_by": None})
        if user.role in STAFF:
            return self.exclude(unentered)
        filed = models.Q(**{f"{self.to_draft}dossier__isnull": False})
        own = models.Q(**{f"{self.to_draft}gestore": user.gestore_id})
        return self.filter(own, unentered | filed) if user.role == Role.GESTORE else self.none()


class DraftQuerySet(_PrivateQuerySet["Draft"]):
    to_draft = ""
    search_fields = ("name", "code", "address", "comune__name", "protocol")

    def open(self) -> Self:
        return self.filter(models.Q(dossier=None) | models.Q(dossier__state=Dossier.State.DOCUMENTS_REQUESTED))


class Draft(Record, Contents):
    """A gestore's private working copy of a dossier, in which anything may still be missing.

    Once filed it closes, and it opens again if ARPA asks for documents. One that is `entered_by` a technician, for a
    filing or an answer that came by PEC, is the agency's; it becomes private if the gestore goes on to work in it.

    Its version also rises with its places and attachments, so a submission is of what its author last saw.
    """

    is_private = True

    gestore = models.ForeignKey(Gestore, models.PROTECT, related_name="+", verbose_name=_("gestore"))
    dossier = models.OneToOneField(Dossier, models.PROTECT, null=True, editable=False, related_name="draft")
    procedure = models.CharField(_("procedimento"), max_length=20, choices=Procedure, default=Procedure.ISTANZA)
    # Nothing here may block a deletion by the agency, which would learn of the draft.
    impianto = models.ForeignKey(
        Impianto, models.SET_NULL, null=True, blank=True, related_name="+", verbose_name=_("impianto")
    )
    comune = models.ForeignKey(
        Comune, models.SET_NULL, null=True, blank=True, related_name="drafts", verbose_name=_("comune")
    )
    shares_antennas_with = models.ForeignKey(
        Impianto, models.SET_NULL, null=True, editable=False, related_name="+", verbose_name=_("n-plexing con")
    )
    entered_by = models.ForeignKey(
        User, models.PROTECT, null=True, editable=False, related_name="+", verbose_name=_("inserita da")
    )
    saved_at = models.DateTimeField(_("salvata il"), default=timezone.now, editable=False)

    objects = DraftQuerySet.as_manager()

    class Meta:
        verbose_name = _("bozza di istanza")
        verbose_name_plural = _("bozze di istanza")
        ordering = ("-saved_at", "-pk")

    def __str__(self) -> str:
        return self.name or str(_("Bozza senza nome"))

    def get_absolute_url(self) -> str:
        return reverse("dossiers:draft", args=[self.pk])

    @property
    def route(self) -> ProcedureRoute:
        return ROUTES[self.procedure]

    @property
    def is_open(self) -> bool:
        return self.dossier is None or self.dossier.state == Dossier.State.DOCUMENTS_REQUESTED


class DraftPlaceQuerySet(_PrivateQuerySet["DraftPlace"]):
    search_fields = ("name", "address")


class DraftPlace(Record, PlaceContents):
    """A home or a public place listed in a draft."""

    is_private = True

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="places", verbose_name=_("bozza"))

    objects = DraftPlaceQuerySet.as_manager()

    class Meta:
        verbose_name = _("luogo di una bozza")
        verbose_name_plural = _("luoghi di una bozza")
        ordering = ("pk",)


class DraftAttachmentQuerySet(_PrivateQuerySet["DraftAttachment"]):
    search_fields = ("filename", "description")


class DraftAttachment(Record, AttachmentContents):
    """A file attached to a draft."""

    is_private = True

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="attachments", verbose_name=_("bozza"))

    objects = DraftAttachmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("allegato di una bozza")
        verbose_name_plural = _("allegati di una bozza")
        ordering = ("pk",)

    def get_absolute_url(self) -> str:
        return reverse("dossiers:draft-attachment", args=[self.pk])
