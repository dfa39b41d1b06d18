"""Views that take a POST in different ways. Each goes wrong in the way that `?fault=` names."""

from django import forms
from django.contrib import messages
from django.db import connection
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views import View


class NameForm(forms.Form):
    name = forms.CharField()


def store(request):
    """Writes a row even when it then complains, so that each sign of failure is tried alone."""
    fault = request.GET.get("fault")
    if fault != "stores-nothing":
        with connection.cursor() as cursor:
            cursor.execute("CREATE TABLE IF NOT EXISTS toy (id integer)")
            cursor.execute("INSERT INTO toy VALUES (1)")
    if fault == "error-message":
        messages.error(request, "No")
    answers = {
        "closed": lambda: redirect("/login/?next=/closed/"),
        "refused": lambda: HttpResponse(status=409),
        "form-errors": lambda: HttpResponse(str(NameForm({}).errors)),
        "error-fragment": lambda: HttpResponse("<p data-errors>No</p>"),
        "fragment": lambda: HttpResponse("<p>Saved</p>"),
    }
    return answers.get(fault, lambda: redirect("/"))()


def _is_posted(request):
    return request.method == "POST"


def form_view(request):
    return store(request) if _is_posted(request) else HttpResponse()


def post_only(request):
    return store(request)


post_only.methods = ("POST",)


class ClassBased(View):
    def post(self, request):
        return store(request)


def read_only(request):
    return render(request, "page.html", {"row": 7})


FAULTS = ["closed", "refused", "form-errors", "error-fragment", "error-message", "stores-nothing"]
FORMS = ["redirect", "fragment", "buttons", "never-posted"]
ELSEWHERE = ["in-a-browser", "in-a-fixture", "in-a-skipped-test", "in-the-sweep"]
POSTING = dict.fromkeys(FAULTS + FORMS + ELSEWHERE, form_view) | {
    "post-only": post_only,
    "class-based": ClassBased.as_view(),
    "found-in-a-page": store,
}

urlpatterns = [path("", read_only, name="read-only")]
urlpatterns += [path(f"{name}/", view, name=name) for name, view in POSTING.items()]
