"""Minimise a deviance by quasi-Newton steps that start from its Fisher information.

A deviance is minus twice a log likelihood, and its score is minus half its gradient. With the information I, the step
I⁻¹ · score promises to lower the deviance by step · score. That *promise* estimates all that is left to gain.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from .._types import Floats
from ..errors import NumericalError

Solver = Callable[[Floats], Floats]  # multiplies a vector by the inverse of the information

_SAFETY = 10  # far from a maximum, a fit may gain several times its promise
_STEPS_PER_ROUND = 15
_STEP_SHARES = 0.4 ** np.arange(8)  # of the full step, in the order in which they are tried
_LEAST_GAIN = 0.1  # the share of its promise that a step must keep
_LEAST_CURVATURE = 0.05  # relative to the promise; a flatter step would blow up the correction
_FIRST_DAMPING, _DAMPING_FACTOR, _MOST_DAMPING = 1e-4, 100, 1e3
_NO_DAMPING = 1e-6  # less than this does not shrink a promise


class Iterate(Protocol):
    """A model at one value of its parameters."""

    @property
    def deviance(self) -> float:
        """The deviance, which is infinite where the parameters are impossible."""

    @property
    def score(self) -> Floats:
        """Minus half the gradient of the deviance."""

    def moved(self, step: Floats) -> Self:
        """Return the model one step further."""

    def normalised(self) -> Self:
        """Return the same model in the coordinates in which its information is simplest."""


P = TypeVar("P", bound=Iterate)


@dataclass(frozen=True)
class Descent(Generic[P]):
    """Where a descent ended, and why."""

    point: P
    converged: bool = False
    gave_up: bool = False  # because it could not reach its rival


def is_out_of_reach(deviance: float, promise: float, rival: float) -> bool:
    """Return whether all that a fit has left to gain is far too little to bring it down to its rival's deviance."""
    return deviance - _SAFETY * promise > rival


def minimise(
    start: P,
    make_solver: Callable[[P, float], Solver],
    *,
    tolerance: float,
    max_steps: int,
    rival: float = np.inf,
    patience: float = np.inf,
) -> Descent[P]:
    """Descend until the promise is below `tolerance`, or until the deviance `rival` is out of reach.

    The descent goes in rounds, each with a fresh information from `make_solver(point, damping)`. That function raises
    the information's diagonal by the share `damping`, which shortens the steps after a round in which none helped. A
    round ends early once its steps had to be shortened more than `patience` times.
    """

    def is_settled(point: P, promise: float) -> bool:
        return promise < tolerance or is_out_of_reach(point.deviance, promise, rival)

    point = start
    steps_left = max_steps
    damping = 0.0
    while steps_left > 0 and damping < _MOST_DAMPING:
        point = point.normalised()
        try:
            solve = make_solver(point, damping)
        except NumericalError:  # the information is singular, which damping mends
            n_steps, promise = 0, np.inf
        else:
            point, n_steps, promise = _take_round(point, solve, min(steps_left, _STEPS_PER_ROUND), is_settled, patience)
        settled = is_settled(point, promise)
        if settled and damping < _NO_DAMPING:
            return Descent(point, converged=promise < tolerance, gave_up=promise >= tolerance)
        steps_left -= max(n_steps, 1)
        if n_steps or settled:
            damping /= _DAMPING_FACTOR
        else:
            damping = max(_DAMPING_FACTOR * damping, _FIRST_DAMPING)
    return Descent(point)


@dataclass(frozen=True)
class _Lesson:
    """A step that was taken, and how far the score fell along it."""

    step: Floats
    fall: Floats


def _take_round(
    point: P, solve: Solver, max_steps: int, is_settled: Callable[[P, float], bool], patience: float
) -> tuple[P, int, float]:
    """Take L-BFGS steps with one information. Return the last point, the number of steps, and the promise there.

    The promise is infinite if the round ended because its information is stale.
    """
    lessons: list[_Lesson] = []
    for n_steps in range(max_steps):
        if patience < 0:
            return point, n_steps, np.inf
        step = _corrected_step(point.score, lessons, solve)
        promise = float(step @ point.score)
        if is_settled(point, promise):
            return point, n_steps, promise
        for share in _STEP_SHARES:
            trial = point.moved(share * step)
            if trial.deviance < point.deviance - _LEAST_GAIN * share * promise:
                break
            patience -= 1
        else:
            return point, n_steps, promise
        fall = point.score - trial.score
        if step @ fall > _LEAST_CURVATURE * share * promise:
            lessons.append(_Lesson(share * step, fall))
        point = trial
    return point, max_steps, np.inf


def _corrected_step(score: Floats, lessons: list[_Lesson], solve: Solver) -> Floats:
    """Return the step of Fisher scoring, corrected by what the earlier steps showed. This is L-BFGS's recursion."""
    if not lessons:
        return solve(score)
    last = lessons[-1]
    curvature = last.step @ last.fall
    along = last.step @ score / curvature
    rest = _corrected_step(score - along * last.fall, lessons[:-1], solve)
    return rest + (along - last.fall @ rest / curvature) * last.step
