"""Two-point growth of an ellipse in a section that is not flat."""

from dataclasses import replace

import numpy as np

from crackfront.core.arrays import Floats, dot
from crackfront.growth.crack_sizes import measure
from crackfront.growth.laws.constant_amplitude import CyclicGrowth, Points, points_along
from crackfront.model.geometry.front import Ellipse, Front, right_of
from crackfront.model.geometry.section import Section, Wall
from crackfront.model.intensity import FrontIntensity

_SPANS = {"surface": 180, "embedded": 360}


class CurvedWallEllipse:
    """A `Motion` that keeps an ellipse in a curved section. Its advances are of c and a.

    The ellipse keeps its centre, and is rolled with a round wall or cut off where it meets one.
    """

    count = 2

    def __init__(self, start: Front, section: Section) -> None:
        self._start, self._walls = start, section.end_walls(start)
        a, c, y = start.sizes
        first = np.degrees(
            np.arctan2(*((start.flat_outline[0] - start.placement.root) / (c, a))[::-1])
        )
        self._ellipse = start.ellipse or Ellipse(
            start.placement.x, y, a, c, _SPANS[start.placement.kind], 180 * round(first / 180)
        )
        tips = measure(start, section)
        self._tips = np.array([tips.c_tips[[0, -1]], tips.a_tips[[0, -1]]])

    def front(self, advances: Floats, least_bay: float = 0.0) -> Front:
        old, placement = self._ellipse, self._start.placement
        new = replace(old, c=old.c * (1 + advances[0]), a=old.a * (1 + advances[1]))
        if self._walls and not placement.bend:
            first, last = (_meeting(new, *each) for each in zip((0, 1), self._walls, strict=True))
            new = replace(new, start=new.start + first * new.span, span=(last - first) * new.span)
        return new.front(placement.kind, placement.bend, placement.crack)

    def probes(self, solved: FrontIntensity, growth: CyclicGrowth) -> tuple[Floats, Points]:
        return self.leaders(), points_along(solved, growth, self.leaders(), self._walls)

    def speeds(self, solved: FrontIntensity, rates: Floats) -> Floats:
        """Find the speeds that move the faster tip of each pair along its normal, at its rate."""
        front, pairs = solved.front, rates.reshape(2, 2)
        a, c, _ = front.sizes
        arms = front.flat(front.at(self._tips[[0, 1], pairs.argmax(axis=1)])) - front.placement.root
        normals = arms / (c * c, a * a)
        normals /= np.hypot(*normals.T)[:, None]
        relative = np.maximum(np.linalg.solve(arms * normals, pairs.max(axis=1)), 0)
        return np.asarray(relative * (c / self._ellipse.c, a / self._ellipse.a))

    def leaders(self) -> Floats:
        return self._tips.ravel()

    def response(self, exponent: float) -> Floats:
        return np.zeros((2, 2))


def _meeting(ellipse: Ellipse, u: float, wall: Wall) -> float:
    """Find the parameter near `u` at which the ellipse crosses the wall, by Newton's method."""
    for _ in range(20):
        point = ellipse(np.array([u]))
        foot, along = wall.nearest(point)
        across = right_of(along)
        step = float((dot(foot - point, across) / dot(ellipse(np.array([u]), 1), across))[0])
        u += min(max(step, -0.1), 0.1)
        if abs(step) < 1e-12:
            break
    return u
