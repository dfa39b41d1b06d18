from django.urls import path

from apps.jobs import views

app_name = "jobs"

urlpatterns = [
    path("elaborazioni/", views.job_list, name="list"),
    path("elaborazioni/<int:pk>/", views.job_detail, name="detail"),
    path("elaborazioni/<int:pk>/avanzamento/", views.job_progress, name="progress"),
    path("elaborazioni/<int:pk>/annulla/", views.job_cancel, name="cancel"),
    path("elaborazioni/<int:pk>/riprendi/", views.job_resume, name="resume"),
]
