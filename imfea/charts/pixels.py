"""Grids too fine for a mark per cell, as small images that take on the page's background."""

import base64
import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image


def image_url(
    strength: NDArray, colour_of_row: NDArray, colours: Sequence[str], levels: int
) -> str:
    """Each cell has its row's colour, as opaque as its `strength` (0 to 1), in so many levels."""
    levels = min(levels, 256 // len(colours))
    level = np.rint(np.clip(strength, 0, 1) * (levels - 1))
    image = Image.fromarray((level + levels * colour_of_row[:, None]).astype(np.uint8))
    image.putpalette(b"".join(bytes.fromhex(colour[1:]) * levels for colour in colours))
    opacities = bytes(np.linspace(12, 255, levels).astype(np.uint8)) * len(colours)
    image.save(content := io.BytesIO(), "PNG", transparency=opacities, compress_level=2)
    return "data:image/png;base64," + base64.b64encode(content.getvalue()).decode()
