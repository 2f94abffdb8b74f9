"""What every load has, and what a distributed one must say: what it does at points in space."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

from elements.sections.section import Mass, Rise
from fem.model.materials import Material
from fem.model.parts import Part
from fem.model.values.readers import Along, Around, ByHeight, Name, Names, Series, Variation
from meshes.arrays import Floats

DEFAULT_CASE = "default"


class Matter(Protocol):
    """What lies at some points: a wall, per area, or a ring or a beam, per length."""

    def mass(self) -> Mass: ...

    def weight(self, gravity: float | None) -> Floats: ...


class Points(NamedTuple):
    """Vectors are along x, y and z, on their last axis."""

    position: Floats
    normal: Floats  # out of the outer face
    matter: Matter
    axis: Floats | None = None  # its projection on the wall is the direction s; rings and beams have none


class Effect(NamedTuple):
    """What a load does at some points. Each array broadcasts against them; what it does not do is None."""

    traction: Floats | None = None  # a force that keeps its direction; per area of a wall, or per length of a bar
    pressure: Floats | None = None  # along the normal
    pressure_gradient: Floats | None = None  # how that changes if the point moves
    rise: Rise | None = None  # of the temperature


@dataclass(frozen=True, kw_only=True)
class Load(Part):
    type: ClassVar[str]  # as a model file names it
    case: Name = DEFAULT_CASE

    def refusal(self, kind: str) -> str | None:
        """Why a model of this kind cannot take it."""
        return None

    def lacking(self, material: Material, standard_gravity: float | None) -> str | None:
        """The key that it needs and that the material does not give."""
        return None


@dataclass(frozen=True, kw_only=True)
class Spread(Load):
    """A load that may vary around a revolution, by a series or a table, or `along` a prism."""

    cos: Series | None = None
    sin: Series | None = None
    around: Around | None = None
    along: Along | None = None


@dataclass(frozen=True, kw_only=True)
class OnWalls(Load):
    """A load `on` some shells, or on all. It may vary `by_height`, and on one shell `vary` along the profile."""

    on: Names | None = None
    vary: Variation | None = None
    by_height: ByHeight | None = None


@dataclass(frozen=True, kw_only=True)
class Distributed(OnWalls, Spread, ABC):
    """`vary`, `by_height`, `cos`, `sin`, `around` and `along` are factors that the engines put on its `effect`."""

    acts_on_bars: ClassVar[bool] = False  # whether rings and beams take it too, unless `on` or `vary` is given

    def __init_subclass__(cls) -> None:
        """A subclass with an effect of its own does not inherit the promise to be `symmetric`."""
        if "effect" in vars(cls) and "symmetric" not in vars(cls):
            cls.symmetric = Distributed.symmetric  # type: ignore[method-assign]

    @property
    def symmetric(self) -> bool:
        """Whether it is known to be the same in every plane of a profile, and to act in it. Else it is probed."""
        return False

    @abstractmethod
    def effect(self, points: Points) -> Effect:
        """If its pressure `follows`, it is asked again wherever the wall has moved to."""

    @property
    def follows(self) -> bool:
        """Whether its pressure turns and stretches with the wall."""
        return False

    def breaks(self, points: Points) -> Floats | None:
        """A smooth function that changes its sign where the load has a kink or a step. Meshes are cut there."""
        return None
