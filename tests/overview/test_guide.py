import html
import re

from django.conf import settings
from django.urls import reverse

from apps.accounts.roles import Role

SECTIONS = sorted(settings.BASE_DIR.glob("templates/guide/*.html"))


def test_every_section_is_shown_to_its_role(world, login):
    client, shown = login(world.tecnico), set()
    for role in Role.values:
        shown.update(client.get(reverse("overview:guide"), {"ruolo": role}).context["sections"])
    assert shown == {f"guide/{section.name}" for section in SECTIONS}


def test_what_it_puts_in_bold_is_written_somewhere_in_the_application():
    sources = {*settings.BASE_DIR.glob("apps/**/*.py"), *settings.BASE_DIR.glob("templates/**/*.html")} - {*SECTIONS}
    written = "".join(source.read_text() for source in sources).replace("\\'", "'").lower()
    labels = (
        label
        for section in SECTIONS
        for bold in re.findall(r"<strong>(.*?)</strong>", html.unescape(section.read_text()))
        for label in bold.split(" › ")
    )
    assert [label for label in labels if label.lower() not in written] == []
