"""This module joins the paths of a type's members into one tree, so that a reader takes each step once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from ecgc.wire.documents.paths import Path, Test


@dataclass
class Route:
    """A route says which members are sought at a node, and below it."""

    goals: list[int] = field(default_factory=list)
    """These are the numbers of the members that lie at the node."""
    by_key: dict[Hashable, Route] = field(default_factory=dict)
    """These routes go on through the children that have a key."""
    tested: dict[Test, Route] = field(default_factory=dict)
    """These routes go on if the node passes a test."""

    def add(self, path: Path, goal: int) -> None:
        route = self
        for step in path.steps:
            route = route.by_key.setdefault(step.key, Route())
            for test in step.tests:
                route = route.tested.setdefault(test, Route())
        route.goals.append(goal)
