"""Grids too fine for a mark per cell, as small images that take on the page's background."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image


def image_url(strength: NDArray, colour: NDArray, colours: Sequence[str], levels: int) -> str:
    """A cell has its own or its row's colour, as opaque as its `strength`, in so many levels."""
    levels = min(levels, 256 // len(colours))
    level = np.rint(np.clip(strength, 0, 1) * (levels - 1))
    image = Image.fromarray((level + levels * colour.reshape(len(level), -1)).astype(np.uint8))
    image.putpalette(b"".join(bytes.fromhex(one[1:]) * levels for one in colours))
    opacities = bytes(np.linspace(12, 255, levels).astype(np.uint8)) * len(colours)
    image.save(content := io.BytesIO(), "PNG", transparency=opacities, compress_level=2)
    return "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
