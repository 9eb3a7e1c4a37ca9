"""Vines: many series joined by pair copulas, tree after tree, each tree given the ones before."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from xlratesuite.arrays import Floats
from xlratesuite.parallel import Progress, no_progress
from xlratesuite.stats.copulas.kendall import Ranked
from xlratesuite.stats.copulas.pair import FAMILIES, Inverse, PairCopula, fit_families

Shape = Literal["r", "c", "d"]
# A series and those it is conditional on.
Conditional = tuple[int, frozenset[int]]
# The best copula of two samples, by their digest and the families that were tried.
PairFits = dict[tuple[bytes, tuple[str, ...]], PairCopula]


@dataclass(frozen=True)
class Edge:
    """The copula of two series given others, all named by their column."""

    first: int
    second: int
    given: frozenset[int]
    copula: PairCopula

    @property
    def members(self) -> frozenset[int]:
        return self.given | {self.first, self.second}

    def starting_with(self, series: int) -> "Edge":
        return (
            self if series == self.first else Edge(self.second, self.first, self.given, self.copula.swapped())
        )


@dataclass(frozen=True, eq=False)
class Vine:
    """A full vine of `size` series has size - 1 trees."""

    size: int
    trees: tuple[tuple[Edge, ...], ...]

    @property
    def edges(self) -> list[Edge]:
        return [edge for tree in self.trees for edge in tree]

    @property
    def loglik(self) -> float:
        return sum(edge.copula.loglik for edge in self.edges)

    @property
    def aic(self) -> float:
        return sum(edge.copula.aic for edge in self.edges)

    @property
    def family_counts(self) -> list[tuple[str, int]]:
        return Counter(edge.copula.family for edge in self.edges).most_common()

    def columns(self) -> list[tuple[int, list[Edge]]]:
        """The series in the order of drawing, each with its edge in each tree to earlier ones."""
        trees, left, peeled = [list(tree) for tree in self.trees], set(range(self.size)), []
        while trees:
            series = trees[-1][0].first
            own = [next(edge for edge in tree if series in (edge.first, edge.second)) for tree in trees]
            trees = [
                [edge for edge in tree if edge is not taken]
                for tree, taken in zip(trees[:-1], own, strict=False)
            ]
            peeled.append((series, [edge.starting_with(series) for edge in own]))
            left.remove(series)
        return [(left.pop(), []), *reversed(peeled)]


class Sampler:
    """Turns independent normal values into the vine's normal scores (inverse Rosenblatt transform)."""

    def __init__(self, vine: Vine) -> None:
        self._columns: list[tuple[int, list[tuple[Edge, Inverse]]]] = [
            (series, [(edge, edge.copula.inverse()) for edge in reversed(edges)])
            for series, edges in vine.columns()
        ]
        self._uses = Counter((edge.second, edge.given) for _, steps in self._columns for edge, _ in steps)

    def __call__(self, normals: Floats) -> Floats:
        """Both arrays have a row a series."""
        scores, uses = np.empty_like(normals), self._uses.copy()
        known: dict[Conditional, Floats] = {}

        def keep(key: Conditional, values: Floats) -> None:
            if uses[key]:
                known[key] = values

        for series, steps in self._columns:
            own = normals[series]
            for edge, inverse in steps:
                keep((series, edge.given | {edge.second}), own)
                partner = (edge.second, edge.given)
                uses[partner] -= 1
                own, other = inverse(own, known[partner] if uses[partner] else known.pop(partner))
                keep((edge.second, edge.given | {series}), other)
            keep((series, frozenset()), own)
            scores[series] = own
        return scores


@dataclass(frozen=True)
class _Link:
    """A pair that the next tree may join: the two nodes, and what their copula would be of."""

    nodes: tuple[int, int]
    first: int
    second: int
    given: frozenset[int]
    tau: float


def fit_vine(
    scores: Floats,
    shape: Shape = "r",
    families: Sequence[str] = FAMILIES,
    progress: Progress = no_progress,
    fitted: PairFits | None = None,
) -> Vine:
    """Dissmann's method on normal scores (a column a series): each tree holds the strongest Kendall's taus.

    A C-vine's trees are stars around the most dependent node. A D-vine is a chain in the columns' order.
    Vines with series in common have many pairs in common, which are fitted once if they share `fitted`.
    """
    size = scores.shape[1]
    known: dict[Conditional, Floats] = {
        (i, frozenset()): np.ascontiguousarray(scores[:, i]) for i in range(size)
    }
    nodes = [frozenset([series]) for series in range(size)]
    allowed = [(i, i + 1) for i in range(size - 1)] if shape == "d" else list(combinations(range(size), 2))
    trees = []
    while len(nodes) > 1:
        progress("Fitting the dependence", 1 - (len(nodes) / size) ** 2)
        ranked = {key: Ranked.of(values) for key, values in known.items()}
        links = [_link(pair, nodes, ranked) for pair in allowed]
        chosen = _star(links, len(nodes)) if shape == "c" else list(_spanning_tree(links, len(nodes)))
        edges, deeper = [], dict[Conditional, Floats]()
        for link in chosen:
            x, y = known[link.first, link.given], known[link.second, link.given]
            copula = _best_copula(x, y, families, link.tau, fitted)
            edges.append(Edge(link.first, link.second, link.given, copula))
            keys = (link.first, link.given | {link.second}), (link.second, link.given | {link.first})
            deeper.update(zip(keys, copula.conditionals(x, y), strict=True))
        trees.append(tuple(edges))
        nodes, known = [edge.members for edge in edges], deeper
        allowed = [
            (i, j) for i, j in combinations(range(len(chosen)), 2) if {*chosen[i].nodes} & {*chosen[j].nodes}
        ]
    return Vine(size, tuple(trees))


def _best_copula(
    x: Floats, y: Floats, families: Sequence[str], tau: float, fitted: PairFits | None
) -> PairCopula:
    if fitted is None:
        return fit_families(x, y, families, contenders_only=True, tau=tau)[0]
    key = hashlib.sha256(x.tobytes() + y.tobytes()).digest(), tuple(families)
    if key not in fitted:
        fitted[key] = _best_copula(x, y, families, tau, None)
    return fitted[key]


def _link(pair: tuple[int, int], nodes: Sequence[frozenset[int]], ranked: dict[Conditional, Ranked]) -> _Link:
    given = nodes[pair[0]] & nodes[pair[1]]
    (first,), (second,) = nodes[pair[0]] - given, nodes[pair[1]] - given
    return _Link(pair, first, second, given, ranked[first, given].tau(ranked[second, given]))


def _star(links: Sequence[_Link], count: int) -> list[_Link]:
    totals = np.zeros(count)
    for link in links:
        totals[list(link.nodes)] += abs(link.tau)
    return [link for link in links if int(totals.argmax()) in link.nodes]


def _spanning_tree(links: Sequence[_Link], count: int) -> Iterator[_Link]:
    """Kruskal's method: the strongest links that close no loop."""
    group = np.arange(count)
    for link in sorted(links, key=lambda link: -abs(link.tau)):
        one, other = group[list(link.nodes)]
        if one != other:
            group[group == other] = one
            yield link
