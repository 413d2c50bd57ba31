"""The ways a front may move during one step.

A motion describes a moved front by a few numbers, its advances. Each is a relative growth: 0.1
everywhere makes an ellipse a tenth larger.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Protocol

import numpy as np
from scipy.linalg import block_diag

from crackfront.core.arrays import Floats, dot, norm, unit
from crackfront.core.curves import spline_through, wavenumbers
from crackfront.core.elementwise import Real
from crackfront.core.errors import AnalysisError
from crackfront.growth.incremental.marker_spacing import (
    graded_spacing,
    hollow_curvatures,
    leaning_directions,
    non_crossing_directions,
    slant_response,
    with_limited_end_angles,
    without_cusps,
)
from crackfront.growth.laws.constant_amplitude import CyclicGrowth, Points, points_along
from crackfront.growth.shape_rules import ShapeRule
from crackfront.model.geometry.frame import rolled, rolled_directions
from crackfront.model.geometry.front import Ellipse, Front, Fronts, right_of
from crackfront.model.geometry.section import Section
from crackfront.model.intensity import FrontIntensity, Intensity

if TYPE_CHECKING:
    from crackfront.growth.turning.steering import Course

ALONG_FRONT = np.linspace(0, 1, 361)
_SAMPLES_PER_MARKER = 4
_END_REACH = 0.5
"""The distance along the front over which an end's sliding is felt, in quarter turns."""
_LEAST_HEIGHT = 0.01
"""The least share of a marker's direction that counts as along the normal."""
_LEAST_CORNER = 0.05
"""The least radius, in crack sizes, of the corner between a steep stretch and a still one."""


class Motion(Protocol):
    """The way that one front moves during one step."""

    def front(self, advances: Floats, least_bay: float = 0.0) -> Front:
        """Make the front that these advances lead to, with no bay of under this radius."""

    def probes(self, solved: FrontIntensity, growth: CyclicGrowth) -> tuple[Floats, Points]:
        """Choose the points that need a rate, on the starting front or one that `front` made."""

    def speeds(self, solved: FrontIntensity, rates: Floats) -> Floats:
        """Find the advances per cycle, for these rates at the probes."""

    def leaders(self) -> Floats:
        """Return the parameters of the points whose rates move the front."""

    def response(self, exponent: float) -> Floats:
        """Estimate how the log of each speed changes with each advance, for a rate K^exponent."""

    @property
    def count(self) -> int:
        """The number of its advances."""


class JointMotion:
    """The motions of all fronts of a body, with their advances in one row."""

    def __init__(self, motions: Sequence[Motion], course: "Course | None" = None) -> None:
        """Join the motions. A `course` takes them from the cracks' charts into space."""
        self.motions, self.course = motions, course
        self._cuts = np.cumsum([motion.count for motion in motions])[:-1]

    def response(self, exponent: float) -> Floats:
        return np.asarray(block_diag(*(motion.response(exponent) for motion in self.motions)))

    def fronts(self, advances: Floats) -> Fronts:
        """Make the fronts that these advances lead to, to be measured but not solved."""
        bays = self.course.least_bays if self.course else [0.0] * len(self.motions)
        each = zip(self.motions, np.split(advances, self._cuts), bays, strict=True)
        fronts = tuple(motion.front(share, bay) for motion, share, bay in each)
        return self.course.sketched(fronts) if self.course else fronts

    def solvable(self, advances: Floats) -> Fronts:
        """Make those fronts whole, with any surface that they have swept."""
        fronts = self.fronts(advances)
        if any(front.crosses_itself for front in fronts):
            raise AnalysisError("A front crossed itself.")
        return self.course.placed(fronts) if self.course else fronts

    def steered_by(self, trial: Intensity) -> tuple["JointMotion", float]:
        """Correct the course by trial fronts, and say by what relative growth that moves them."""
        course, gap = self.course.corrected(trial) if self.course else (None, 0.0)
        return JointMotion(self.motions, course), gap

    def rates(self, solved: Intensity, growth: CyclicGrowth) -> list[Floats]:
        pairs = zip(self.motions, solved.along, strict=True)
        return [np.asarray(growth.rate(each.probes(along, growth)[1])) for each, along in pairs]

    def speeds(self, solved: Intensity, rates: Sequence[Floats]) -> Floats:
        each = zip(self.motions, solved.along, rates, strict=True)
        return np.concatenate([motion.speeds(along, own) for motion, along, own in each])


@dataclass(frozen=True)
class EllipticalFront:
    """A `Motion` that keeps an ellipse by a shape rule. It advances the c-tips and each a-tip."""

    start: Front
    ellipse: Ellipse
    rule: ShapeRule
    count = 3

    def front(self, advances: Floats, least_bay: float = 0.0) -> Front:
        old, placement, (sideways, down, up) = self.ellipse, self.start.placement, advances.tolist()
        a, y = old.a * (1 + (down + up) / 2), old.y + old.a * (down - up) / 2
        return replace(old, a=a, c=old.c * (1 + sideways), y=y).front(
            placement.kind, 0, placement.crack, placement.origins
        )

    def probes(self, solved: FrontIntensity, growth: CyclicGrowth) -> tuple[Floats, Points]:
        """Choose the rule's tips, and then their mirror images."""
        a, c, _ = solved.front.sizes

        def k(mirrored: bool, phi: Real) -> tuple[Real, Real]:
            u = self._parameter(np.atleast_1d(np.degrees(phi)), mirrored)
            applied, static = growth.k_along(solved, u)
            return applied.squeeze(), static.squeeze()

        sides, phi = (False, True), np.degrees(self.rule.angles)
        tips = [tip for side in sides for tip in self.rule.tips(partial(k, side), a, c)]
        u = np.concatenate([self._parameter(phi, side) for side in sides])
        return u, growth.warmed(Points(*np.array(tips, float).T), solved.front, u)

    def speeds(self, solved: FrontIntensity, rates: Floats) -> Floats:
        """Find the advances per cycle. Of two tips that move together, the faster leads."""
        a, c, _ = solved.front.sizes
        da, dc, shift = self.rule.velocities(a, c, rates.reshape(2, -1).max(axis=0).tolist())
        return np.array(
            [dc / self.ellipse.c, *((da + s * shift) / self.ellipse.a for s in (1, -1))]
        )

    def leaders(self) -> Floats:
        if self.rule.is_rms:
            return ALONG_FRONT
        phi = np.degrees(self.rule.leaders(self.rule.angles))
        return np.append(self._parameter(phi, False), self._parameter(phi, True))

    def _parameter(self, phi: Floats, mirrored: bool) -> Floats:
        kind = self.start.placement.kind
        if mirrored and kind != "corner":
            phi = -phi if kind == "bore" else 180 - phi
        return self.start.parameter_at_phi(phi if kind == "bore" else phi % 360)

    def response(self, exponent: float) -> Floats:
        return np.zeros((3, 3))


class FreeFront:
    """A `Motion` in which every point of the front moves along its normal at its own rate.

    The front is carried by markers. They are spaced and steered in the plane unrolled and stretched
    so that the crack is round: a slender crack's tip then keeps its markers, and can take steps
    longer than its radius. A marker's slip along the front does not change the shape.
    """

    def __init__(
        self, start: Front, section: Section, markers_per_quarter: int, leans: bool = False
    ) -> None:
        """Place the markers. Those of a through front that stays steep should be given `leans`."""
        self._start, self._walls = start, section.end_walls(start)
        self._is_re_entrant = leans or bool(start.placement.origins)
        stretch, axis = start.semi_axes, start.placement.straight_axis

        dense = np.linspace(0, 1, 1441)
        first = _first_marker(start)
        steps = np.diff(start.flat(start.at(first + dense)), axis=0)
        if axis is None:
            quarters = np.append(0, np.cumsum(norm(steps / stretch))) / (np.pi / 2)
        else:
            quarters = np.append(0, np.cumsum(norm(steps))) * 2 / norm(steps).sum()
        intervals = markers_per_quarter * max(1, round(quarters[-1]))
        reach = min(_END_REACH / quarters[-1], 0.5)
        if self._is_re_entrant:
            scaled = steps / (stretch if axis is None else 1)
            quarters, intervals = graded_spacing(
                start, quarters, scaled, intervals, markers_per_quarter
            )

        def start_parameter(v: Floats) -> Floats:
            u: Floats = first + np.interp(v * quarters[-1], quarters, dense)
            return u % 1 if start.closed else u

        markers = np.linspace(0, 1, intervals + 1)[: -1 if start.closed else None]
        u = start_parameter(markers)
        self.count = len(u)
        self._points = start.flat(start.at(u))
        self._normals = right_of(start.flat_direction(start.at(u), start.tangent(u)))
        directions = unit(self._normals * stretch)
        if axis is not None:
            stretch = np.full(2, stretch[axis])
            directions = np.tile(np.sign(directions.mean(axis=0)) * np.eye(2)[axis], (len(u), 1))
        if leans:
            directions = leaning_directions(self._normals, directions)
        slides = []
        for end, wall in zip((0, -1), self._walls, strict=False):
            foot, along = wall.nearest(start.points[[end]])
            along = unit(start.flat_direction(foot, along) / stretch)[0]
            slides.append(along * np.sign(along @ (self._normals[end] * stretch)))
        if start.placement.origins and axis is None:
            directions = non_crossing_directions(directions, slides)
        self._fades = np.clip(1 - np.abs(markers - np.array([[0], [1]])) / reach, 0, 1) ** 2
        for end, slide, fade in zip((0, -1), slides, self._fades, strict=False):
            directions += fade[:, None] * (slide - directions[end])
        self._directions = directions * stretch

        self._is_inner = start.closed | (
            np.minimum(start.arc(u), start.length - start.arc(u)) > 0.2 * start.size
        )
        self._least_bay = _LEAST_CORNER * start.size if leans else 0.0
        self._allowed_hollow = 0.0
        if start.placement.origins:  # a rupture leaves tight bays, which open up by themselves
            given = hollow_curvatures(start.at(u))[self._is_inner]
            self._allowed_hollow = 1.5 * given.max(initial=0)

        count = _SAMPLES_PER_MARKER * intervals
        self._samples = (np.arange(count) + 0.5) / count
        self._start_samples = start_parameter(self._samples)
        spread = spline_through(np.eye(len(markers)), start.closed)(self._samples)
        self._sample_directions = spread @ self._directions
        self._least_squares = np.linalg.pinv(spread)

    def front(self, advances: Floats, least_bay: float = 0.0) -> Front:
        placement = self._start.placement
        points = rolled(self._points + advances[:, None] * self._directions, placement.bend)
        if least_bay := max(least_bay, self._least_bay):
            most = max(1 / least_bay, self._allowed_hollow)
            points = without_cusps(points, np.where(self._is_inner, most, np.inf))
        for end, wall, fade in zip((0, -1), self._walls, self._fades, strict=False):
            points += fade[:, None] * (wall.nearest(points[[end]])[0] - points[end])
        if placement.origins or placement.straight_axis is not None:
            # The crack is on the left, so its start grows along its wall and its end against it.
            for way, wall in zip((1, -1), self._walls, strict=False):
                points = with_limited_end_angles(points[::way], wall, way, self._start.size)[::way]
        return Front(points, placement)

    def _samples_on(self, front: Front) -> Floats:
        return self._start_samples if front is self._start else self._samples

    def probes(self, solved: FrontIntensity, growth: CyclicGrowth) -> tuple[Floats, Points]:
        u = self._samples_on(solved.front)
        return u, points_along(solved, growth, u, self._walls)

    def speeds(self, solved: FrontIntensity, rates: Floats) -> Floats:
        front, u = solved.front, self._samples_on(solved.front)
        flat = self._start.flat(front.at(u))
        directions = rolled_directions(flat, self._sample_directions, front.placement.bend)
        heights = np.maximum(dot(directions, front.normal(u)), _LEAST_HEIGHT * norm(directions))
        speeds = rates / heights
        fitted = np.maximum(self._least_squares @ speeds, 0)
        # The fit rings beside a closed stretch, which must not creep forward.
        nearest = np.abs(self._least_squares).argmax(axis=1)
        return np.where(np.convolve(speeds, np.ones(5), "same")[nearest] > 0, fitted, 0.0)

    def leaders(self) -> Floats:
        return ALONG_FRONT

    def response(self, exponent: float) -> Floats:
        response = exponent * self._ripple_response()
        if self._is_re_entrant:
            response += slant_response(self._points, self._directions, self._start.closed)
        return response

    def _ripple_response(self) -> Floats:
        """Find how log K answers to each marker's advance.

        A ripple of wavenumber k changes log K by -|k|/2 times its height: Rice, J. Appl. Mech. 52
        (1985) 571-579. That is exact for a straight front in an infinite body.
        """
        points, closed = rolled(self._points, self._start.placement.bend), self._start.closed
        gaps = norm(np.roll(points, -1, axis=0) - points)[: None if closed else -1]
        by_wave, root_share = wavenumbers(gaps, closed)
        heights = dot(self._directions, self._normals)
        return np.asarray(-(heights / root_share)[:, None] * by_wave * root_share / 2)


def _first_marker(front: Front) -> float:
    """Place the first marker. A closed front's is on its axis of symmetry, so growth keeps that."""
    if front.closed:
        centre = (front.outline.max(axis=0) + front.outline.min(axis=0)) / 2
        for axis in (1, 0):
            if (arc := front.mirror_arc(axis, centre[axis])) is not None:
                return float(front.parameter(np.array([arc]))[0])
    return 0.0
