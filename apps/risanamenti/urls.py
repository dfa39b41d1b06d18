from django.urls import URLPattern

app_name = "risanamenti"

urlpatterns: list[URLPattern] = []
