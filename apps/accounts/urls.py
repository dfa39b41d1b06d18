from django.contrib.auth import views as auth
from django.urls import path

from apps.accounts.access import public
from apps.accounts.views import gestori

app_name = "accounts"

urlpatterns = [
    path("accedi/", public(auth.LoginView.as_view(template_name="accounts/login.html")), name="login"),
    path("esci/", public(auth.LogoutView.as_view()), name="logout"),
    path("gestori/", gestori.gestore_list, name="gestore-list"),
    path("gestori/nuovo/", gestori.gestore_edit, name="gestore-new"),
    path("gestori/<int:pk>/", gestori.gestore_edit, name="gestore-edit"),
]
