"""Sends a page's form as a browser would, so that a field or a button that the page lacks fails the test."""

from urllib.parse import urljoin

from django.urls import reverse
from lxml import html


def address(route, *rows):
    return reverse(route, args=[getattr(row, "pk", row) for row in rows])


def submit(client, page, typed=None, *, to=None, press=None):
    """Open `page`, change what `typed` gives in its form, and send it. The answer must show no error.

    `to` is the form's address, if that is not the page's own. `press` is a button, as `do=save`.
    """
    shown = client.get(page)
    assert shown.status_code == 200
    posting = [form for form in html.fromstring(shown.content.decode()).forms if form.method == "POST"]
    form = next((form for form in posting if urljoin(page, form.get("action", "")) == (to or page)), None)
    assert form is not None, f"{page} has no form that posts to {to or page}"

    data = {}
    for name, value in form.form_values():
        data.setdefault(name, []).append(value)
    assert set(typed or {}) <= set(form.inputs.keys())
    data |= typed or {}
    if any(hasattr(value, "read") for value in data.values()):
        assert form.get("enctype") == "multipart/form-data"

    buttons = {f"{each.get('name')}={each.get('value', '')}" for each in form.iter("button")}
    assert press in buttons if press else buttons
    if press:
        data.update([press.split("=")])

    answer = client.post(to or page, data)
    assert answer.status_code in (200, 302), answer.content.decode()
    if answer.status_code == 200 and answer["Content-Type"].startswith("text/html"):
        errors = html.fromstring(answer.content.decode()).xpath("//*[@data-errors]")
        assert not errors, errors[0].text_content()
    return answer
