"""A user's functions among a page's optimisers. They come from Python alone: a browser can only name one."""

import re
from collections.abc import Callable
from typing import Any

import param

from pflp.model.parameters import from_text
from pflp.search.methods import Method, Popmusic
from pflp.search.optimisers import OPTIMISERS, own_name


class OfferedOptimisers:
    """The built-in optimisers, and the function of every method that has been added."""

    def __init__(self) -> None:
        self._functions: dict[str, Callable[..., Any]] = {}

    def add(self, method: Method) -> None:
        if "optimiser" in method.functions():
            function = method.functions()["optimiser"]
            self._functions[own_name(function)] = function

    def parameter(self) -> param.Selector:
        """`Popmusic.optimiser`, with the functions' names among its choices."""
        model = Popmusic.param.optimiser
        names = [*OPTIMISERS, *self._functions]
        offered = param.Selector(objects=names, label=model.label, doc=model.doc, precedence=model.precedence)
        offered.name = model.name
        return offered

    def value(self, name: str) -> str | Callable[..., Any]:
        """What a method takes for one of those choices."""
        return self._functions.get(name, name)

    def values(self, text: str) -> list[str | Callable[..., Any]]:
        """The same for a typed list. A function's name may itself hold commas and spaces."""
        longest_first = sorted(self._functions, key=len, reverse=True)
        whole_names = [re.escape(name) + "(?![^,; ])" for name in longest_first]
        words = re.findall("|".join([*whole_names, "[^,; ]+"]), " ".join(text.split()))
        return [self.value(word) if word in self._functions else from_text(self.parameter(), word) for word in words]
