#!/usr/bin/env python3
"""Runs the shared checker on the wall-less `foam` model, with the model's true sections as its regions.

    tools/check_bare.py ORIGINAL RESULT

Without walls the checker takes the old infill's convex hull for the region. It then cannot see infill in a
concavity, and judges the line along a concave edge as though it ran through the middle of the foam.
"""

import importlib
import sys
from typing import Any

from workshop import TOOLS

BED_CENTRE = 150
LAYER_HEIGHT = 0.2
LINE_WIDTH = 0.45


def main(original: str, result: str) -> int:
    sys.path.insert(0, str(TOOLS))
    gcheck, prints, shapely = map(importlib.import_module, ("gcheck", "prints", "shapely"))
    [model] = prints.solids("foam")
    left, front, _, right, back, _ = model.bounding_box()
    model = model.translate((BED_CENTRE - (left + right) / 2, BED_CENTRE - (front + back) / 2, 0))
    hull_regions = gcheck.regions

    def true_regions(moves: Any, z: float, width: float) -> tuple[list[Any], list[Any]]:
        section = shapely.Polygon()
        for ring in model.slice(z - LAYER_HEIGHT / 2).to_polygons():
            section ^= shapely.Polygon(ring).buffer(0)
        return hull_regions(moves, z, width)[0], [section.buffer(width)]

    vars(gcheck)["regions"] = true_regions
    measures = gcheck.check(original, result, width=LINE_WIDTH)
    failures = gcheck.failures(measures)
    for name, value in measures.items():
        print(name, value, "FAIL" if name in failures else "")
    return bool(failures)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], sys.argv[2]))
