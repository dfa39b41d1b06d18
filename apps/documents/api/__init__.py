"""The API's routes for this app."""

from django.urls import path

from apps.common.api import Router
from apps.documents.api import documents, messages, verification

router = Router()
router.register("documents", documents.DocumentViewSet)
router.register("document-copies", documents.CopyViewSet)
router.register("messages", messages.MessageViewSet)
router.register("message-receipts", messages.ReceiptViewSet)

urlpatterns = [*router.urls, path("verification/", verification.VerificationView.as_view(), name="verification")]
