"""A census on disk: `census.json`, which names the job, and one `shard-NNNNNN.npz` for each piece of the input."""

import json
import os
from typing import Any

from ... import _core
from ..._support.atomic import atomic_write
from ..._support.errors import FolderError
from ..._support.plain_data import to_json
from . import shard
from .shard import Job, Shard

FORMAT_VERSION = 1
_MANIFEST = "census.json"


class Folder:
    """`n_shards` is None until the census is complete. `version` is the release that completed it."""

    def __init__(
        self, path: str | os.PathLike[str], job: Job, first_digest: str, n_shards: int | None, version: str | None
    ) -> None:
        self.path = os.path.abspath(path)
        self.job = job
        self.first_digest = first_digest
        self.n_shards = n_shards
        self.version = version

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Folder":
        name = os.fspath(path)
        try:
            with open(os.path.join(path, _MANIFEST), encoding="utf-8") as file:
                fields: dict[str, Any] = json.load(file)
            version = fields["format_version"]
            if version == FORMAT_VERSION:
                job = Job(tuple(map(float, fields["r"])), fields["rule"], fields["symmetrized"])
                return cls(path, job, fields["first_digest"], fields["shards"], fields["version"])
        except (FileNotFoundError, NotADirectoryError):
            raise FolderError(f"{name} holds no census: it has no {_MANIFEST}") from None
        except (ValueError, KeyError, TypeError):
            raise FolderError(f"{os.path.join(name, _MANIFEST)} is damaged, or is not from morangraph") from None
        raise FolderError(
            f"{name} has census format {version!r}, and this release reads format {FORMAT_VERSION}; upgrade morangraph"
        )

    @classmethod
    def claim(cls, path: str | os.PathLike[str], job: Job, first_digest: str) -> "Folder":
        """The folder of this job: a new or empty one, or one that an earlier call began."""
        if os.fspath(path).lower().endswith((".csv", ".tsv", ".txt", ".gz", ".json", ".xlsx", ".parquet")):
            raise FolderError(
                f"{os.fspath(path)} looks like a file, but a census is saved as a folder; for CSV use "
                "to_pandas().to_csv(...), or on the command line a name that ends in .csv"
            )
        os.makedirs(path, exist_ok=True)
        if not os.path.exists(os.path.join(path, _MANIFEST)):
            if any(not name.startswith(".") for name in os.listdir(path)):
                raise FolderError(f"{os.fspath(path)} holds other files and no census; give a new or empty folder")
            cls(path, job, first_digest, None, _core.__version__).write_heading()
        folder = cls.open(path)
        if folder.job != job:
            rs, rule, symmetrized = folder.job
            raise folder.foreign(f"r = {list(rs)} under rule {rule}{' on symmetrized graphs' if symmetrized else ''}")
        if folder.first_digest != first_digest:
            raise folder.foreign("other graphs")
        return folder

    @property
    def version_of_results(self) -> str | None:
        return _core.__version__ if self.n_shards is None else self.version

    def foreign(self, what: str) -> FolderError:
        return FolderError(f"{self.path} holds a different census, of {what}; give another folder, or delete this one")

    def shard_path(self, number: int) -> str:
        return os.path.join(self.path, f"shard-{number:06d}.npz")

    def stored(self, number: int, digest: str) -> Shard | None:
        """A shard that an earlier call saved, checked to be of the same graphs."""
        found = shard.load(self.shard_path(number))
        if (found and found.digest != digest) or (self.n_shards is not None and number >= self.n_shards):
            raise self.foreign("other graphs")
        return found

    def finish(self, n_shards: int) -> None:
        if self.n_shards not in (None, n_shards) or os.path.exists(self.shard_path(n_shards)):
            raise self.foreign("more graphs")
        if self.n_shards is None:
            self.n_shards = n_shards
            self.version = _core.__version__
            self.write_heading()

    def read(self, number: int, names: tuple[str, ...]) -> Shard:
        found = shard.load(self.shard_path(number), names)
        if found is None:
            raise FolderError(f"{self.shard_path(number)} is missing or damaged; repeat the census to restore it")
        return found

    def write_heading(self) -> None:
        fields = {
            "format_version": FORMAT_VERSION,
            "version": self.version,
            "r": to_json(self.job.fitnesses),
            "rule": self.job.rule,
            "symmetrized": self.job.symmetrized,
            "first_digest": self.first_digest,
            "shards": self.n_shards,
        }
        with atomic_write(os.path.join(self.path, _MANIFEST)) as file:
            file.write(json.dumps(fields, indent=1).encode() + b"\n")
