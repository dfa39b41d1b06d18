"""Where mail goes when no server is set: one .eml file a message, which any mail program opens."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone


class FolderBackend(BaseEmailBackend):
    """A mail backend that writes each message to a folder as an .eml file, and sends nothing."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.EMAIL_FILE_PATH)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            prefix = f"non-inviato-{timezone.localtime():%Y%m%d-%H%M%S}-"
            handle, _path = tempfile.mkstemp(".eml", prefix, folder)
            with os.fdopen(handle, "wb") as file:
                file.write(b"X-Unsent: 1\r\n" + message.message().as_bytes(linesep="\r\n"))  # type: ignore[call-arg]
        return len(email_messages)
