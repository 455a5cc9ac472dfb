"""The stages that a method can name. None is imported before it is needed."""

from corpusdb.errors import CorpusError
from corpusdb.registry import Registry
from synth.stages.kinds import (
    CandidateFinder,
    Contour,
    JoinCost,
    Pruner,
    Renderer,
    Stage,
    TargetCost,
    TargetPredictor,
)

_BUILT_IN = {
    "targets": {
        "intoned-network": "targets.intonation:IntonedTargets",
        "network": "targets.network:NetworkTargets",
        "averages": "targets.averages:AverageTargets",
        "state-trees": "targets.states:StateTreeTargets",
        "prosody-hmms": "targets.prosody:HmmTargets",
        "prosody-trees": "targets.prosody:PhoneTreeTargets",
    },
    "contour": {
        "linear": "targets.contours:LinearContour",
        "tobi": "targets.contours:TobiContour",
    },
    "candidates": {
        "halfphones": "candidates.halfphones:HalfphoneCandidates",
        "lessemes": "candidates.lessemes:LessemeCandidates",
        "lesseme-diphones": "candidates.lessemes:LessemeDiphoneCandidates",
        "diphones": "candidates.diphones:DiphoneCandidates",
        "dual-diphones": "candidates.diphones:DualDiphoneCandidates",
        "clusters": "candidates.clusters:ClusterCandidates",
        "syllables": "candidates.syllables:SyllableCandidates",
        "prominent-syllables": "candidates.prominence:ProminenceCandidates",
    },
    "target_costs": {
        "likelihood": "costs.likelihood:LikelihoodCost",
        "context": "costs.context:ContextCost",
        "lessemes": "costs.lessemes:LessemeCost",
        "trajectory": "costs.trajectory:TrajectoryCost",
        "warped": "costs.warped:WarpedCost",
        "euclidean": "costs.euclidean:EuclideanCost",
        "differences": "costs.differences:DifferenceCost",
    },
    "join_costs": {
        "edges": "costs.edges:EdgeCost",
        "cepstra": "costs.cepstra:CepstralCost",
        "transitions": "costs.transitions:TransitionCost",
    },
    "search": {
        "unpruned": "search.pruning:Unpruned",
        "best": "search.pruning:BestByTarget",
        "best-with-neighbours": "search.pruning:BestWithNeighbours",
    },
    "renderer": {
        "smooth": "renderers.smooth:SmoothRenderer",
        "vocoder": "renderers.vocoder:Vocoder",
        "blend": "renderers.blend:BlendRenderer",
        "crossfade": "renderers.coupling:CrossfadeRenderer",
        "zero-crossing": "renderers.coupling:ZeroCrossingRenderer",
        "coupling": "renderers.coupling:CouplingRenderer",
        "harmonic": "renderers.harmonic:HarmonicRenderer",
    },
}
_KINDS: dict[str, tuple[str, type[Stage]]] = {
    "targets": ("predictor of targets", TargetPredictor),
    "contour": ("contour", Contour),
    "candidates": ("finder of candidates", CandidateFinder),
    "target_costs": ("target cost", TargetCost),
    "join_costs": ("join cost", JoinCost),
    "search": ("search", Pruner),
    "renderer": ("renderer", Renderer),
}
STAGES: dict[str, Registry[type[Stage]]] = {
    key: Registry(
        noun,
        f"corpusdb.{key}",
        base,
        {name: f"synth.stages.{address}" for name, address in _BUILT_IN[key].items()},
    )
    for key, (noun, base) in _KINDS.items()
}
"""By the key that names them in a method file."""


def register_stage(name: str, stage: type[Stage]) -> None:
    """Let methods name this class. Its base class says which kind of stage it is."""
    for key, (_, base) in _KINDS.items():
        if isinstance(stage, type) and issubclass(stage, base):
            STAGES[key].register(name, stage)
            return
    bases = ", ".join(base.__name__ for _, base in _KINDS.values())
    raise CorpusError(f"a stage is a subclass of one of {bases}; {stage!r} is not")
