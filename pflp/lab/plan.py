"""What a sweep is to run: every setting on every instance. All of it is checked before anything runs."""

import hashlib
import itertools
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

import param

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.parameters import checked, from_text, place_on_page
from pflp.search.methods import METHODS, Method
from pflp.search.optimisers import own_name

Row = dict[str, Any]  # values by column name
Setting = dict[str, Any]  # "method" and every parameter of the plan, with None for those that the method lacks
_BYTES_PER_LABEL = 50  # its box, its place in `indptr`, and a share of its point
_LARGEST_END = 1e19  # of a range: a little above the largest seed


def fingerprint(instance: Instance, with_priority: bool = False) -> str:
    """Names an instance by its conflicts, and by its priorities where labels are hidden.

    The leading letter keeps spreadsheets from reading it as a number.
    """
    digest = hashlib.sha256(f"{instance.n},{instance.p},".encode())
    digest.update(instance.indptr.astype("<i8", copy=False).data)
    digest.update(instance.indices.astype("<i4", copy=False).data)
    if with_priority and instance.priority is not None:
        digest.update(instance.priority.astype("<f8").data)
    return "h" + digest.hexdigest()[:15]


def instance_bytes(instances: Iterable[Instance]) -> int:
    """Roughly the memory that they hold."""
    return sum(each.indices.nbytes + _BYTES_PER_LABEL * each.n * each.p for each in instances)


def instance_columns(instance: Instance, with_priority: bool = False) -> Row:
    digest = fingerprint(instance, with_priority)
    return {"instance": instance.name, "n": instance.n, "p": instance.p, "fingerprint": digest}


def checked_instances(instances: Instance | Iterable[Instance]) -> list[Instance]:
    found = _listed(instances, "instances")
    for instance in found:
        if not isinstance(instance, Instance):
            raise InputError(f"expected instances from read_all, example or generate, not {repr(instance)[:60]}")
    return found


def parse_values(
    parameter: param.Parameter, text: str, most: int = limits.SWEEP_RUNS, on_page: bool = False
) -> list[Any]:
    """Values as a user types them: "10, 30, 70", or ranges with both ends included, as in "1:5" and "0.5:2:0.25"."""
    text = " ".join(text.split())
    text = re.sub(r" ?(:|\.\.) ?", ":", text)  # "1 : 5" and "1..5" are "1:5"
    values: list[Any] = []
    for item in re.findall(r"[^,; ]+", text):
        if ":" in item:
            numbers = [from_text(parameter, word, on_page) for word in item.split(":")]
            values += _range(parameter, item, numbers, most, already=len(values))
        else:
            values.append(from_text(parameter, item, on_page))
    if not values:
        raise InputError(f"{parameter.name}: there are no values to try")
    return values


def _range(parameter: param.Parameter, text: str, numbers: list[Any], most: int, already: int) -> list[Any]:
    is_range = isinstance(parameter, param.Number) and len(numbers) <= 3 and None not in numbers
    if not is_range or not all(abs(number) < _LARGEST_END for number in numbers):
        raise InputError(f"{parameter.name}: {text[:40]!r} is not a range of numbers such as 10:70 or 10:70:20")
    if len(numbers) == 2:
        numbers.append(1)
    first, last, step = (Decimal(str(number)) for number in numbers)  # so that 0.1 + 0.2 is 0.3
    if step <= 0 or last < first:
        raise InputError(f"{parameter.name}: the range {text[:40]} is empty; write it as lowest:highest:step")
    steps = int((last - first) / step)
    if already + steps >= most:
        raise InputError(f"{parameter.name}: the range {text[:40]} has too many values; the limit is {most:,}")
    number_type = type(numbers[0])
    return [number_type(first + k * step) for k in range(steps + 1)]


def as_method(setting: Setting) -> Method:
    """The method of a setting from `Plan.inputs`, which holds functions and not their names."""
    cls = METHODS[setting["method"]]
    return cls(**{name: setting[name] for name in cls.parameter_names() if name in setting})


class Plan:
    """Runs are numbered instance by instance, so a sweep that is cut short has compared all settings on some.

    A varied parameter applies to the methods that have it. Repeated instances and settings count once.
    Settings hold a user's function by its name, as rows do. A plan whose `instances` are None only lists them.
    """

    def __init__(
        self,
        instances: Instance | Iterable[Instance] | None,
        methods: Method | Iterable[Method],
        vary: Mapping[str, Any],
        most_runs: int = limits.SWEEP_RUNS,
    ) -> None:
        methods = _checked_methods(methods)
        self._functions: dict[tuple[str, str], Callable[..., Any]] = {}  # by parameter and name
        self.vary = {
            name: self._distinct(name, _checked_values(methods, name, values)) for name, values in vary.items()
        }
        given = [] if instances is None else checked_instances(instances)
        objectives = self.vary.get("objective") or [method.settings().get("objective") for method in methods]
        self._hides = "hidden" in objectives
        distinct = {(each.name, fingerprint(each, self._hides)): each for each in given}
        self.instances = list(distinct.values())

        combinations = sum(math.prod(map(len, self._varied_in(method).values())) for method in methods)
        limits.check(combinations * max(len(self.instances), 1), most_runs, "runs in the sweep")

        in_order = [sorted(method.settings(), key=lambda name: place_on_page(method.param[name])) for method in methods]
        self.parameters = ["method", *dict.fromkeys([*self.vary, *itertools.chain(*in_order), "seed"])]
        settings = {tuple(setting.values()): setting for method in methods for setting in self._settings_of(method)}
        self.settings = list(settings.values())

    def __len__(self) -> int:
        return len(self.instances) * len(self.settings)

    def run_number(self, instance_index: int, setting_index: int) -> int:
        return instance_index * len(self.settings) + setting_index

    def inputs(self, number: int) -> tuple[Instance, Setting]:
        """A run's instance, and its setting with each function in place of its name."""
        instance_index, setting_index = divmod(number, len(self.settings))
        named = self.settings[setting_index]
        setting = {name: self._functions.get((name, value), value) for name, value in named.items()}
        return self.instances[instance_index], setting

    def input_columns(self, number: int) -> Row:
        """The columns of a run's row that are known before it runs."""
        instance_index, setting_index = divmod(number, len(self.settings))
        return self.instance_columns[instance_index] | self.settings[setting_index]

    @cached_property
    def instance_columns(self) -> list[Row]:
        """For each instance, the columns that describe it."""
        return [instance_columns(instance, self._hides) for instance in self.instances]

    def _distinct(self, parameter: str, values: list[Any]) -> list[Any]:
        return list(dict.fromkeys(self._named(parameter, value) for value in values))

    def _named(self, parameter: str, value: Any) -> Any:
        """`value`, or if it is a function its name, under which the plan keeps it."""
        if not callable(value):
            return value
        name = own_name(value)
        if self._functions.setdefault((parameter, name), value) != value:
            raise InputError(f"{parameter}: two functions are called {name}; give each a __name__ of its own")
        return name

    def _varied_in(self, method: Method) -> dict[str, list[Any]]:
        """The seed comes first, so that all settings get one seed before any gets the next."""
        names = sorted(self.vary, key=lambda name: name != "seed")
        return {name: self.vary[name] for name in names if name in method.param}

    def _settings_of(self, method: Method) -> Iterator[Setting]:
        varied = self._varied_in(method)
        fixed = dict.fromkeys(self.parameters) | {"method": method.kind}
        fixed |= {name: self._named(name, value) for name, value in method.settings().items() if name not in varied}
        for values in itertools.product(*varied.values()):
            yield fixed | dict(zip(varied, values, strict=True))


def _listed(values: Any, name: str) -> list[Any]:
    """One value or several, as a list."""
    is_scalar_array = getattr(values, "ndim", None) == 0
    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or is_scalar_array:
        return [values]
    found = list(itertools.islice(values, limits.SWEEP_RUNS + 1))
    if not found:
        raise InputError(f"{name}: there are no values to try")
    if len(found) > limits.SWEEP_RUNS:
        raise InputError(f"{name}: there are too many values; the limit is {limits.SWEEP_RUNS:,}")
    return found


def _checked_methods(methods: Method | Iterable[Method]) -> list[Method]:
    found = _listed(methods, "method")
    for method in found:
        if not isinstance(method, Method):
            raise InputError(f"expected a method such as pflp.Popmusic(), not {repr(method)[:40]}")
    return found


def _checked_values(methods: list[Method], name: str, values: Any) -> list[Any]:
    """The values, each accepted by every method that has this parameter."""
    parameters = {method.kind: type(method).param[name] for method in methods if name in method.parameter_names()}
    if not parameters:
        known = ", ".join(methods[0].parameter_names())
        raise InputError(f"{type(methods[0]).__name__} has no parameter {name[:40]!r}; it has {known}")
    values = _listed(values, name)
    for parameter in parameters.values():
        values = [checked(parameter, value) for value in values]
    return values
