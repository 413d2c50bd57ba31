"""The K source, the front advance and the step size that `method` and `quality` stand for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, Protocol, get_args

from crackfront.analysis.setup.criteria import stops_of
from crackfront.analysis.setup.cycle import highest_temperature
from crackfront.analysis.setup.problem import Problem
from crackfront.analysis.setup.shape_choice import is_curved
from crackfront.core.errors import InputError
from crackfront.core.resources import refuse_small_address_space
from crackfront.growth.laws.constant_amplitude import CyclicGrowth
from crackfront.growth.limits import FrontLimits
from crackfront.growth.shape_rules import ShapeRule
from crackfront.growth.stops import Stops
from crackfront.handbook.solution import Solution
from crackfront.handbook.source import Handbook, chosen_handbook
from crackfront.model.geometry.body import CRACK_PLANE
from crackfront.model.geometry.front import Front, Fronts
from crackfront.model.intensity import Intensity, KSource
from crackfront.model.results import Method, Quality, Solver
from crackfront.model.tables.conditions import FrontControl
from crackfront.model.tables.loads import key_for
from crackfront.model.tables.presets import named_law

if TYPE_CHECKING:
    from crackfront.growth.incremental.life import IncrementalLife
    from crackfront.growth.spectrum.loop_setup import SpectrumGrowth
    from crackfront.growth.turning.steering import Steering
    from crackfront.handbook.k_table import KTableSource

_STEPS = {"draft": (0.35, 0.02), "default": (0.25, 0.01), "fine": (0.15, 0.004)}
"""The longest step and the tolerance of `StepControl`."""
_MARKERS_PER_QUARTER = {"draft": 8, "default": 12, "fine": 16}


class ReferenceSolution(Protocol):
    """A closed form, or a K table."""

    solution: Solution

    def solve(self, fronts: Fronts) -> Intensity: ...


@dataclass(frozen=True)
class Options:
    """The choices by which an analysis finds K. A choice that is not known raises `InputError`."""

    method: Method = "fem"
    quality: Quality = "default"
    symmetry: bool = True
    solver: Solver = "fast"
    tolerance: float | None = None

    def __post_init__(self) -> None:
        for name, choices in (("method", Method), ("quality", Quality), ("solver", Solver)):
            if (value := getattr(self, name)) not in get_args(choices):
                raise InputError(
                    f"{name} = {value!r} is not known. Use one of {get_args(choices)}."
                )
        if self.method == "handbook" and self.solver != "fast":
            raise InputError(
                f"--solver {self.solver} solves finite elements, and the handbook and K tables "
                "use none. Remove it, or use --method fem."
            )

        if (tolerance := self.tolerance) is None:
            return
        if isinstance(tolerance, bool) or not (
            isinstance(tolerance, Real) and 1e-4 <= tolerance < 0.2
        ):
            raise InputError(
                f"--tolerance {tolerance} is out of range. Give the relative error of K, from "
                "0.0001 to under 0.2: 0.005 is half a percent."
            )
        if self.method == "handbook":
            raise InputError(
                "--tolerance refines a mesh, and the handbook and K tables use none. Remove it, "
                "or use --method fem."
            )

    def as_fields(self) -> dict[str, Any]:
        """Return the keys that a result has for these options."""
        if self.method == "handbook":
            return {"method": self.method, "quality": None, "solver": None, "tolerance": None}
        return {key: getattr(self, key) for key in ("method", "quality", "solver", "tolerance")}

    def as_flags(self) -> dict[str, Any]:
        """Return the flags that a resumed run must repeat.

        The default solver is left out, as it is in the files of the first release.
        """
        if self.method == "handbook":
            return {}
        flags: dict[str, Any] = {"--quality": self.quality, "--symmetry": self.symmetry}
        if self.tolerance:
            flags["--tolerance"] = self.tolerance
        return flags if self.solver == "fast" else flags | {"--solver": self.solver}


def handbook(problem: Problem, fronts: Fronts | None = None) -> Handbook:
    """Choose the closed form for these fronts as if they were alone, or for all of the case's."""
    case, fronts = problem.inner, fronts or problem.fronts
    if case.contact:
        raise InputError(
            "[contact] needs finite elements, as the closed forms add up the K of each load. "
            "Use --method fem, or remove it."
        )
    if fronts[0].space:
        raise InputError(
            "No handbook solution covers a scan, or cracks in several planes. Use --method fem."
        )
    if found := chosen_handbook(case, problem.body, fronts):
        return found
    cracks = f'this "{case.cracks[fronts[0].placement.crack].type}" crack'
    if case.cracks[1:] and fronts == problem.fronts:
        cracks = "several cracks"
    raise InputError(
        f'No handbook solution covers {cracks} in body.type = "{case.body.type}" under '
        f"{' and '.join(dict.fromkeys(map(key_for, case.load.at_peak())))}. Use --method fem."
    )


def k_table(problem: Problem) -> KTableSource | None:
    """Return the case's K table as a K source, if it has one."""
    if not problem.case.k_table:
        return None
    if problem.fronts[0].space:
        raise InputError(
            "A K table does not suit a scan, or cracks in several planes. Remove handbook.file."
        )
    from crackfront.analysis.setup.k_tables import table_for  # SciPy loads on first use

    return table_for(problem)


def reference_solution(problem: Problem) -> ReferenceSolution | None:
    """Return the K that a result is shown beside: the case's K table, or else its closed form."""
    if problem.case.contact:
        return None
    return k_table(problem) or chosen_handbook(problem.inner, problem.body, problem.fronts)


def finite_elements(problem: Problem, options: Options, grows: bool = False) -> KSource:
    """Make the K source that meshes and solves the problem, and later fronts if it `grows`."""
    refuse_small_address_space()
    # These take a second to import, which the handbook method should not wait for.
    from crackfront.fem.elasticity import Elasticity
    from crackfront.fem.loaded_model import ContactCycle
    from crackfront.fem.source import FiniteElements
    from crackfront.meshes.settings import QUALITIES

    case = problem.inner
    material = Elasticity(case.material.E, case.material.nu)
    settings, loads = QUALITIES[options.quality], case.load.at_peak()
    source = FiniteElements(
        problem.body, material, loads, settings, options.symmetry, options.solver
    )
    source.static, source.states = (
        case.load.static(),
        problem.states if problem.is_by_point else None,
    )
    if case.contact:
        valley = loads if case.life_unit == "hours" else case.load.at_valley()
        source.contact = ContactCycle(case.contact.friction, (loads, valley))
    if options.tolerance:
        source.refine_to(options.tolerance, problem.fronts)
    if grows:
        source.grows_from, source.may_turn = problem.fronts, case.turns
    return source


def stepped_life(
    problem: Problem,
    source: KSource,
    rule: ShapeRule | None,
    quality: Quality,
    stops: Stops | None = None,
    within_table: Callable[[Fronts], float] | None = None,
) -> IncrementalLife:
    """Set up a life in steps. `within_table` is the growth that is left in a K table."""
    from crackfront.growth.incremental.curved_wall_ellipse import CurvedWallEllipse
    from crackfront.growth.incremental.front_advance import EllipticalFront, FreeFront, Motion
    from crackfront.growth.incremental.life import IncrementalLife
    from crackfront.growth.incremental.stepping import StepControl, Stepper

    case, section = problem.inner, problem.body.section

    def motion_from(front: Front, leans: bool) -> Motion:
        if rule and is_curved(problem):
            return CurvedWallEllipse(front, section)
        if rule and front.ellipse:
            return EllipticalFront(front, front.ellipse, rule.after(front.placement))
        return FreeFront(front, section, _MARKERS_PER_QUARTER[quality], leans)

    chosen, (longest, tolerance) = case.front or FrontControl(), _STEPS[quality]
    limits = FrontLimits(section, stops or stops_of(problem), chosen.last_ligament, within_table)
    # The gap that the tolerance limits goes as the step's square.
    control = StepControl(longest * chosen.step, tolerance * chosen.step**2)
    steering = _steering(problem)

    def stepper(is_through: bool) -> Stepper:
        if not (spectrum := spectrum_growth_of(problem, is_through)):
            growth = growth_of(problem, is_through)
            return Stepper(source, motion_from, growth, limits, control, steering=steering)
        from crackfront.growth.spectrum.incremental_step import SpectrumStepper

        parts = source, motion_from, spectrum.growth, limits, control, spectrum
        return SpectrumStepper(*parts, steering=steering)

    through = stepper(True) if case.through_law() else None
    return IncrementalLife(stepper(False), rule is not None, through)


def _steering(problem: Problem) -> Steering | None:
    """Set up the turning of the fronts, unless they must keep to the plane of the first crack."""
    body, case, fronts = problem.body, problem.inner, problem.fronts
    mirrors = body.shared_mirrors(case.load.at_peak())
    may_turn = case.growth and case.growth.path == "curved" and CRACK_PLANE not in mirrors
    if not (may_turn or fronts[0].space):
        return None
    from crackfront.growth.turning.steering import Steering
    from crackfront.meshes.body_skin import BodySkin
    from crackfront.meshes.symmetry import find_symmetry

    kept = find_symmetry(fronts, mirrors).mirrors
    return Steering(BodySkin.of(body, fronts).round, body.section, kept)


def spectrum_growth_of(problem: Problem, is_through: bool = False) -> SpectrumGrowth | None:
    """Set up growth under the spectrum. A constant amplitude has none, and needs no compiler."""
    if problem.load_sequence is None:
        return None
    from crackfront.growth.spectrum.loop_setup import SpectrumGrowth

    case = problem.inner
    return SpectrumGrowth(
        problem.load_sequence, growth_of(problem, is_through), case.interaction, case.material
    )


def growth_of(problem: Problem, is_through: bool = False) -> CyclicGrowth:
    """Set up the case's growth law under its load cycle, for a through crack or any other."""
    case = problem.inner
    assert case.growth
    named = named_law(case.material.name, case.growth)
    law = (case.through_law() if is_through else None) or case.growth
    warmth = partial(highest_temperature, problem) if law.at_temperature else None
    return CyclicGrowth(law, case.load, named, (case.front or FrontControl()).surface_layer, warmth)
