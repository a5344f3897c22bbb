"""A cache that never keeps a network, or its matrix, alive."""

from collections.abc import Callable, Hashable
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

Function = TypeVar("Function", bound=Callable[..., Any])


def per_network(size: int = 1) -> Callable[[Function], Function]:
    """Keep the last `size` results for each first argument, for as long as that argument lives.

    A result must not refer to the first argument.
    """

    def decorate(function: Function) -> Function:
        known: WeakKeyDictionary[Any, dict[Hashable, Any]] = WeakKeyDictionary()
        lock = Lock()

        @wraps(function)
        def cached(network: Any, *rest: Hashable) -> Any:
            with lock:
                results = known.setdefault(network, {})
                if rest in results:
                    return results[rest]
            result = function(network, *rest)
            with lock:
                results[rest] = result
                if len(results) > size:
                    del results[next(iter(results))]
            return result

        return cast(Function, cached)

    return decorate
