"""Each procedure's parameters, for editors and type checkers. `make docs` writes this file."""

# fmt: off
# ruff: noqa: E501
from typing import Any, Literal, Protocol, TypedDict, Unpack, overload

from graphlode.python.results import Result


class _Common(TypedDict, total=False):
    top: int
    count: bool
    fdr: float
    no_significance: bool
    seed: int
    threads: int | None
    time_limit: float | None


class _Analogies(_Common, total=False):
    left: str
    right: str
    hints: Any
    rejected: Any
    neighbours: int
    start: Literal['profiles', 'random']
    factor_share: float | None
    features: int
    dimensions: int
    rounds: int
    iterations: int
    hint_weight: float
    alpha: float
    beta: float


class _Bridges(_Common, total=False):
    posted: str
    uses: str
    query: Any
    like: Any
    dislike: Any
    min_bond: float | None
    min_support: int | None
    max_aspects: int
    examples: int
    themes: Literal['spectral', 'plexes', 'none'] | None


class _CliqueSets(_Common, total=False):
    k: int
    min_clique: int | None
    min_bond: float
    isolation: int | None
    max_overlap: float
    merge: bool


class _Coclusters(_Common, total=False):
    model: Literal['auto', 'summary', 'density']
    by_type: bool
    max_groups: int
    linked_above: float | None
    max_suspicious: int
    max_missing: int
    corrections: bool


class _Concepts(_Common, total=False):
    min_members: int
    max_overlap: float
    perfect: bool
    min_score: float | None


class _Constraints(_Common, total=False):
    min_score: float
    examples: int


class _Contexts(_Common, total=False):
    attributes: Any
    numeric: Any
    bins: int
    root: Any
    steps: str | None
    ignore_direction: bool
    rank: Literal['wracc', 'mean-wracc', 'lift', 'weight', 'vertices', 'edges']
    min_weight: int | None
    min_chi2: float
    min_lift: float | None
    significance: float | None
    min_vertices: int
    min_edges: int
    min_wracc: float
    skyline: bool
    shuffles: int
    max_overlap: float | None


class _Duplicates(_Common, total=False):
    across: str | None
    ignore: Any
    min_score: float


class _Links(_Common, total=False):
    hierarchy: Any
    time_property: str | None
    dates: Literal['day-first', 'month-first'] | None
    gaps: Literal['real', 'random']
    incomplete: float
    implied: bool
    propose: Any
    rank: Literal['learnt', 'paper']
    min_members: int


class _Mediators(_Common, total=False):
    posted: str
    uses: str
    themes: Literal['spectral', 'plexes', 'none']
    terms: int


class _Plexes(_Common, total=False):
    k: int | None
    j: int | None
    min_size: int | None
    density: float | None
    size_range: str | None
    maximal: Literal['cored', 'graph']
    max_overlap: float
    merge: bool


class _Topics(_Common, total=False):
    method: Literal['mi', 'motif']
    size: int
    overlap: int | None
    patterns: int | None
    max_degree: int | None
    max_classes: int
    class_type: str | None


class _WrongLinks(_Common, total=False):
    judge: Any
    hierarchy: Any
    min_score: float


class _MineOptions(TypedDict, total=False):
    format: str
    options: Any
    labels: Any
    types: Any
    through: Any
    undirected: Any
    directed: Any
    strict: bool
    scheduler: str | None
    control: Any


class _AnalogiesForMine(_Analogies, _MineOptions): ...
class _BridgesForMine(_Bridges, _MineOptions): ...
class _CliqueSetsForMine(_CliqueSets, _MineOptions): ...
class _CoclustersForMine(_Coclusters, _MineOptions): ...
class _ConceptsForMine(_Concepts, _MineOptions): ...
class _ConstraintsForMine(_Constraints, _MineOptions): ...
class _ContextsForMine(_Contexts, _MineOptions): ...
class _DuplicatesForMine(_Duplicates, _MineOptions): ...
class _LinksForMine(_Links, _MineOptions): ...
class _MediatorsForMine(_Mediators, _MineOptions): ...
class _PlexesForMine(_Plexes, _MineOptions): ...
class _TopicsForMine(_Topics, _MineOptions): ...
class _WrongLinksForMine(_WrongLinks, _MineOptions): ...


class Mine(Protocol):
    @overload
    def __call__(self, procedure: Literal["analogies"], data: Any, **parameters: Unpack[_AnalogiesForMine]) -> Result:
        """Features that play the same part in two domains, found from a few known pairs."""
    @overload
    def __call__(self, procedure: Literal["bridges"], data: Any, **parameters: Unpack[_BridgesForMine]) -> Result:
        """Associative search: themes that a query leads to, through the interests of chosen persons."""
    @overload
    def __call__(self, procedure: Literal["clique-sets"], data: Any, **parameters: Unpack[_CliqueSetsForMine]) -> Result:
        """Dense groups that are made of overlapping cliques."""
    @overload
    def __call__(self, procedure: Literal["coclusters"], data: Any, **parameters: Unpack[_CoclustersForMine]) -> Result:
        """Groups of sources and of targets, a summary of how they are linked, and links that don't fit."""
    @overload
    def __call__(self, procedure: Literal["concepts"], data: Any, **parameters: Unpack[_ConceptsForMine]) -> Result:
        """Groups of nodes that share specific aspects, arranged from broad to narrow."""
    @overload
    def __call__(self, procedure: Literal["constraints"], data: Any, **parameters: Unpack[_ConstraintsForMine]) -> Result:
        """The rules that the data nearly always keeps, each with the nodes that break it."""
    @overload
    def __call__(self, procedure: Literal["contexts"], data: Any, **parameters: Unpack[_ContextsForMine]) -> Result:
        """Who travels where: connected routes on which one kind of trip is unusually common."""
    @overload
    def __call__(self, procedure: Literal["duplicates"], data: Any, **parameters: Unpack[_DuplicatesForMine]) -> Result:
        """Pairs of nodes that are probably the same thing, each with a reason."""
    @overload
    def __call__(self, procedure: Literal["links"], data: Any, **parameters: Unpack[_LinksForMine]) -> Result:
        """Links that are probably missing, each with a reason."""
    @overload
    def __call__(self, procedure: Literal["mediators"], data: Any, **parameters: Unpack[_MediatorsForMine]) -> Result:
        """Themes in what people write, and the persons who range over the most of them."""
    @overload
    def __call__(self, procedure: Literal["plexes"], data: Any, **parameters: Unpack[_PlexesForMine]) -> Result:
        """Dense groups in which each member misses only a few of the others."""
    @overload
    def __call__(self, procedure: Literal["topics"], data: Any, **parameters: Unpack[_TopicsForMine]) -> Result:
        """Latent topics: sets of classes whose instances keep to each other."""
    @overload
    def __call__(self, procedure: Literal["wrong-links"], data: Any, **parameters: Unpack[_WrongLinksForMine]) -> Result:
        """Links that are probably false, each with a reason and often with a replacement."""
    @overload
    def __call__(self, procedure: str, data: Any, **parameters: Any) -> Result: ...


class _MineStoredOptions(TypedDict, total=False):
    labels: Any
    types: Any
    through: Any
    cypher: str | None
    within: str | None
    among: Any
    key: Any
    caption: Any
    undirected: Any
    directed: Any
    allow_incomplete: bool
    write: bool
    keep: bool
    scheduler: str | None
    control: Any


class _AnalogiesForMineStored(_Analogies, _MineStoredOptions): ...
class _BridgesForMineStored(_Bridges, _MineStoredOptions): ...
class _CliqueSetsForMineStored(_CliqueSets, _MineStoredOptions): ...
class _CoclustersForMineStored(_Coclusters, _MineStoredOptions): ...
class _ConceptsForMineStored(_Concepts, _MineStoredOptions): ...
class _ConstraintsForMineStored(_Constraints, _MineStoredOptions): ...
class _ContextsForMineStored(_Contexts, _MineStoredOptions): ...
class _DuplicatesForMineStored(_Duplicates, _MineStoredOptions): ...
class _LinksForMineStored(_Links, _MineStoredOptions): ...
class _MediatorsForMineStored(_Mediators, _MineStoredOptions): ...
class _PlexesForMineStored(_Plexes, _MineStoredOptions): ...
class _TopicsForMineStored(_Topics, _MineStoredOptions): ...
class _WrongLinksForMineStored(_WrongLinks, _MineStoredOptions): ...


class MineStored(Protocol):
    @overload
    def __call__(self, procedure: Literal["analogies"], graph: str = ..., **parameters: Unpack[_AnalogiesForMineStored]) -> Result:
        """Features that play the same part in two domains, found from a few known pairs."""
    @overload
    def __call__(self, procedure: Literal["bridges"], graph: str = ..., **parameters: Unpack[_BridgesForMineStored]) -> Result:
        """Associative search: themes that a query leads to, through the interests of chosen persons."""
    @overload
    def __call__(self, procedure: Literal["clique-sets"], graph: str = ..., **parameters: Unpack[_CliqueSetsForMineStored]) -> Result:
        """Dense groups that are made of overlapping cliques."""
    @overload
    def __call__(self, procedure: Literal["coclusters"], graph: str = ..., **parameters: Unpack[_CoclustersForMineStored]) -> Result:
        """Groups of sources and of targets, a summary of how they are linked, and links that don't fit."""
    @overload
    def __call__(self, procedure: Literal["concepts"], graph: str = ..., **parameters: Unpack[_ConceptsForMineStored]) -> Result:
        """Groups of nodes that share specific aspects, arranged from broad to narrow."""
    @overload
    def __call__(self, procedure: Literal["constraints"], graph: str = ..., **parameters: Unpack[_ConstraintsForMineStored]) -> Result:
        """The rules that the data nearly always keeps, each with the nodes that break it."""
    @overload
    def __call__(self, procedure: Literal["contexts"], graph: str = ..., **parameters: Unpack[_ContextsForMineStored]) -> Result:
        """Who travels where: connected routes on which one kind of trip is unusually common."""
    @overload
    def __call__(self, procedure: Literal["duplicates"], graph: str = ..., **parameters: Unpack[_DuplicatesForMineStored]) -> Result:
        """Pairs of nodes that are probably the same thing, each with a reason."""
    @overload
    def __call__(self, procedure: Literal["links"], graph: str = ..., **parameters: Unpack[_LinksForMineStored]) -> Result:
        """Links that are probably missing, each with a reason."""
    @overload
    def __call__(self, procedure: Literal["mediators"], graph: str = ..., **parameters: Unpack[_MediatorsForMineStored]) -> Result:
        """Themes in what people write, and the persons who range over the most of them."""
    @overload
    def __call__(self, procedure: Literal["plexes"], graph: str = ..., **parameters: Unpack[_PlexesForMineStored]) -> Result:
        """Dense groups in which each member misses only a few of the others."""
    @overload
    def __call__(self, procedure: Literal["topics"], graph: str = ..., **parameters: Unpack[_TopicsForMineStored]) -> Result:
        """Latent topics: sets of classes whose instances keep to each other."""
    @overload
    def __call__(self, procedure: Literal["wrong-links"], graph: str = ..., **parameters: Unpack[_WrongLinksForMineStored]) -> Result:
        """Links that are probably false, each with a reason and often with a replacement."""
    @overload
    def __call__(self, procedure: str, graph: str = ..., **parameters: Any) -> Result: ...
