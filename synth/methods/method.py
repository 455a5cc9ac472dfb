"""A method names a stage of each kind, and the settings in which it departs from their defaults."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from synth.stages.registry import STAGES
from synth.stages.settings import Setting

DEFAULT_METHOD = "hybrid"


@dataclass(frozen=True)
class Method:
    name: str
    targets: str
    renderer: str
    candidates: str = ""
    target_costs: tuple[str, ...] = ()
    join_costs: tuple[str, ...] = ()
    search: str = "unpruned"
    settings: Mapping[str, float] = field(default_factory=dict)
    """Each goes to every stage that declares its name."""
    contour: str = ""

    def with_settings(self, settings: Mapping[str, float]) -> "Method":
        return replace(self, settings={**self.settings, **settings})

    def stage_names(self) -> Iterator[tuple[str, str]]:
        """Each with the key of its kind, in the order in which they run."""
        for key in STAGES:
            names = getattr(self, key)
            yield from (
                (key, name) for name in ([names] if isinstance(names, str) else names) if name
            )

    def declared_settings(self) -> Iterator[Setting]:
        """Those of its stages. A name that two stages declare comes twice."""
        for key, name in self.stage_names():
            yield from STAGES[key][name].settings_type().declared().values()

    def all_settings(self) -> dict[str, float]:
        """The value of each setting that its stages read."""
        return {
            own.name: self.settings.get(own.name, own.default) for own in self.declared_settings()
        }
