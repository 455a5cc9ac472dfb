"""Comparing stored files with their checksums."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.draft import Draft
from corpusdb.store.links import LinkError
from corpusdb.store.shards import FILES, read_index
from corpusdb.store.versions import Manifest, file_fault

_HOW_MADE = {
    "flags": "It is made again when it is needed; if you had chosen an --alpha, choose it again",
    "settings": "`corpus tune` makes it again",
}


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
        for log in (f"{manifest.catalog}.wal", f"{manifest.notes}.wal"):
            if os.path.lexists(self._root / log):
                found[log] = "holds another program's changes, which readers see: move it away"
        for shard in manifest.shards:
            found = dict(self.shard_faults(shard)) | found
        return dict(sorted(found.items()))

    def shard_faults(self, shard: str) -> Iterator[tuple[str, str]]:
        try:
            _, checksums = read_index(self._root / "shards" / shard)
        except LinkError:
            yield f"shards/{shard}", "is a link, or holds one"
            return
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


def drop_damaged_models(draft: Draft, progress: Progress) -> list[tuple[str, str]]:
    """Take them out of the draft, since each can be made again. Gives their speakers and names."""
    manifest, dropped = draft.manifest, []
    for speaker, own in manifest.models.items():
        for name, file in own.items():
            expected = manifest.checksums.get(file)
            if expected and (fault := file_fault(draft.path / file, expected)):
                dropped.append((speaker, name))
                progress.warn(
                    f"the model {name!r} of {speaker} is left out, because {file} {fault}. "
                    f"{_HOW_MADE.get(name.partition('-')[0], 'It is made again when it is needed')}"
                )
    models = {
        speaker: {name: file for name, file in own.items() if (speaker, name) not in dropped}
        for speaker, own in manifest.models.items()
    }
    draft.update(models=models)
    return dropped


def drop_damaged_index(draft: Draft) -> bool:
    """The draft's commit then writes it again. Says whether it was damaged."""
    files, checksums = draft.manifest.index.values(), draft.manifest.checksums
    if is_damaged := any(file_fault(draft.path / file, checksums[file]) for file in files):
        draft.update(index={})
    return is_damaged
