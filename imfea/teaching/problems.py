"""A lesson's problem in words, as a name such as rastrigin-30-k3 tells a student nothing."""

from imfea.problems.kinds import AnyInstance
from imfea.problems.landscape.landscape import Landscape

# Families whose variables do not come in separate groups.
_CHAINS = {
    "nk": ", each coupled to the next {coupling}",
    "rosenbrock": ", each coupled to the next",
    "lolz": " in a chain of blocks of {coupling}",
    "peaks": ", all coupled",
}


def in_words(instance: AnyInstance) -> str:
    if not isinstance(instance, Landscape):
        return instance.name
    noun = "bits" if instance.bits else "variables"
    if instance.family in _CHAINS and instance.coupling:
        noun += _CHAINS[instance.family].format(coupling=instance.coupling)
    elif instance.coupling > 1:
        noun += f" coupled in groups of {instance.coupling}"
    else:
        noun = f"independent {noun}"
    return f"{instance.size:,} {noun} ({instance.name})"
