from django.urls import URLPattern

app_name = "catasto"

urlpatterns: list[URLPattern] = []
