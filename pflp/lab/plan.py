"""What a sweep is to run: every setting on every instance. All of it is checked before anything runs."""

import hashlib
import itertools
import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any

import param

from pflp.model import limits
from pflp.model.errors import InputError
from pflp.model.instance import Instance
from pflp.model.parameters import from_text
from pflp.search.methods import METHODS, Method

Row = dict[str, Any]


def fingerprint(instance: Instance) -> str:
    """Names an instance by its conflicts. The leading letter keeps spreadsheets from reading it as a number."""
    digest = hashlib.sha256(f"{instance.n},{instance.p},".encode())
    digest.update(instance.indptr.astype("<i8", copy=False).data)
    digest.update(instance.indices.astype("<i4", copy=False).data)
    return "h" + digest.hexdigest()[:15]


def checked_instances(instances: Any) -> list[Instance]:
    found = _listed(instances, "instances")
    for instance in found:
        if not isinstance(instance, Instance):
            raise InputError(f"expected instances from read_all, example or generate, not {repr(instance)[:60]}")
    return found


def parse_values(parameter: param.Parameter, text: str, most: int = limits.SWEEP_RUNS) -> list[Any]:
    """Values as a user types them: "10, 30, 70", or ranges with both ends included, as in "1:5" and "0.5:2:0.25"."""
    values: list[Any] = []
    for item in filter(None, re.split(r"[,;\s]+", re.sub(r" ?(:|\.\.) ?", ":", " ".join(text.split())))):
        ends = [from_text(parameter, word) for word in item.split(":")]
        if len(ends) == 1:
            values += ends
            continue
        if len(ends) > 3 or not isinstance(parameter, param.Number) or not all(abs(end) < 1e19 for end in ends):
            raise InputError(f"{parameter.name}: {item[:40]!r} is not a range of numbers such as 10:70 or 10:70:20")
        first, last, step = (Decimal(str(end)) for end in (*ends, 1)[:3])  # so that 0.1 + 0.2 is 0.3
        if step <= 0 or last < first:
            raise InputError(f"{parameter.name}: the range {item[:40]} is empty; write it as lowest:highest:step")
        if (last - first) / step + len(values) >= most:
            raise InputError(f"{parameter.name}: the range {item[:40]} has too many values; the limit is {most:,}")
        values += [type(ends[0])(first + k * step) for k in range(int((last - first) / step) + 1)]
    if not values:
        raise InputError(f"{parameter.name}: there are no values to try")
    return values


def as_method(setting: Mapping[str, Any]) -> Method:
    """The method of a setting, or of a row."""
    cls = METHODS[setting["method"]]
    return cls(**{name: setting[name] for name in cls.param if name != "name"})


class Plan:
    """Runs are numbered instance by instance, so a sweep that is cut short has compared all settings on some.

    A varied parameter applies to the methods that have it.
    """

    def __init__(self, instances: Any, methods: Any, vary: Mapping[str, Any], most: int = limits.SWEEP_RUNS) -> None:
        methods = _listed(methods, "method")
        for method in methods:
            if not isinstance(method, Method):
                raise InputError(f"expected a method such as pflp.Popmusic(), not {repr(method)[:40]}")
        self.vary = {name: _checked(methods, name, values) for name, values in vary.items()}
        self.instances = list({(each.name, fingerprint(each)): each for each in checked_instances(instances)}.values())
        order = sorted(self.vary, key=lambda name: name != "seed")  # all settings get one seed before the next
        grids = [{name: self.vary[name] for name in order if name in method.param} for method in methods]
        size = sum(math.prod(map(len, grid.values())) for grid in grids)
        limits.check(size * len(self.instances), most, "runs in the sweep")

        names = [name for method in methods for name in sorted(method.settings(), key=lambda n: _place(method, n))]
        self.parameters = ["method", *dict.fromkeys([*self.vary, *names, "seed"])]
        settings = {}
        for method, grid in zip(methods, grids, strict=True):
            base = dict.fromkeys(self.parameters) | {"method": method.kind} | method.settings()
            for values in itertools.product(*grid.values()):
                setting = base | dict(zip(grid, values, strict=True))
                settings[tuple(setting.values())] = setting
        self.settings: list[Row] = list(settings.values())

    def __len__(self) -> int:
        return len(self.instances) * len(self.settings)

    def run(self, number: int) -> tuple[Instance, Row]:
        instance, setting = divmod(number, len(self.settings))
        return self.instances[instance], self.settings[setting]

    def described(self, number: int) -> Row:
        """The columns of a run's row that are known before it runs."""
        instance, setting = divmod(number, len(self.settings))
        return self.subjects[instance] | self.settings[setting]

    @cached_property
    def subjects(self) -> list[Row]:
        return [{"instance": i.name, "n": i.n, "p": i.p, "fingerprint": fingerprint(i)} for i in self.instances]


def _place(method: Method, name: str) -> float:
    """Parameters come in the order of the sliders, and the hidden ones last."""
    return method.param[name].precedence % 10


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return [values]
    found = list(itertools.islice(values, limits.SWEEP_RUNS + 1))
    if not found:
        raise InputError(f"{name}: there are no values to try")
    if len(found) > limits.SWEEP_RUNS:
        raise InputError(f"{name}: there are too many values; the limit is {limits.SWEEP_RUNS:,}")
    return found


def _checked(methods: list[Method], name: str, values: Any) -> list[Any]:
    """The distinct values, as the methods hold them."""
    owners = {method.kind: method.replace() for method in methods if name in method.settings()}
    if not owners:
        methods[0].replace(**{name: None})  # raises the error that lists its parameters
    held = []
    for value in _listed(values, name):
        for owner in owners.values():
            setattr(owner, name, value)
        held.append(getattr(owner, name))
    return list(dict.fromkeys(held))
