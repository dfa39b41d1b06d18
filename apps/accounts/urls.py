from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.accounts import oidc
from apps.accounts.access import public
from apps.accounts.views import agency, audit, gestori, login, second_factors, territory, users

app_name = "accounts"

urlpatterns = [
    path("accedi/", public(login.LoginView.as_view()), name="login"),
    path("accedi/oidc/", oidc.start, name="oidc-start"),
    path("accedi/oidc/ritorno/", oidc.callback, name="oidc-callback"),
    path("accedi/codice/", second_factors.second_step, name="second-step"),
    path("due-passaggi/", second_factors.own_factor, name="own-factor"),
    path("esci/", public(LogoutView.as_view()), name="logout"),
    path("password/", login.password_change, name="password-change"),
    path("password/dimenticata/", login.password_forgotten, name="password-forgotten"),
    path("password/<uidb64>/<token>/", public(login.PasswordSetView.as_view()), name="password-set"),
    path("token/", users.token_list, name="token-list"),
    path("token/<int:pk>/revoca/", users.token_revoke, name="token-revoke"),
    path("agenzia/", agency.agency_edit, name="agency"),
    path("agenzia/logo.png", agency.agency_logo, name="agency-logo"),
    path("utenti/", users.user_list, name="user-list"),
    path("utenti/nuovo/", users.user_edit, name="user-new"),
    path("utenti/<int:pk>/", users.user_edit, name="user-edit"),
    path("utenti/<int:pk>/invita/", users.user_invite, name="user-invite"),
    path("utenti/<int:pk>/togli-secondo-fattore/", second_factors.factor_reset, name="factor-reset"),
    path("gestori/", gestori.gestore_list, name="gestore-list"),
    path("gestori/nuovo/", gestori.gestore_edit, name="gestore-new"),
    path("gestori/<int:pk>/", gestori.gestore_edit, name="gestore-edit"),
    path("enti/", territory.body_list, name="body-list"),
    path("enti/nuovo/", territory.body_edit, name="body-new"),
    path("enti/<int:pk>/", territory.body_edit, name="body-edit"),
    path("comuni/", territory.comune_list, name="comune-list"),
    path("comuni/nuovo/", territory.comune_edit, name="comune-new"),
    path("comuni/importa/", territory.comune_import, name="comune-import"),
    path("comuni/pec/", territory.pec_import, name="pec-import"),
    path("comuni/<int:pk>/", territory.comune_edit, name="comune-edit"),
    path("registro/", audit.audit_list, name="audit-list"),
    path("registro/<int:pk>/", audit.audit_detail, name="audit"),
]
