"""Strategies by name: those that ship with owmr, and those that other packages install."""

import inspect
from collections.abc import Mapping
from typing import Any, TypedDict

import attrs
from attrs import frozen

from owmr.io.records import read_record, structure
from owmr.model.arguments import expect_keywords
from owmr.model.choices import Choice, as_choice
from owmr.model.errors import Problem, SpecError, suggestion
from owmr.model.network import Network
from owmr.strategies.base_stock.axsater import Axsater
from owmr.strategies.base_stock.branch_and_bound import BranchAndBound
from owmr.strategies.base_stock.protocol import BaseStockOptimizer
from owmr.strategies.bounds.box import Box
from owmr.strategies.bounds.cost_split import CostSplit
from owmr.strategies.bounds.protocol import BoundGenerator
from owmr.strategies.evaluators.cycle import Cycle
from owmr.strategies.evaluators.exact import Exact
from owmr.strategies.evaluators.protocol import Evaluator
from owmr.strategies.evaluators.simulation import Simulation
from owmr.strategies.forecasters.smoothing import Smoothing
from owmr.strategies.intervals.enumerate import Enumerate
from owmr.strategies.intervals.integer_ratio import IntegerRatio
from owmr.strategies.intervals.optimal import Optimal
from owmr.strategies.intervals.power_of_two import PowerOfTwo
from owmr.strategies.intervals.protocol import IntervalPolicy
from owmr.strategies.intervals.roundy import Roundy


class Strategies(TypedDict, total=False):
    """The keywords that choose strategies: each a name, a mapping with options, or an object."""

    intervals: IntervalPolicy | Choice | str | None
    base_stock: BaseStockOptimizer | Choice | str | None
    bounds: BoundGenerator | Choice | str | None
    evaluator: Evaluator | Choice | str | None


@frozen
class Role:
    """A role's key in the spec, the method that plays it, and the classes built in."""

    key: str
    method: str
    built_in: tuple[type, ...]

    @property
    def classes(self) -> Mapping[str, type]:
        return {vars(each)["name"]: each for each in self.built_in}

    def strategy(self, network: Network, given: object = None) -> Any:
        """The strategy that the caller gave, or else the spec's, once it accepts the network."""
        in_spec: Choice = getattr(network.solver, self.key)
        if given is None or given == in_spec.name:
            given = in_spec
        try:
            strategy = self.chosen(given)
            if check := getattr(strategy, "check", None):
                check(network)
        except SpecError as error:
            place = in_spec.origin.place or network.origin.key_places.get("solver", "")
            raise SpecError(
                *(self._placed(each, place * (given is in_spec)) for each in error.problems)
            ) from None
        return strategy

    def chosen(self, given: object) -> object:
        """The strategy that a name or a mapping stands for, or the object itself."""
        given = structure(given, Choice) if isinstance(given, Mapping) else given
        strategy = self._build(as_choice(given)) if isinstance(given, Choice | str) else given
        if isinstance(strategy, type) or not callable(getattr(strategy, self.method, None)):
            raise SpecError(f"must be a name, or an object with the method {self.method}()")
        return strategy

    def _placed(self, problem: Problem, place: str) -> Problem:
        if problem.subject:
            return problem
        return attrs.evolve(problem, place=problem.place or place, subject=self.key)

    def _build(self, choice: Choice) -> object:
        cls = self.classes.get(choice.name) or self._installed(choice.name)
        if attrs.has(cls) and attrs.fields(cls):
            return read_record(choice.options, attrs.resolve_types(cls))
        if choice.name in self.classes and not choice.options:
            return cls()
        if choice.options and (attrs.has(cls) or not inspect.signature(cls).parameters):
            raise SpecError(f"{choice.name!r} takes no options; remove {', '.join(choice.options)}")
        try:
            inspect.signature(cls).bind(**choice.options)
        except TypeError as error:
            raise SpecError(f"the options of {choice.name!r} do not fit: {error}") from None
        return cls(**choice.options)

    def _installed(self, name: str) -> type:
        """Only an installed package can add a name, so a spec cannot make owmr import code."""
        from importlib.metadata import entry_points

        installed = entry_points(group=f"owmr.{self.key}")
        if name not in installed.names:
            known = [*self.classes, *sorted(installed.names)]
            raise SpecError(f"no strategy is named {name!r}; {suggestion(name, known)}")
        cls: type = installed[name].load()
        return cls


INTERVALS = Role("intervals", "propose", (Optimal, Enumerate, IntegerRatio, PowerOfTwo, Roundy))
BASE_STOCK = Role("base_stock", "optimize", (BranchAndBound, Axsater))
BOUNDS = Role("bounds", "bounds", (CostSplit, Box))
EVALUATOR = Role("evaluator", "evaluate", (Exact, Cycle, Simulation))
ROLES = (INTERVALS, BASE_STOCK, BOUNDS, EVALUATOR)
"""Those of a solve."""
FORECASTER = Role("forecaster", "start", (Smoothing,))


def name_of(strategy: object) -> str:
    return str(getattr(strategy, "name", type(strategy).__name__))


def checked(strategies: Strategies) -> dict[str, object]:
    """Those that are given, by role."""
    expect_keywords(strategies, Strategies)
    return {key: each for key, each in strategies.items() if each is not None}
