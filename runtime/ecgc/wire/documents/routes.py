"""The paths of a type's members as one tree, so that a reader takes each step once for all of them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from ecgc.wire.documents.paths import Path, Test


@dataclass
class Route:
    """What is sought at and below a node."""

    goals: list[int] = field(default_factory=list)
    """The numbers of the members that lie here."""
    by_key: dict[Hashable, Route] = field(default_factory=dict)
    """The ways on through the children that have a key."""
    tested: dict[Test, Route] = field(default_factory=dict)
    """The ways on if the node passes a test."""

    def add(self, path: Path, goal: int) -> None:
        route = self
        for step in path.steps:
            route = route.by_key.setdefault(step.key, Route())
            for test in step.tests:
                route = route.tested.setdefault(test, Route())
        route.goals.append(goal)
