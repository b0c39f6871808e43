"""What imfea raises and warns of when its input is at fault."""


class InputError(ValueError):
    """A file, setting or name that cannot be used. The message gives the cause and the place."""


class KernelsCannot(InputError):
    """Kernels turned out unable to evaluate a problem. A new run will evaluate it in batches."""


class InputWarning(UserWarning):
    """Something about a file was assumed, or part of it left out."""


def quoted(value: object) -> str:
    """Users' text for a message: on one line, and short enough to read."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")
