"""Django's SQLite backend, which also makes the data folder when the database is first opened."""

from pathlib import Path
from typing import Any

from django.db.backends.sqlite3 import base


class DatabaseWrapper(base.DatabaseWrapper):
    """Django's SQLite connection, which makes the data folder before it opens the database."""

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        Path(self.settings_dict["NAME"]).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        return super().get_new_connection(conn_params)
