from django.contrib.auth import views as auth
from django.urls import path

from apps.accounts.access import public

app_name = "accounts"

urlpatterns = [
    path("accedi/", public(auth.LoginView.as_view(template_name="accounts/login.html")), name="login"),
    path("esci/", public(auth.LogoutView.as_view()), name="logout"),
]
