"""Choosing one instance. A landscape comes with sliders for its size and coupling."""

from collections.abc import Callable, Collection

from imfea.problems.landscape.families import FAMILIES
from imfea.problems.landscape.names import named, nearest
from imfea.ui.widgets import shelf
from imfea.ui.widgets.binding import bound

SIZES = (2, 3, 4, 6, 8, 12, 18, 24, 30, 40, 48, 60, 80, 100, 120, 200)


def _landscape_sliders(
    name: str, on_change: Callable[[str], None], prefix: str, sizes: Collection[int]
) -> None:
    landscape = named(name)
    kind, size, coupling = landscape.family, landscape.size, landscape.coupling
    family = FAMILIES[kind]
    bound(
        "select_slider",
        "Size",
        f"{prefix}size",
        size,
        lambda chosen: on_change(nearest(kind, chosen, coupling)),
        options=sorted({*sizes, size}),
        help="The number of variables. Two reals are drawn as a map.",
    )
    if len(couplings := family.couplings(size)) > 1:
        bound(
            "select_slider",
            "Coupling",
            f"{prefix}coupling",
            coupling,
            lambda chosen: on_change(nearest(kind, size, chosen)),
            options=couplings,
            help=family.coupling_is,
        )


def instance_picker(
    name: str,
    on_change: Callable[[str], None],
    labels: dict[str, str],
    help: str,
    prefix: str = "",
    sizes: Collection[int] = SIZES,
    *,
    locked: bool = False,
) -> None:
    bound(
        "selectbox",
        "Instance",
        f"{prefix}instance",
        name,
        on_change,
        options=list(labels if name in labels else {name: name} | labels),
        format_func=lambda option: labels.get(option, option),
        help=help,
        disabled=locked,
    )
    if shelf.is_landscape(name) and not locked:
        _landscape_sliders(name, on_change, prefix, sizes)
