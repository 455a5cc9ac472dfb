"""Comparing stored files with their checksums."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.store.shards import FILES, read_index
from corpusdb.store.versions import Manifest, file_fault


class Verifier:
    """Reads each file once, however many versions share it."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._fault = cache(lambda file, expected: file_fault(root / file, expected))

    def faults(self, manifest: Manifest) -> dict[str, str]:
        """What is wrong with each bad file of a version."""
        found = {
            file: fault
            for file in manifest.files()
            if (fault := self._fault(file, manifest.checksums.get(file)))
        }
        for shard in manifest.shards:
            found = dict(self.shard_faults(shard)) | found
        return dict(sorted(found.items()))

    def shard_faults(self, shard: str) -> Iterator[tuple[str, str]]:
        try:
            _, checksums = read_index(self._root / "shards" / shard)
        except CorpusError:
            yield f"shards/{shard}/index.json", "cannot be read"
            return
        for name in FILES:
            if fault := self._fault(f"shards/{shard}/{name}", checksums.get(name)):
                yield f"shards/{shard}/{name}", fault

    def require_whole(self, manifest: Manifest) -> None:
        for file, fault in self.faults(manifest).items():
            raise CorpusError(
                f"version {manifest.version} is damaged: {self._root / file} {fault}. "
                "Nothing was changed; `corpus check` lists every fault"
            )
