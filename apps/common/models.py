"""Abstract models: a record that is edited, a row that never changes, a row that names a stored file."""

import functools
import math
import operator
import re
from collections.abc import Collection
from typing import IO, Any, ClassVar, NoReturn, Self, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.lookups import IContains, IRegex
from django.utils.translation import gettext_lazy as _

from apps.common import store

M = TypeVar("M", bound=models.Model)

MAX_SEARCH_WORDS = 8
MAX_WORD_CHARS = 1000  # SQLite refuses a pattern of 50,000 bytes.


@models.Field.register_lookup
class Holds(models.Lookup):
    """A lookup that matches as `icontains` does, but faster.

    PostgreSQL folds case three times as fast under the "C" collation, which is enough for ASCII.
    """

    lookup_name = "holds"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return compiler.compile(IContains(self.lhs, self.rhs))

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        """SQLite's LIKE folds only ASCII, and its regular expressions are Python's."""
        if self.rhs.isascii():
            return self.as_sql(compiler, connection)
        return compiler.compile(IRegex(self.lhs, re.escape(self.rhs)))

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        if not self.rhs.isascii():
            return self.as_sql(compiler, connection)
        column, params = self.process_lhs(compiler, connection)
        pattern = f"%{connection.ops.prep_for_like_query(self.rhs.upper())}%"
        return f'UPPER({column}::text COLLATE "C") LIKE %s', [*params, pattern]


class SearchQuerySet(models.QuerySet[M]):
    """The one text search of a model, shared by its list page, its API and the form fields that choose it."""

    search_fields: ClassVar[tuple[str, ...]] = ()

    def search(self, text: str) -> Self:
        """Rows in which every word of `text` appears in one of `search_fields`, none of which may be to-many."""
        found = self
        for word in text.split()[:MAX_SEARCH_WORDS] if self.search_fields else ():
            matches = (models.Q(**{f"{field}__holds": word[:MAX_WORD_CHARS]}) for field in self.search_fields)
            found = found.filter(functools.reduce(operator.or_, matches))
        return found


class Record(models.Model):
    """A row that people edit, always through `apps.accounts.audit.save`, which checks and raises its version."""

    is_private: ClassVar[bool] = False
    """Work that its author has not shown to the agency yet. It stays out of the trail, which the agency reads."""

    version = models.PositiveIntegerField(_("versione"), default=1, editable=False)

    class Meta:
        abstract = True

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        """Validate the fields, also refusing NaN and infinity, which range validators can let through."""
        for field in self._meta.fields:
            value = getattr(self, field.attname)
            if isinstance(value, float) and not math.isfinite(value):
                raise ValidationError({field.name: _("Serve un numero finito.")})
        super().clean_fields(exclude)


class AppendOnlyError(Exception):
    """Code tried to change or delete a row that is final."""


class AppendOnly(models.Model):
    """A row that is written once. The database itself refuses to change it: see `apps.common.guards`."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise AppendOnlyError(f"{self._meta.label} {self.pk} cannot be changed")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise AppendOnlyError(f"{self._meta.label} {self.pk} cannot be deleted")


class StoredFile(models.Model):
    """A row that names a file in `apps.common.store`. Send it with `apps.common.downloads.stored_file_response`."""

    sha256 = models.CharField("SHA-256", max_length=64, editable=False, db_index=True)
    size_bytes = models.PositiveBigIntegerField(_("dimensione"), editable=False, default=0)
    filename = models.CharField(_("nome del file"), max_length=200, editable=False)
    content_type = models.CharField(max_length=100, editable=False, default="application/octet-stream")

    class Meta:
        abstract = True

    def store(self, data: bytes | IO[bytes], filename: str, content_type: str = "application/octet-stream") -> None:
        """Write `data` to disk and fill this row's fields. `content_type` is what the content proved to be."""
        self.sha256 = store.put(data)
        self.size_bytes = store.path(self.sha256).stat().st_size
        self.filename = "".join(c for c in filename if c.isprintable())[-200:] or "file"
        self.content_type = content_type

    def read(self) -> bytes:
        return store.read(self.sha256)
