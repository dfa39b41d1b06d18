import io

from PIL import Image

from apps.accounts.models import Agency
from apps.accounts.services.agency import save_agency


def png(width=120, height=60, colour="navy"):
    written = io.BytesIO()
    Image.new("RGB", (width, height), colour).save(written, "PNG")
    return written.getvalue()


def agency_with_logo(world):
    return save_agency(world.administrator, Agency.current(), logo=png())
