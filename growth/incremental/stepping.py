"""One step of growth, with K from any source."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import log, log1p, sqrt
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from crackfront.core.arrays import Floats
from crackfront.core.errors import AnalysisError
from crackfront.growth.incremental.front_advance import ALONG_FRONT, JointMotion, Motion
from crackfront.growth.incremental.integrator import AdvancePath, CycleCounter, pace
from crackfront.growth.incremental.marker_spacing import stays_steep, steep_stretch
from crackfront.growth.laws.constant_amplitude import (
    ABSURD_RATE,
    CyclicGrowth,
    Points,
    points_along,
)
from crackfront.growth.limits import FrontLimits, ligaments_of
from crackfront.model.geometry.front import Front, Fronts
from crackfront.model.intensity import FrontIntensity, Intensity, KSource
from crackfront.model.notices import Notice, NoticeKind
from crackfront.model.tables.stop import ARREST, FAD, FRACTURE

if TYPE_CHECKING:
    from crackfront.growth.turning.steering import Steering

_MOST_TRIALS = 12
_RETRY_SHARES = (1.0, 0.5, 0.25)
_MOST_EXTENSION = 1.3
"""A step is drawn out by up to this factor to reach a stop, to spare a very short last step."""
_NEAR_THRESHOLD = 0.005
"""A slowing front that would stand still with this share less of K has arrested."""
_TIGHTENING = 0.25
"""The share of its radius that a re-entrant bend must keep in one step."""
_ASIDE = 3.0
"""The weight of a front's gap out of its surface, which stays in the path, over one within it."""
_SHORT_SHARE = 0.02
"""A share of the life so far. The cycles of a step that takes less need less care."""


@dataclass(frozen=True)
class StepControl:
    """The limits on the length of a step."""

    longest: float
    """The greatest relative growth of any point in one step."""
    tolerance: float
    """The aim for the gap between the first- and second-order fronts, as relative growth, and
    for the relative error of a step's cycles."""


@dataclass(frozen=True)
class StepHint:
    """The length and the trend that one step suggests to the next. Checkpoints keep both."""

    progress: float
    """The progress to try."""
    trend: float
    """The power of size that the pace went by."""


@dataclass(frozen=True, eq=False)
class GrowthState:
    """The fronts that a life has reached, with their K and the cycles so far."""

    cycles: float
    solved: Intensity
    k_max: float
    fracture_ratio: float
    """The greatest K over the toughness, which reaches 1 at fracture."""
    is_critical: bool
    """Whether the greatest load fractures some crack, by the failure criterion."""
    departures: Sequence[str]
    """The ways in which growth here leaves the law's range, in words."""
    reached: str | None = None
    """The name of a stop or an event."""
    notices: tuple[Notice, ...] = ()
    memory: Mapping[str, Floats] = field(default_factory=dict)
    """The plastic zones or the wake that a spectrum's earlier loads have left at the fronts."""

    @property
    def log_fracture_ratio(self) -> float:
        """The logarithm of `fracture_ratio`, which is nearly linear in the growth of a step."""
        return log(self.fracture_ratio) if self.fracture_ratio > 0 else -np.inf


@dataclass(frozen=True, eq=False)
class Stepper:
    """A predictor-corrector step of all fronts, under constant amplitude.

    Another kind of loading overrides `predict`, `slope_at`, `finish`, `state` and `is_fractured`.
    """

    source: KSource
    motion_from: Callable[[Front, bool], Motion]
    """Takes a front, and whether it stays steep."""
    growth: CyclicGrowth
    limits: FrontLimits
    control: StepControl
    steering: "Steering | None" = field(default=None, kw_only=True)
    """None if the cracks keep to the plane z = 0."""

    def first_hint(self, solved: Intensity) -> StepHint:
        """Suggest the first step of a life, or the first after a transition."""
        return StepHint(self.control.longest, self._exponent(solved) / 2)

    def step(self, start: GrowthState, step: StepHint) -> tuple[GrowthState, StepHint]:
        """Take one step, and return its end and the hint for the next.

        A front that cannot be solved is often just one step too far, so a nearer one is tried.
        """
        notices: tuple[Notice, ...] = ()
        for share in _RETRY_SHARES:
            try:
                end, next_hint = self._step(start, step, share)
                return replace(end, notices=(*end.notices, *notices)), next_hint
            except AnalysisError as error:
                failure = error
                text = f"A step was shortened after this failure: {error}"
                notices = (NoticeKind.SHORTENED_STEP.notice(text),)
        raise failure

    def _step(
        self, start: GrowthState, step: StepHint, share: float, turns: bool = False
    ) -> tuple[GrowthState, StepHint]:
        """Take `share` of the longest allowed step. If it `turns`, flat fronts may turn."""
        motion, given = self._motion(start.solved), start
        speeds = self.speeds(motion, start.solved)
        if not 1e-200 < pace(speeds) < 1e200:
            raise AnalysisError(ABSURD_RATE)
        if self.steering and (turns or self.steering.leaves_plane(start.solved, self.growth)):
            lengths = share * step.progress, self.control.longest
            course = self.steering.course(start.solved, self.growth, *lengths)
            start = replace(start, solved=course.starting(start.solved))
            motion = JointMotion(self._motion(start.solved).motions, course)
            speeds = self.speeds(motion, start.solved)
        start_pace = pace(speeds)
        guess, allowed = self.predict(motion, start, speeds / start_pace, step.progress)
        expected = CycleCounter(start_pace, 1 - step.trend)
        corrected = self._correct(motion, start, guess, expected, share * allowed)
        if corrected is None:
            return replace(given, reached=ARREST), step
        motion, path, progress, next_hint = corrected
        progress = _before_folding(motion, start.solved.fronts, path, progress)

        def nearest_stop(progress: float) -> tuple[str, float]:
            return self.limits.nearest(motion.fronts(path.advances(progress)))

        reason = None
        if nearest_stop(_MOST_EXTENSION * progress)[1] <= 0:
            progress = _shortened(lambda p: nearest_stop(p)[1], _MOST_EXTENSION * progress)
            reason = nearest_stop(progress)[0]
        clock = CycleCounter(start_pace, 1 - next_hint.trend)

        def finish(progress: float, reason: str | None) -> GrowthState:
            return self.finish(motion, start, path, progress, reason, clock)

        end = self._within_diagram(given, finish(progress, reason), progress, finish)
        if (
            not motion.course
            and self.steering
            and self.steering.leaves_plane(end.solved, self.growth)
        ):
            return self._step(start, step, share, turns=True)
        return end, next_hint

    def diagram_excess(self, solved: Intensity) -> float:
        """Return a logarithm that rises through zero as the fronts leave any diagram."""
        usage = self.limits.stops.diagram_usage
        return log(max(usage(solved), 1e-9)) if usage else -np.inf

    def _within_diagram(
        self,
        start: GrowthState,
        end: GrowthState,
        progress: float,
        finish: Callable[[float, str], GrowthState],
    ) -> GrowthState:
        """Take back what a step has gone beyond the failure assessment curve, by false position."""
        if not self.limits.stops.diagram_usage:
            return end
        below, above = (
            (0.0, self.diagram_excess(start.solved)),
            (progress, self.diagram_excess(end.solved)),
        )
        if (excess := above[1]) < 0:
            return end
        for _ in range(6):
            if abs(excess) < self.control.tolerance / 10:
                break
            # Lr has no bound at a wall, and the curve may have a step.
            share = np.clip(below[1] / (below[1] - above[1]), 0.1, 0.95)
            end = finish(progress := below[0] + share * (above[0] - below[0]), FAD)
            found = progress, (excess := self.diagram_excess(end.solved))
            below, above = (below, found) if excess > 0 else (found, above)
        return replace(end, reached=FAD) if excess > 0 else end

    def speeds(self, motion: JointMotion, solved: Intensity) -> Floats:
        """Find the advances per cycle of these solved fronts."""
        return motion.speeds(solved, motion.rates(solved, self.growth))

    def predict(
        self, motion: JointMotion, start: GrowthState, slope: Floats, progress: float
    ) -> tuple[AdvancePath, float]:
        """Make a first-order path, and find how much of `progress` may be tried along it."""
        guess = AdvancePath(slope, slope[:, None] * motion.response(self._exponent(start.solved)))
        return guess, self._allowed_progress(motion, start.solved.fronts, guess, progress)

    def slope_at(
        self,
        motion: JointMotion,
        start: GrowthState,
        guess: AdvancePath,
        trial: Intensity,
        progress: float,
    ) -> Floats:
        """Find the slope of the advances at the trial fronts, which corrects the guess."""
        speeds = self.speeds(motion, trial)
        return speeds / pace(speeds)

    def solve_at(self, motion: JointMotion, path: AdvancePath, progress: float) -> Intensity:
        """Solve for K on the fronts at this progress along the path."""
        return self.source.solve(motion.solvable(path.advances(progress)))

    def finish(
        self,
        motion: JointMotion,
        start: GrowthState,
        path: AdvancePath,
        progress: float,
        reason: str | None,
        expected: CycleCounter,
    ) -> GrowthState:
        """End the step at `progress` for `reason`, unless fracture or the last cycle is sooner."""

        def reach(progress: float) -> tuple[GrowthState, CycleCounter]:
            solved, clock = self.solve_at(motion, path, progress), expected
            if end_pace := pace(self.speeds(motion, solved)):
                clock = CycleCounter.between(expected.start_pace, end_pace, progress)
            return self.state(start.cycles + clock.cycles(progress), solved), clock

        end, clock = reach(progress)
        if self.is_fractured(end):
            reason = FRACTURE
            end, clock = self._find_fracture(start, progress, end, clock, reach)
        if (life := self.limits.stops.life) and end.cycles >= life.cycles:
            reason, progress = life.name, clock.progress(life.cycles - start.cycles)
            end = self.state(life.cycles, self.solve_at(motion, path, progress))
        return replace(end, reached=reason)

    def is_fractured(self, state: GrowthState) -> bool:
        """Tell whether the life ends by fracture in this state, before another cycle."""
        return state.is_critical

    def _allowed_progress(
        self, motion: JointMotion, start: Fronts, guess: AdvancePath, step: float
    ) -> float:
        # K changes over the length of a ligament, so no step takes more than half of one.
        halves = [each.width / 2 for each in ligaments_of(start, self.limits.section)]

        def room(progress: float) -> float:
            fronts = motion.fronts(guess.advances(progress))
            left = zip(ligaments_of(fronts, self.limits.section), halves, strict=False)
            return min(self.limits.nearest(fronts)[1], *(each.width - half for each, half in left))

        longest = min(self.control.longest, motion.course.longest if motion.course else np.inf)
        progress = _shortened(room, min(step, longest / guess.slope.max()))
        return _before_folding(motion, start, guess, progress)

    def _correct(
        self,
        motion: JointMotion,
        start: GrowthState,
        guess: AdvancePath,
        expected: CycleCounter,
        progress: float,
    ) -> tuple[JointMotion, AdvancePath, float, StepHint] | None:
        """Make a second-order path; find how far it can be trusted, and the next step's hint.

        Return None if the fronts arrest within a step too short to tell from noise.
        """
        for _ in range(_MOST_TRIALS):
            trial = self.solve_at(motion, guess, progress)
            speeds = self.speeds(motion, trial)
            if not speeds.any():  # beyond an arrest
                if progress < self.control.tolerance / 2:
                    return None
                progress /= 2
                continue
            path = guess.corrected(progress, self.slope_at(motion, start, guess, trial, progress))
            gap = np.abs(path.advances(progress) - guess.advances(progress)).max()
            steered, aside = motion.steered_by(trial)
            clock = CycleCounter.between(expected.start_pace, pace(speeds), progress)
            if motion.course and motion.course.is_sharp:
                # K jumps at a kink, so the change over this step says nothing of the next.
                return motion, path, progress, StepHint(1.5 * progress, 1 - expected.power)
            # A bend in log pace that shows as this much at the step's end averages a twelfth of it.
            miscount = abs(clock.power - expected.power) * log1p(progress) / 12
            miscount *= min(1, clock.cycles(progress) / (_SHORT_SHARE * start.cycles or 1e-300))
            tolerance = self.control.tolerance
            factor = sqrt(tolerance / max(gap, _ASIDE * aside, miscount, tolerance / 4))
            if factor > 0.6:
                if _ASIDE * aside > tolerance / 4:  # a path that has begun to turn turns faster
                    factor *= 0.8
                return steered, path, progress, StepHint(progress * factor, trend=1 - clock.power)
            progress *= 0.9 * max(factor, 0.1)
        raise AnalysisError("K changes so abruptly that no step is short enough to follow it.")

    def _find_fracture(
        self,
        start: GrowthState,
        progress: float,
        end: GrowthState,
        clock: CycleCounter,
        reach: Callable[[float], tuple[GrowthState, CycleCounter]],
    ) -> tuple[GrowthState, CycleCounter]:
        """Locate fracture within a step, by false position in log K.

        Each try is a solve, so it stops within the noise of remeshing.
        """
        below, above = (0.0, start.log_fracture_ratio), (progress, end.log_fracture_ratio)
        for _ in range(5):
            if abs(end.log_fracture_ratio) < self.control.tolerance / 10:
                break
            progress = below[0] + (above[0] - below[0]) * below[1] / (below[1] - above[1])
            end, clock = reach(progress)
            found = progress, end.log_fracture_ratio
            below, above = (below, found) if found[1] > 0 else (found, above)
        return end, clock

    def _motion(self, solved: Intensity) -> JointMotion:
        return JointMotion([self._motion_of(each) for each in solved.along])

    def _motion_of(self, solved: FrontIntensity) -> Motion:
        if solved.front.placement.straight_axis is None:  # it cannot be steep, so needs no rates
            return self.motion_from(solved.front, False)
        rates = np.asarray(self.growth.rate(self._points(solved)))
        return self.motion_from(solved.front, stays_steep(solved.front, ALONG_FRONT, rates))

    def _points(self, solved: FrontIntensity, u: Floats = ALONG_FRONT) -> Points:
        return points_along(solved, self.growth, u, self.limits.section.end_walls(solved.front))

    def state(self, cycles: float, solved: Intensity) -> GrowthState:
        """Check solved fronts against the failure criterion and the law's range."""
        points = [self._points(each) for each in solved.along]
        highest = [float(np.max(self.growth.k_max(each.applied, each.static))) for each in points]
        failure = self.limits.stops.failure
        by_type = [(f.placement.kind, k) for f, k in zip(solved.fronts, highest, strict=True)]
        ratio = max(float(failure.fracture_ratio(*each)) for each in by_type)
        is_critical = any(failure.is_fractured(*each) for each in by_type)
        departures = [
            words
            for each in points
            for words, where in self.growth.departures(each)
            if np.any(where)
        ]
        return GrowthState(cycles, solved, max(highest), ratio, is_critical, departures)

    def pace(self, solved: Intensity, change: Callable[[Floats], Floats] = np.positive) -> float:
        """Find the progress per cycle, with this change made to the K of each load."""
        sizes = self.growth.load.at_peak()

        def changed(each: FrontIntensity) -> FrontIntensity:
            def k(load: str, u: Floats) -> Floats:
                return change(sizes[load] * each.per_unit_load[load](u)) / sizes[load]

            ends = each.ends
            return FrontIntensity(
                each.front,
                {name: partial(k, name) for name in each.per_unit_load},
                ends and (lambda u: change(ends[0](u)), lambda u: change(ends[1](u))),
            )

        along = tuple(map(changed, solved.along))
        return pace(self.speeds(self._motion(solved), Intensity(along)))

    def _exponent(self, solved: Intensity) -> float:
        """Find the power of K that the rate goes by here."""
        now, raised = self.pace(solved), self.pace(solved, lambda k: 1.01 * k)
        return min(log(raised / now) / log(1.01), 20) if 0 < now < raised < np.inf else 0.0

    def is_arrested(self, solved: Intensity, is_slowing: bool) -> bool:
        """Tell whether every front is closed, or is slowing and all but at its threshold."""
        if is_slowing and not self.pace(solved, lambda k: k - _NEAR_THRESHOLD * np.abs(k)):
            return True
        return all(
            self.growth.is_shut(
                self._points(each, self._motion_of(each).leaders()),
                self._points(each).applied,
            )
            for each in solved.along
        )


def _before_folding(
    motion: JointMotion, start: Fronts, path: AdvancePath, progress: float
) -> float:
    """Shorten `progress` if a re-entrant bend of a front would close up before it."""
    least = [
        _TIGHTENING * min(f.least_radius, 0.1 * f.size)
        if f.placement.origins or steep_stretch(f, ALONG_FRONT).any()
        else 0.0
        for f in start
    ]
    if not any(least):
        return progress
    for _ in range(6):
        fronts = zip(motion.fronts(path.advances(progress)), least, strict=True)
        if all(f.least_radius > radius and not f.crosses_itself for f, radius in fronts):
            break
        progress *= 0.7
    return progress


def _shortened(margin: Callable[[float], float], progress: float) -> float:
    """Shorten `progress` if the margin runs out before it."""
    if margin(progress) > 0:
        return progress
    if margin(0) <= 0:  # respacing the markers has just taken up the last of it
        return 1e-9
    return float(brentq(margin, 0, progress, xtol=1e-14))
