# The public names. __init__.py reads this file, and imports each name when it is first used.

from . import sync
from .api.answer import Answer
from .api.answers import Answers
from .api.flips import Flip
from .api.graph import Graph, Opening
from .api.opening import open
from .api.oracle import Oracle
from .api.tracing import Trace
from .backends.base import Adjacency, Backend, GraphFacts, Reading
from .backends.delegating import DelegatingBackend
from .backends.schemes import register_scheme
from .backends.set_system import SetSystem
from .coins.base import CoinStore
from .comparing import Comparison, ComparisonRun, compare
from .cost import Cost
from .distributed.graph import open_distributed
from .drawing.plot import plot
from .errors import (
    BackendError,
    BadChangeError,
    CoinStoreError,
    DataError,
    GraphChangedError,
    GraphLocalError,
    MissingExtraError,
    NotAnEdgeError,
    UndecidedError,
    UnknownVertexError,
    UsageError,
    VersionGoneError,
)
from .estimators.description import Description
from .estimators.quantities.domination import MinDominatingSet, MinSetCover
from .estimators.quantities.forests import Components, MstWeight
from .estimators.quantities.induced_free import InducedFreeDistance
from .estimators.quantities.matching import MaxMatching, MaxWeightMatching
from .estimators.quantities.vertex_cover import MaxIndependentSet, MinVertexCover
from .estimators.results import End, Estimate
from .estimators.suggestion.search import Candidate, Suggestion
from .exporting.export import ExportReport, export
from .exporting.write_back import WriteReport, write_back
from .formats import ReadOptions
from .importing.import_graph import ImportReport, import_graph
from .importing.updating import UpdateReport, compact, update
from .names import Element
from .oracles.catalog.clustering import Clustering
from .oracles.catalog.coloring import Coloring
from .oracles.catalog.distance import Distance
from .oracles.catalog.dominating_set import DominatingSet
from .oracles.catalog.independent_set import IndependentSet
from .oracles.catalog.matching import Matching
from .oracles.catalog.pagerank import Community, PersonalizedPageRank
from .oracles.catalog.partition import Partition
from .oracles.catalog.reach import Component, Neighborhood
from .oracles.catalog.set_cover import SetCover
from .oracles.catalog.spanning import MinSpanningGraph, SpanningGraph
from .oracles.catalog.triangles import Triangles
from .oracles.catalog.vertex_cover import VertexCover
from .oracles.catalog.weighted_matching import WeightedMatching
from .testers.perfect_matching import PerfectMatching
from .testers.properties import (
    Forest,
    MinorClosed,
    MinorFree,
    Outerplanar,
    Planar,
    SeriesParallel,
    Treewidth,
)
from .testers.verdict import Verdict

__version__: str

__all__ = [
    "Adjacency",
    "Answer",
    "Answers",
    "Backend",
    "BackendError",
    "BadChangeError",
    "Candidate",
    "Clustering",
    "CoinStore",
    "CoinStoreError",
    "Coloring",
    "Community",
    "Comparison",
    "ComparisonRun",
    "Component",
    "Components",
    "Cost",
    "DataError",
    "DelegatingBackend",
    "Description",
    "Distance",
    "DominatingSet",
    "Element",
    "End",
    "Estimate",
    "ExportReport",
    "Flip",
    "Forest",
    "Graph",
    "GraphChangedError",
    "GraphFacts",
    "GraphLocalError",
    "ImportReport",
    "IndependentSet",
    "InducedFreeDistance",
    "Matching",
    "MaxIndependentSet",
    "MaxMatching",
    "MaxWeightMatching",
    "MinDominatingSet",
    "MinSetCover",
    "MinSpanningGraph",
    "MinVertexCover",
    "MinorClosed",
    "MinorFree",
    "MissingExtraError",
    "MstWeight",
    "Neighborhood",
    "NotAnEdgeError",
    "Opening",
    "Oracle",
    "Outerplanar",
    "Partition",
    "PerfectMatching",
    "PersonalizedPageRank",
    "Planar",
    "ReadOptions",
    "Reading",
    "SeriesParallel",
    "SetCover",
    "SetSystem",
    "SpanningGraph",
    "Suggestion",
    "Trace",
    "Treewidth",
    "Triangles",
    "UndecidedError",
    "UnknownVertexError",
    "UpdateReport",
    "UsageError",
    "Verdict",
    "VersionGoneError",
    "VertexCover",
    "WeightedMatching",
    "WriteReport",
    "compact",
    "compare",
    "export",
    "import_graph",
    "open",
    "open_distributed",
    "plot",
    "register_scheme",
    "sync",
    "update",
    "write_back",
]
