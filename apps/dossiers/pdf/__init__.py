"""What is handed to `apps.documents`."""
