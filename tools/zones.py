"""Plates with modifiers, sliced by a real slicer, and how closely crossfill follows them. For verify.py."""

import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

from manifold3d import Manifold

import gcheck
import modifiers
import moves
from prints import Settings, box

LINE_WIDTH_MM = 0.45
# A zone is measured this far inside its sides, and between its skins.
MARGIN_MM = 4
SKIN_MM = 0.8
LIMIT_POINTS = 3
# PrusaSlicer's name for each pattern, and the number of directions that Cura shares its density among.
PATTERNS = {"grid": ("grid", 2), "gyroid": ("gyroid", 1), "cubic": ("cubic", 3), "lines": ("rectilinear", 1)}


@dataclass
class Zone:
    percent: int
    left: float
    front: float
    side: float = 20

    def solid(self, height: float) -> Manifold:
        return box(self.side, self.side, height, (self.left, self.front, 0))

    def percent_laid(self, result: moves.Moves, height: float) -> float:
        margin = MARGIN_MM if self.percent else 1
        low = (self.left + margin, self.front + margin, SKIN_MM)
        high = (self.left + self.side - margin, self.front + self.side - margin, height - SKIN_MM)
        return modifiers.percent_in(result, low, high)


@dataclass
class Plate:
    slicer: str
    pattern: str
    height: float
    unmodified: Zone
    modifiers: tuple[Zone, ...]

    def slice(self, path: Path) -> None:
        prusa_pattern, directions = PATTERNS[self.pattern]
        solid, percent = box(70, 66, self.height, (100, 100, 0)), self.unmodified.percent
        if self.slicer == "prusa":
            volumes: list[modifiers.Volume] = [(solid, None)]
            volumes += [(zone.solid(self.height), {"fill_density": f"{zone.percent}%"}) for zone in self.modifiers]
            modifiers.prusa(path, [("plate", {}, volumes)], fill_pattern=prusa_pattern, fill_density=f"{percent}%")
            return

        def density(percent: int) -> Settings:
            distance = directions * LINE_WIDTH_MM * 100 / percent if percent else 0
            return {"infill_sparse_density": percent, "infill_line_distance": distance}

        centred = (-150, -150, 0)
        meshes: list[tuple[str, Manifold, Settings]] = [("plate", solid.translate(centred), {})]
        for zone in self.modifiers:
            settings = {**modifiers.INFILL_MESH, **density(zone.percent)}
            meshes.append((f"zone{zone.percent}", zone.solid(self.height).translate(centred), settings))
        modifiers.cura(path, meshes, infill_pattern=self.pattern, **density(percent))


THREE_MODIFIERS = (Zone(40, 108, 108), Zone(10, 141, 107), Zone(0, 109, 138))
PLATES = {
    f"{slicer}-{pattern}": Plate(slicer, pattern, 12, Zone(20, 142, 139), THREE_MODIFIERS)
    for pattern in PATTERNS
    for slicer in ("prusa", "cura")
} | {
    # The lines along these voids' sides measure as much as a very light zone.
    "prusa-lined-voids": Plate(
        "prusa", "cubic", 5, Zone(30, 120, 106), (Zone(0, 139.8, 137.2, 24), Zone(0, 106.7, 137.5, 22))
    ),
    # These zones are too faint to measure, and show only because their lines cross no others.
    "prusa-faint-cubic": Plate("prusa", "cubic", 5, Zone(20, 142, 139), (Zone(10, 107.6, 104.3, 24),)),
    "prusa-faint-lines": Plate(
        "prusa", "lines", 12, Zone(15, 142, 139), (Zone(10, 105.6, 106.8, 24), Zone(0, 106, 136.5), Zone(0, 140, 106.5))
    ),
    # All this zone's lines cross in its middle, so only their pitch shows that it is lighter.
    "cura-faint-zone": Plate("cura", "cubic", 5, Zone(15, 108, 108), (Zone(10, 140.8, 136.4),)),
}


def judge(name: str, binary: Path, folder: Path) -> tuple[list[str], str]:
    """Returns what is wrong, and the figures worth showing."""
    plate = PLATES[name]
    original, result, report = (folder / f"zones-{name}.{end}" for end in ("gcode", "out.gcode", "json"))
    if not original.exists():
        plate.slice(original)
    command: list[str | Path] = [binary, "--report", report, "-o", result, original]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode:
        return [run.stderr.strip()], ""
    zones, printed = (*plate.modifiers, plate.unmodified), moves.read(result)
    found = [percent for part in json.loads(report.read_text())["objects"] for percent in part["sliced_zones"]]
    drawn = sorted({zone.percent for zone in zones})
    is_found = len(found) == len(drawn) and all(abs(a - b) <= 1 for a, b in zip(found, drawn))
    faults = [] if is_found else [f"the zones found are {found}"]
    laid = [(zone.percent, zone.percent_laid(printed, plate.height)) for zone in zones]
    faults += [f"{was}% is {now}%" for was, now in laid if abs(now - was) > (LIMIT_POINTS if was else 0)]
    measures = gcheck.check(original, result, width=LINE_WIDTH_MM, layers=8)
    faults += [f"{measure} is {measures[measure]}" for measure in gcheck.failures(measures, strict=True)]
    return faults, ", ".join(f"{now}% for {was}%" for was, now in laid)
