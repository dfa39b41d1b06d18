from django.http import HttpResponse
from django.shortcuts import render

from apps.accounts.access import UserRequest, allow
from apps.accounts.roles import EVERYONE


@allow(*EVERYONE)
def home(request: UserRequest) -> HttpResponse:
    return render(request, "base.html", {"title": request.user.name})
