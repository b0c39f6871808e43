"""Landscapes by name: family-N, or family-N-kK."""

import re

import numpy as np

from imfea.base import limits
from imfea.base.errors import InputError
from imfea.problems.landscape.families import FAMILIES
from imfea.problems.landscape.landscape import Landscape

FEATURED = (
    *("trap-60-k4", "rastrigin-30", "rastrigin-30-k3", "rastrigin-2", "schwefel-30", "schwefel-2"),
    *("sphere-30", "rosenbrock-30", "nk-60-k2", "lolz-96-k16", "peaks-2", "onemax-100"),
)
_NAME = re.compile(rf"({'|'.join(FAMILIES)})(?:-([0-9]{{1,18}})(?:-k([0-9]{{1,18}}))?)?", re.I)


def is_landscape_name(name: str) -> bool:
    """By its form. It may still be impossible."""
    return bool(_NAME.fullmatch(name))


def name_of(family: str, variables: int, coupling: int) -> str:
    return f"{family}-{variables}" + f"-k{coupling}" * (coupling != FAMILIES[family].unwritten)


def named(name: str) -> Landscape:
    if not (parts := _NAME.fullmatch(name)):
        raise InputError(f"{name} is not the name of a landscape, such as {FEATURED[0]}")
    kind = parts[1].lower()
    family = FAMILIES[kind]
    coupling = family.unwritten if parts[3] is None else int(parts[3])
    if parts[2] is None or coupling is None:
        raise InputError(f"{name} is incomplete: write it like {name_of(kind, *family.usual)}")
    variables = int(parts[2])
    limits.require_within(variables, limits.VARIABLES, f"variables in {name}")
    if variables < family.fewest:
        raise InputError(f"{name} is impossible: N must be at least {family.fewest}")
    span = (0.0, 1.0) if family.reach is None else (-family.reach, family.reach)
    bounds = np.tile(span, (variables, 1))
    return Landscape(name_of(kind, variables, coupling), kind, bounds, not family.reach, coupling)


def nearest(family: str, variables: int, coupling: int) -> str:
    """The name with this size whose coupling is possible and closest."""
    possible = FAMILIES[family].couplings(variables)
    return name_of(family, variables, min(possible, key=lambda k: (abs(k - coupling), -k)))
