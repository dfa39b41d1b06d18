from django.urls import path

from apps.privacy.views import accesses, erasures, issued_files, policy

app_name = "privacy"
urlpatterns = [
    path("privacy/", policy.notice, name="notice"),
    path("accessibilita/", policy.accessibility, name="accessibility"),
    path("accessi/", accesses.access_list, name="access-list"),
    path("dati-personali/", erasures.home, name="home"),
    path("dati-personali/scelti/", erasures.selection, name="selection"),
    path("dati-personali/conservazione/", policy.policy_edit, name="policy"),
    path("dati-personali/cancellazioni/", erasures.erasure_list, name="erasure-list"),
    path("dati-personali/cancellazioni/<int:pk>/", erasures.erasure_detail, name="erasure"),
    path("file-con-dati-personali/", issued_files.file_list, name="file-list"),
    path("file-con-dati-personali/esamina/", issued_files.file_review, name="file-review"),
]
