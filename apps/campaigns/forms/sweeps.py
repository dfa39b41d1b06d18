"""The forms of sweeps and photographs."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from apps.campaigns.forms.fields import FilesField, field_of
from apps.campaigns.models import Photo, Sweep
from apps.campaigns.services.sweeps import MAX_PHOTO_BYTES, MAX_PHOTOS_PER_POINT
from apps.common.forms import Form, RecordForm


class SweepForm(RecordForm):
    class Meta:
        model = Sweep
        fields = ["area", "point", "max_e_vm", "probe", "log", "notes"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field_of(self, "point").queryset = self.instance.campaign.points.all()
        field_of(self, "log").queryset = self.instance.campaign.logs.filter(point=None)


class PhotosForm(Form):
    uploads = FilesField(
        label=_("Nuove fotografie"),
        max_bytes=MAX_PHOTO_BYTES,
        most=MAX_PHOTOS_PER_POINT,
        accept="image/jpeg,image/png,image/webp",
        help_text=_("JPEG, PNG o WebP, fino a %(limit)s MB. Compaiono nel rapporto: non inquadrare persone.")
        % {"limit": MAX_PHOTO_BYTES // 2**20},
    )
    caption = forms.CharField(label=_("Didascalia"), max_length=200, required=False)


class PhotoForm(RecordForm):
    class Meta:
        model = Photo
        fields = ["caption"]
