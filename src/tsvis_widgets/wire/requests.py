"""Takes each request of the page to the part that answers it."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

REMEMBERED_REQUESTS = 256


def answers(name: str, *, once: bool = False) -> Callable[[F], F]:
    """Let the page call this method as `connection.request(name, {...keywords})`, and receive its result.

    The page repeats a request that is slow to be answered. With `once`, a repeat is only acknowledged.
    """

    def mark(method: F) -> F:
        method.__dict__.update(answers=name, once=once)
        return method

    return mark


class Requests:
    def __init__(self) -> None:
        self._served: deque[str] = deque(maxlen=REMEMBERED_REQUESTS)

    def serve(self, request: dict[str, Any], parts: Iterable[object]) -> Any:
        for part in parts:
            cls: type = type(part)
            if handler := _handlers(cls).get(request["name"]):
                break
        else:
            raise KeyError(request["name"])
        if handler.once:
            if request["id"] in self._served:
                return None
            self._served.append(request["id"])
        return handler(part, **request["arguments"])


@cache
def _handlers(cls: type) -> dict[str, Any]:
    members = (member for base in reversed(cls.__mro__) for member in vars(base).values())
    marked = (member for member in members if "answers" in getattr(member, "__dict__", ()))
    return {method.answers: method for method in marked}
