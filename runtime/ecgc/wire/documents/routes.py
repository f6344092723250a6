"""This module joins the paths of a type's members into one tree, so that a reader takes each step once."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from ecgc.wire.documents.paths import Path, Test


@dataclass(eq=False)
class Route:
    """A route says which members are sought at a node, and below it."""

    goals: list[int] = field(default_factory=list)
    """These are the numbers of the members that lie at the node."""
    by_key: dict[Hashable, Route] = field(default_factory=dict)
    """These routes go on through the children that have a key."""
    tested: dict[Test, Route] = field(default_factory=dict)
    """These routes go on if the node passes a test."""
    placed: dict[tuple[int, bool], Route] = field(default_factory=dict)
    """These routes go on if the node has a position among those that got here, or if true a later one."""

    def add(self, path: Path, goal: int) -> None:
        """Add the first alternative of a path."""
        route = self
        for test in path.tests:
            route = route.tested.setdefault(test, Route())
        for step in path.steps:
            route = route.by_key.setdefault(step.key, Route())
            for test in step.tests:
                route = route.tested.setdefault(test, Route())
            if step.position is not None:
                route = route.placed.setdefault((step.position, step.onward), Route())
        route.goals.append(goal)

    def counting(self) -> Iterator[Route]:
        """Yield the routes at this node that have to count the nodes which reach them."""
        if self.placed:
            yield self
        for route in self.tested.values():
            yield from route.counting()
