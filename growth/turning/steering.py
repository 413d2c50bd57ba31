"""The steering of fronts: the ribbon that each step follows, and its correction.

A ribbon leaves its front at the criterion's kink angle, and bends as the last one did. The kink
angle that is left on the trial front then corrects its bend. To first order K_II depends only on
the tip's own slope (Cotterell and Rice, Int. J. Fract. 16 (1980) 155-169), so one correction sets
that slope, and the path is the trapezoidal rule through the slopes: of second order, with no
zigzag.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import pi, sqrt

import numpy as np

from crackfront.core.arrays import Floats
from crackfront.core.curves import smoothed, spline_through, wavenumbers
from crackfront.growth.laws.constant_amplitude import CyclicGrowth, points_along
from crackfront.growth.turning.edges import side_step
from crackfront.growth.turning.extension import Extension, on_faces, space_of
from crackfront.growth.turning.mirroring import symmetrised
from crackfront.growth.turning.ribbon import Ribbon
from crackfront.model.geometry.body import Mirror
from crackfront.model.geometry.crack_surface import each_crack, in_plane
from crackfront.model.geometry.frame import Frame
from crackfront.model.geometry.front import FINEST, Front, Fronts
from crackfront.model.geometry.section import Section
from crackfront.model.geometry.skin import Skin, Skins
from crackfront.model.intensity import FrontIntensity, Intensity

STAYS_FLAT = np.radians(0.4)
"""The kink angle below which a flat crack stays flat. The mesh alone gives about half as much."""
SHARP = np.radians(8)
"""The kink angle above which a step is short and straight."""
_SHARP_GROWTH, _MOST_TURN = 0.32, 1.4
"""The relative growth in such a step, and the radians of turn in another, over the longest step."""
_RIPPLE = 0.8
"""The kink angle with which a ripple out of the plane turns back, over its height and wavenumber.

It is of the order of one. A guess serves, as it only damps what the next correction restores.
"""
_SMOOTHING = 0.08
"""The length over which kink angles are smoothed, in crack sizes."""
_FACETS, _LEAST_TRUST = 0.45, 1e-3
"""The share of K_III from which that length grows, and the weight at which it is 5.6 times as long.

Above a share of K_III, ripples of a front grow: Leblond, Karma and Lazarus, J. Mech. Phys. Solids
(2011).
"""
_SAMPLES = 96


@dataclass(frozen=True, eq=False)
class Steering:
    """What a run needs to put its fronts in space, and to turn them if its path is curved."""

    skins: Skins
    section: Section
    mirrors: tuple[Mirror, ...]
    """The symmetry planes of the body, its loads and its first cracks."""

    def leaves_plane(self, solved: Intensity, growth: CyclicGrowth) -> bool:
        """Tell whether these fronts are out of the first crack's plane, or turning out of it."""
        return bool(solved.fronts[0].space) or self._pulls(solved, growth)[-1] > STAYS_FLAT

    def _pulls(
        self, solved: Intensity, growth: CyclicGrowth
    ) -> tuple[list["_Pull"], list[Floats], list[Floats], float]:
        """Return each front's pull, its shares of the top speed, its kinks, and the sharpest."""
        pulls = [_Pull(each, growth, self.section) for each in solved.along]
        fastest = max(1e-300, *(pull.speeds.max() for pull in pulls))
        shares = [pull.speeds / fastest for pull in pulls]
        kinks = [pull.kinks(share) for pull, share in zip(pulls, shares, strict=True)]
        sharpest = max(np.abs(k * np.sqrt(s)).max() for k, s in zip(kinks, shares, strict=True))
        return pulls, shares, kinks, float(sharpest)

    def course(
        self, solved: Intensity, growth: CyclicGrowth, progress: float, longest: float
    ) -> "Course":
        """Plan a step of about this `progress`."""
        pulls, shares, kinks, sharpest = self._pulls(solved, growth)
        is_sharp, fronts = bool(sharpest > SHARP), self._in_space(solved.fronts)
        most, ribbons = _SHARP_GROWTH * longest if is_sharp else np.inf, []
        for front, pull, share, kink in zip(fronts, pulls, shares, kinks, strict=True):
            ribbon = Ribbon(front, kink, np.zeros(len(kink)))
            if not is_sharp:
                advances = min(progress, longest) * front.reach * share
                earlier = spline_through(space_of(front).bends, front.closed)(pull.u)
                bends = pull.damped(pull.damped(earlier, advances), advances) * _has_moved(share)
                ribbon = Ribbon(front, pull.damped(kink, advances), bends)
                turns = np.abs(bends * front.reach * share).max()
                most = min(most, _MOST_TURN * longest / max(turns, 1e-9))
            ribbons.append(ribbon)
        scales = [self._scale_of(front) for front in fronts]
        most = min(most, _room_between(ribbons, pulls, shares), 1.3 * longest * min(scales))
        bays = [pull.least_bay(share) for pull, share in zip(pulls, shares, strict=True)]
        ribbons = self._with_sections(ribbons)
        return Course(self, growth, ribbons, pulls, scales, bays, is_sharp, most)

    def _scale_of(self, front: Front) -> float:
        """Return the length over which a front's path may change, as a share of its reach.

        For a long crack across a wall, that is the distance to a hole or an edge beside its path.
        """
        if front.placement.straight_axis is None:
            return 1.0
        skin, (start, middle, stop) = (
            self.skin_round((front,)),
            front.points_at(np.linspace(0, 1, 3)),
        )
        gap = skin.distance_to_others(middle, skin.nearest(np.array([start, stop])).faces)
        return float(np.clip(gap / front.reach, 0.15, 1))

    def _in_space(self, fronts: Fronts) -> Fronts:
        if fronts[0].space:
            return fronts
        return flat_in_space(fronts, self.section, Frame(), self.skin_round(fronts))

    def skin_round(self, fronts: Fronts) -> Skin:
        return self.skins(np.vstack([front.outline_in_space for front in fronts]))

    def _with_sections(self, ribbons: Sequence[Ribbon]) -> list[Ribbon]:
        """Give each ribbon's front the section that the ribbons of its crack cut."""
        sections = {n: each.section(self.skins) for n, each in _by_crack(ribbons).items()}

        def rebased(front: Front) -> Front:
            space = replace(space_of(front), section=sections[front.placement.crack])
            return replace(front, space=space)

        return [replace(ribbon, front=rebased(ribbon.front)) for ribbon in ribbons]

    def straight_on(self, before: Fronts, later: Fronts) -> Fronts:
        """Put the fronts that a rupture leaves in space, on the tangents of those before it."""
        return self.placed([Ribbon.straight_on(front) for front in before], later)

    def placed(self, ribbons: Sequence[Ribbon], later: Fronts) -> Fronts:
        """Put later fronts of the charts on these ribbons, ready to be solved."""
        before, extensions = tuple(ribbon.front for ribbon in ribbons), _by_crack(ribbons)
        skin = self.skin_round(before)
        later = tuple(extensions[front.placement.crack].placed(front, skin) for front in later)
        later = symmetrised(later, self.mirrors)
        swept = (extensions[own[0].placement.crack].swept_to(own) for own in each_crack(later))
        return tuple(front for own in swept for front in own)


@dataclass(frozen=True, eq=False)
class Course:
    """The ribbons that the fronts follow in one step."""

    steering: Steering
    growth: CyclicGrowth
    ribbons: Sequence[Ribbon]
    pulls: Sequence["_Pull"]
    scales: Sequence[float]
    least_bays: Sequence[float]
    """The radius of the tightest re-entrant bend that each front may grow."""
    is_sharp: bool
    longest: float
    """The greatest relative growth that the step may have."""

    def starting(self, solved: Intensity) -> Intensity:
        """Return the step's first K, on fronts that have the sections of the ribbons."""
        pairs = zip(solved.along, self.ribbons, strict=True)
        return replace(solved, along=tuple(replace(k, front=each.front) for k, each in pairs))

    def sketched(self, later: Fronts) -> Fronts:
        pairs = zip(self.ribbons, later, strict=True)
        return tuple(Extension([ribbon]).sketched(front) for ribbon, front in pairs)

    def placed(self, later: Fronts) -> Fronts:
        return self.steering.placed(self.ribbons, later)

    def corrected(self, trial: Intensity) -> tuple["Course", float]:
        """Bend the ribbons by the kink angles on trial fronts.

        Also returns the farthest that this moves those fronts aside, as relative growth.
        """
        if self.is_sharp:
            return self, 0.0
        ribbons, gap = [], 0.0
        each = zip(self.ribbons, self.pulls, self.scales, trial.along, strict=True)
        for ribbon, pull, scale, solved in each:
            front, starts = ribbon.front, ribbon.front.at(pull.u)
            advances = solved.front.distance(starts)
            u = solved.front.nearest(starts + advances[:, None] * front.normal(pull.u))
            shares = advances / max(advances.max(), 1e-300)
            left = pull.smoothed(self.growth.kinks_along(solved, u), shares)
            turns = pull.damped(left, advances / 2)
            over = np.maximum(advances, FINEST * front.size)
            bends = pull.smoothed(turns / over, shares, is_gated=False)
            ribbons.append(replace(ribbon, bends=ribbon.bends + bends))
            gap = max(gap, float(np.abs(bends * advances**2).max() / 2 / front.reach / sqrt(scale)))
        return replace(self, ribbons=ribbons), gap


class _Pull:
    """The kink angles and the speeds at even steps of one solved front's parameter."""

    def __init__(self, solved: FrontIntensity, growth: CyclicGrowth, section: Section) -> None:
        front = solved.front
        count = _SAMPLES * (2 if front.closed or front.placement.origins else 1)
        self.u: Floats = np.linspace(0, 1, count + 1)[: -1 if front.closed else None]
        self._gaps = np.diff(front.in_space.arc(np.linspace(0, 1, count + 1)))
        self._closed, self._size = front.closed, front.size
        # Where mode III leads, a real front breaks into facets, and this one follows their mean.
        tearing = growth.tearing_along(solved, self.u)
        self._trust = np.maximum(np.exp(-((tearing / _FACETS) ** 4)), _LEAST_TRUST)
        self._angles = growth.kinks_along(solved, self.u)
        rates = growth.rate(points_along(solved, growth, self.u, section.end_walls(front)))
        self.speeds = np.asarray(rates) / front.reach

    def kinks(self, shares: Floats) -> Floats:
        return self.smoothed(self._angles, shares)

    def least_bay(self, shares: Floats) -> float:
        """Return the least radius of a bay: the shortest wave of kinks that the front follows.

        Under mode III a front would trail a ligament between two lobes, which a real crack tears
        through. On the flanks of such a bay the same shear acts across the front, as K_II, and the
        smoothed kinks could not steer that away from a tighter one.
        """
        trust = self._trust[_has_moved(shares) == 1].min(initial=1)
        return float(2 * pi * _SMOOTHING * self._size / trust**0.25)

    def smoothed(self, values: Floats, shares: Floats, is_gated: bool = True) -> Floats:
        """Smooth values along the front. They count by their share of the fastest speed."""
        values = values * _has_moved(shares) if is_gated else values
        weights = np.maximum(np.clip(3 * shares, 0.02, 1) * self._trust, _LEAST_TRUST)
        return smoothed(values, self._gaps, _SMOOTHING * self._size, weights)

    def damped(self, angles: Floats, advances: Floats) -> Floats:
        """Reduce each wave of the angles by the kink that it would itself cause over a step."""
        by_wave, root = wavenumbers(self._gaps, self._closed)
        response = _RIPPLE * by_wave * (root * advances) / root[:, None]
        return np.linalg.solve(np.eye(len(angles)) + response, angles)


def flat_in_space(fronts: Fronts, section: Section, plane: Frame, skin: Skin) -> Fronts:
    """Put flat cracks in space, each a little aside if its mouth is along an edge."""
    found, normal = list[Front](), plane.axes[2]
    for own in each_crack(fronts):
        shift = 0.0
        if not own[0].closed:
            ends = [front.triad(np.array([0.0, 1.0])) for front in own]
            behind = np.array([0, -0.2 * own[0].size])[:, None, None]
            near = np.vstack([(end.points + behind * end.ahead).reshape(-1, 3) for end in ends])
            mouth = plane.to_crack(skin.nearest(plane.to_body(near)).points) * [1, 1, 0]
            shift = side_step(plane.to_body(mouth), normal, skin, own[0].size)
        for front in in_plane(own, section, Frame(plane.origin + shift * normal, plane.axes)):
            space = on_faces(space_of(front), skin, front.size) if shift else front.space
            found.append(replace(front, space=space))
    return tuple(found)


def _has_moved(shares: Floats) -> Floats:
    """Fade from 1 to 0 where a front all but stands still, and its kink angle means nothing."""
    return np.asarray(np.clip(shares / 0.02, 0, 1))


def _by_crack(ribbons: Sequence[Ribbon]) -> dict[int, Extension]:
    numbers = [ribbon.front.placement.crack for ribbon in ribbons]
    pairs = list(zip(numbers, ribbons, strict=True))
    return {n: Extension([each for own, each in pairs if own == n]) for n in numbers}


def _room_between(
    ribbons: Sequence[Ribbon], pulls: Sequence[_Pull], shares: Sequence[Floats]
) -> float:
    """Return the relative growth with which no point of a front halves its gap to another crack."""
    room = np.inf
    for ribbon, pull, share in zip(ribbons, pulls, shares, strict=True):
        front = ribbon.front
        others = (e.front for e in ribbons if e.front.placement.crack != front.placement.crack)
        for surface in {space_of(other).surface for other in others}:
            least = surface.distance(front.points_at(pull.u)) / 2
            advances = least
            for _ in range(8):  # each move is too short to pass through that surface
                chart = front.at(pull.u) + advances[:, None] * front.normal(pull.u)
                advances = advances + np.maximum(surface.distance(ribbon.at(chart)) - least, 0)
                advances = np.minimum(advances, 2 * front.reach + least)
            room = min(room, float((advances / np.maximum(front.reach * share, 1e-300)).min()))
    return 0.8 * room
