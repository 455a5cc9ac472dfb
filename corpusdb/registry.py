"""Parts of one kind by name: our own, and those that other packages add."""

import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from corpusdb.errors import CorpusError, UsageError

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

Part = TypeVar("Part")
NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")


class Registry(Generic[Part]):
    """A name is only ever looked up, so no file or corpus can name code to import.

    A built-in part is given as itself or as `module:name`, which is imported at first use.
    Installed packages are searched, for entry points in `group`, only when that is not enough.
    """

    def __init__(
        self, noun: str, group: str, kind: type, built_in: Mapping[str, Part | str]
    ) -> None:
        self.noun, self.built_in = noun, built_in
        self.added: dict[str, Part] = {}
        """By `register`. Another process knows of these only if it is sent them."""
        self._group, self._kind = group, kind

    def register(self, name: str, part: Part) -> None:
        """A name may be registered again, as a notebook's cell is run again, unless it is ours."""
        if not (isinstance(name, str) and NAME.fullmatch(name)):
            raise CorpusError(f"name the {self.noun} in small letters, digits, - and _: {name!r}")
        if name in self.built_in:
            raise CorpusError(f"the {self.noun} {name!r} is built in; choose another name")
        self.added[name] = self._checked(name, part)

    def __contains__(self, name: object) -> bool:
        return name in self.built_in or name in self.added or name in self._installed()

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.built_in, *self.added, *sorted(self._installed())]))

    def __getitem__(self, name: str) -> Part:
        if name in self.built_in:
            part = self.built_in[name]
            return load(part) if isinstance(part, str) else part
        if name in self.added:
            return self.added[name]
        points = self._installed().get(name)
        if not points:
            raise UsageError(f"no {self.noun} {name!r}; choose {', '.join(self)}")
        sources = sorted({point.value for point in points})
        if len(sources) > 1:
            raise CorpusError(f"the {self.noun} {name!r} is installed twice: {', '.join(sources)}")
        try:
            loaded = points[0].load()
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise CorpusError(
                f"cannot load the {self.noun} {name!r} from {sources[0]}: {cause}"
            ) from error
        return self._checked(name, loaded)

    def _installed(self) -> dict[str, list["EntryPoint"]]:
        from importlib.metadata import entry_points

        found: dict[str, list[EntryPoint]] = {}
        for point in entry_points(group=self._group):
            found.setdefault(point.name.lower(), []).append(point)
        return found

    def _checked(self, name: str, part: Part) -> Part:
        """A part is an instance of the registry's kind, or a subclass of it."""
        if not issubclass(part if isinstance(part, type) else type(part), self._kind):
            wanted = self._kind.__name__
            raise CorpusError(f"the {self.noun} {name!r} must be a {wanted}, not {part!r}")
        return part


def load(address: str) -> Any:
    """What `module:name` names. Only for addresses in our own source."""
    module, name = address.split(":")
    return getattr(import_module(module), name)
