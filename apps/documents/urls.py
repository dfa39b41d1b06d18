from django.urls import path

from apps.documents.views import delivery, documents, outbox, verification

app_name = "documents"

urlpatterns = [
    path("documenti/", documents.document_list, name="list"),
    path("documenti/<int:pk>/", documents.document_detail, name="detail"),
    path("documenti/<int:pk>/pdf/", documents.document_download, name="download"),
    path("documenti/copie/<int:pk>/pdf/", documents.copy_download, name="copy"),
    path("documenti/<int:pk>/pubblicazione/", documents.publication_download, name="publication"),
    path("documenti/copie/<int:pk>/accesso/", documents.copy_disclosure, name="disclosure"),
    path("documenti/<int:pk>/invia/", delivery.document_send, name="send"),
    path("documenti/<int:pk>/notifica/", delivery.document_handover, name="handover"),
    path("posta/", outbox.message_list, name="outbox"),
    path("posta/riprendi/", outbox.accounts_resume, name="accounts-resume"),
    path("posta/<int:pk>/", outbox.message_detail, name="message"),
    path("posta/<int:pk>/riprova/", outbox.message_retry, name="message-retry"),
    path("posta/<int:pk>/annulla/", outbox.message_cancel, name="message-cancel"),
    path("posta/<int:pk>/protocollo/", outbox.message_protocol, name="message-protocol"),
    path("posta/<int:pk>/notifica/", outbox.message_notification, name="message-notification"),
    path("posta/<int:pk>/ricevuta/", outbox.receipt_upload, name="receipt-new"),
    path("posta/ricevute/<int:pk>/", outbox.receipt_download, name="receipt"),
    path("verifica/", verification.verify, name="verify"),
]
