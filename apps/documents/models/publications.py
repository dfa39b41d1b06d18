"""The version of a document that anybody may read."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.accounts.visibility import ChildQuerySet
from apps.common.models import AppendOnly, StoredFile
from apps.documents.models.documents import Document


class PublicationQuerySet(ChildQuerySet["Publication"]):
    parent = "document"


class Publication(AppendOnly, StoredFile):
    """The PDF of a document that may be published, issued with it. It is no `Copy`, since it is sent to nobody."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="publication")
    code = models.CharField(_("codice di verifica"), max_length=20, unique=True)

    objects = PublicationQuerySet.as_manager()

    class Meta:
        verbose_name = _("versione per la pubblicazione")
        verbose_name_plural = _("versioni per la pubblicazione")

    def __str__(self) -> str:
        return self.filename
