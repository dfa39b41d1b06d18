from apps.documents.models.documents import Copy, Counter, Document, Kind

__all__ = ["Copy", "Counter", "Document", "Kind"]
