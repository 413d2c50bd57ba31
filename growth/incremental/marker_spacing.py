"""Markers for a re-entrant front: one with tight, hollow stretches, as a transition leaves.

A steep through front has them too, where its leading part leaves the rest behind.
"""

from collections.abc import Sequence
from math import ceil, cos, pi, tan

import numpy as np
from scipy.ndimage import gaussian_filter1d

from crackfront.core.arrays import Bools, Floats, dot, limit_slope, norm, running_integral, unit
from crackfront.core.curves import spline_through
from crackfront.model.geometry.front import Front, right_of
from crackfront.model.geometry.section import Wall
from crackfront.model.intensity import SURFACE_LAYER

WEDGE_ANGLE, WEDGE_DEPTH = pi / 4, 0.1
"""The sharpest wedge of material at a wall, and the depth in crack sizes where that limit fades."""

_TURN = 1.6
"""The most that the front turns between markers, over what a circle does."""
_CLOSEST = 1 / 12
"""The least spacing, as a share of the usual one."""
_FADING = 1.5
_SLOPE = 0.25
"""The greatest change of the spacing per length along the front."""
_STEEP = pi / 4
"""The angle between a through front's normal and its axis beyond which it is steep."""
_LEAN, _LEAN_MARKERS = 0.2, 2.0
"""A steep front's advance across its axis over that along it, and the markers that smooth it."""


def steep_stretch(front: Front, u: Floats) -> Bools:
    """Tell where a through or long front runs far aslant of its walls, away from its ends."""
    if (axis := front.placement.straight_axis) is None:
        return np.zeros(len(u), bool)
    along_axis = front.flat_direction(front.at(u), front.normal(u))[:, axis]
    return np.asarray((np.abs(along_axis) < cos(_STEEP)) & (np.abs(u - 0.5) <= 0.4))


def stays_steep(front: Front, u: Floats, rates: Floats) -> bool:
    """Tell whether a steep stretch grows too slowly to straighten, as it does in bending."""
    if not (steep := steep_stretch(front, u)).any():
        return False
    reach = np.abs(front.flat(front.at(u)) - front.placement.root)[:, front.placement.straight_axis]
    return bool(np.median(rates[steep]) < cos(_STEEP) * rates[reach.argmax()])


def leaning_directions(normals: Floats, axis: Floats) -> Floats:
    """Lean a steep front's markers from its `axis` towards their normals.

    On a stretch that runs with the axis, a marker must slide far along it to advance at all, so the
    least ripple changes its speed and grows. A full lean would be far from how such a front grows,
    and long steps would then damp its leading end as if that were a ripple.
    """
    smooth = gaussian_filter1d(normals, _LEAN_MARKERS, axis=0, mode="nearest")
    return np.asarray(unit(smooth) * np.where(axis, 1, _LEAN))


def graded_spacing(
    front: Front, places: Floats, steps: Floats, intervals: int, per_quarter: int
) -> tuple[Floats, int]:
    """Grade the markers so that they are closest where the front bends.

    Return a measure along the front in which they are evenly spaced, and the number of intervals.
    `places` is the usual measure at close samples, and `steps` are the chords between those.
    """
    usual = places[-1] / intervals
    turns = np.abs(np.diff(_angles(steps))) / (places[2:] - places[:-2]) * 2
    turning = gaussian_filter1d(np.pad(turns, 1, "edge"), 3, mode="nearest")
    # K is blind to what is smaller than the surface layer, so such detail is made to fade.
    u = np.linspace(0, 1, len(places))
    layer = SURFACE_LAYER * front.size * np.gradient(places, front.arc(u))
    fading = _FADING * np.gradient(places, u) / (len(front.points) - 1)
    closest = np.maximum(np.minimum(layer, fading), _CLOSEST * usual)
    spacing = np.clip(_TURN * pi / 2 / per_quarter / (turning + 1e-300), closest, usual)
    spacing = limit_slope(spacing, places, _SLOPE, float(places[-1]) if front.closed else None)
    counts = running_integral(1 / spacing, places)
    return counts, 2 * ceil(counts[-1] / 2 - 0.01)


def non_crossing_directions(directions: Floats, at_ends: Sequence[Floats]) -> Floats:
    """Find the nearest directions along which no markers meet, and none leaves by an end's wall.

    Round a crack they only ever turn to the left, so in a re-entrant corner they run along its
    middle.
    """
    angles, laps = _angles(directions), (0,) if at_ends else (-1, 0, 1)
    row = np.concatenate([angles + 2 * pi * lap for lap in laps])
    rising = (np.maximum.accumulate(row) + np.minimum.accumulate(row[::-1])[::-1]) / 2
    rising = np.split(rising, len(laps))[len(laps) // 2]
    if at_ends:
        walls = np.array([np.arctan2(y, x) for x, y in at_ends])
        rising = np.clip(rising, *walls + 2 * pi * np.round((angles[[0, -1]] - walls) / (2 * pi)))
    return np.stack([np.cos(rising), np.sin(rising)], axis=-1)


def with_limited_end_angles(points: Floats, wall: Wall, sense: float, size: float) -> Floats:
    """Advance a front's end until it leaves no sharp wedge of material at the wall.

    The first of the markers is on the wall. `sense` is 1 if the end grows the way that the wall
    runs, and -1 if against it.
    """
    points, depths = points.copy(), wall.distance(points) / (WEDGE_DEPTH * size)
    for outer in reversed(range(min(int(np.argmax(depths >= 1)), len(points) // 2))):
        [ahead] = sense * wall.nearest(points[[outer]])[1]
        rise = max(depths[outer + 1] - depths[outer], 0) * WEDGE_DEPTH * size
        lag = (points[outer + 1] - points[outer]) @ ahead
        points[outer] += max(0, lag - rise / tan(WEDGE_ANGLE) / (1 - depths[outer])) * ahead

    # The spline may leave the wall at less than the angle of its first chord.
    weights = spline_through(np.eye(len(points)), closed=False)(0.0, 1)
    tangent, [along] = weights @ points, wall.nearest(points[:1])[1]
    lag = sense * tangent @ along - abs(tangent @ right_of(along)) / tan(WEDGE_ANGLE)
    points[0] -= sense * max(lag, 0) / weights[0] * along
    points[0] = wall.nearest(points[:1])[0][0]
    return points


def slant_response(points: Floats, directions: Floats, closed: bool) -> Floats:
    """Find how the log of each marker's speed changes with each advance, as the front tilts.

    A marker that moves aslant of the normal sees the shape slide past, so the differences are
    taken upstream.
    """
    count, response = len(points), np.zeros((len(points), len(points)))
    for shift in (1, -1):
        rows = np.arange(count)
        if not closed:
            rows = rows[:-1] if shift > 0 else rows[1:]
        others = (rows + shift) % count
        chords = points[others] - points[rows]
        slant = np.maximum(dot(directions[rows], chords), 0) / dot(chords, chords)
        response[rows, others] += slant
        response[rows, rows] -= slant
    return response


def _angles(vectors: Floats) -> Floats:
    return np.unwrap(np.arctan2(vectors[:, 1], vectors[:, 0]))


def hollow_curvatures(points: Floats) -> Floats:
    """Return the curvature at each marker of a ring, which is positive where it is re-entrant."""
    before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
    turns = np.arctan2(dot(right_of(before), after), dot(before, after))
    return np.asarray(2 * turns / (norm(before) + norm(after)))


def without_cusps(points: Floats, most: Floats) -> Floats:
    """Advance the markers of re-entrant stretches, until none has over its `most` curvature."""
    for _ in range(200):
        excess = np.maximum(hollow_curvatures(points) - most, 0)
        if (excess < 0.02 * most).all():
            break
        before, after = np.roll(points, 1, axis=0), np.roll(points, -1, axis=0)
        rise = 0.3 * excess * norm(points - before) * norm(after - points)
        points = points + rise[:, None] * right_of(unit(after - before))
    return points
