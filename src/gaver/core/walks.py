"""A walk through an acyclic graph of any depth."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

_Vertex = TypeVar("_Vertex", bound=Hashable)


def children_first(
    roots: Iterable[_Vertex], children: Callable[[_Vertex], Iterable[_Vertex]]
) -> list[_Vertex]:
    """All that can be reached from the roots, in the order in which a depth-first walk leaves it.

    >>> children_first([6], lambda n: [k for k in range(1, n) if n % k == 0])
    [1, 2, 3, 6]
    """
    order: list[_Vertex] = []
    seen: set[_Vertex] = set()
    path: list[_Vertex] = []
    unvisited = [iter(roots)]
    while unvisited:
        for vertex in unvisited[-1]:
            if vertex not in seen:
                seen.add(vertex)
                path.append(vertex)
                unvisited.append(iter(children(vertex)))
                break
        else:
            unvisited.pop()
            order += [path.pop()] if path else []
    return order
