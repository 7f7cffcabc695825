"""Thinning rasters: time and memory beside pydelatin, and bytes beside LERC and Deflate.

It needs numpy, rasterio, pydelatin and imagecodecs, the corpus in TINPACK_CORPUS, and the command
from `cargo build --release`, or the one that TINPACK names.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

import imagecodecs
import numpy as np
import rasterio
from numpy.typing import NDArray
from pydelatin import Delatin
from rasterio.transform import Affine
from rasterio.windows import Window

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parent.parent / "target"))
TINPACK = os.environ.get("TINPACK", str(TARGET / "release" / "tinpack"))
SRTM = "more/N44W072.tif"
ERRORS: dict[str, list[float]] = {
    "terrain/startin_dem_01.tif": [1, 2, 5, 20],
    SRTM: [2, 5, 10, 30],
    "more/us_nga_egm96_15.tif": [0.1, 1],
}
BLOCK = 256

# A child's peak memory starts from its parent's, so the command gets a small parent.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


@dataclass
class Cost:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    disk_bytes: int


def corpus(name: str) -> Path:
    return Path(os.environ["TINPACK_CORPUS"]) / name


def disk_use(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            try:
                total += os.stat(os.path.join(parent, name)).st_size
            except FileNotFoundError:
                continue
    return total


def build(inputs: list[Path], blob: Path, *options: str) -> Cost:
    command = [TINPACK, "build", *map(str, inputs), "-o", str(blob), *options]
    start, disk = time.perf_counter(), 0
    child = subprocess.Popen(
        [sys.executable, "-S", "-c", LAUNCHER, *command], stdout=subprocess.PIPE
    )
    while True:
        try:
            output, _ = child.communicate(timeout=0.5)
            break
        except subprocess.TimeoutExpired:
            disk = max(disk, disk_use(blob.parent))
    seconds = time.perf_counter() - start
    if child.returncode != 0:
        sys.exit("the build failed")
    cpu_seconds, peak_mib = map(float, output.split())
    return Cost(seconds, cpu_seconds, peak_mib, disk)


def vertices(blob: Path) -> int:
    return int(json.loads(subprocess.check_output([TINPACK, "info", "--json", blob]))["vertices"])


def largest_error(blob: Path, raster: Path, window: Window | None = None) -> float:
    """Locates the middle of every cell, as GDAL reads them. A cell that is outside gives NaN."""
    with rasterio.open(raster) as file:
        heights = file.read(1, window=window, masked=True)
        transform = file.window_transform(window) if window else file.transform
    rows, columns = np.nonzero(~np.ma.getmaskarray(heights))
    xs, ys = transform * (columns + 0.5, rows + 0.5)
    table = "".join(f"{x!r},{y!r}\n" for x, y in zip(xs.tolist(), ys.tolist(), strict=True))
    located = subprocess.check_output(
        [TINPACK, "locate", blob, "-"], input="x,y\n" + table, text=True
    )
    found = np.array([float(line.rpartition(",")[2] or "nan") for line in located.splitlines()[1:]])
    return float(np.abs(found - heights.compressed()).max())


def mirrored(folder: Path, copies: int, one_file: bool) -> list[Path]:
    """Writes `copies` by `copies` of the tile, each the mirror image of its neighbours."""
    with rasterio.open(corpus(SRTM)) as file:
        heights, profile, transform = file.read(1), file.profile, file.transform
    side = len(heights) - 1
    profile.update(tiled=True, blockxsize=BLOCK, blockysize=BLOCK, compress="deflate", zlevel=1)
    places = [(row, column) for row in range(copies) for column in range(copies)]

    def copy(row: int, column: int) -> NDArray[np.int16]:
        return np.asarray(heights[:: -1 if row % 2 else 1, :: -1 if column % 2 else 1])

    if one_file:
        profile.update(width=copies * side + 1, height=copies * side + 1, bigtiff="if_safer")
        with rasterio.open(folder / "all.tif", "w", **profile) as file:
            for row, column in places:
                window = Window(column * side, row * side, side + 1, side + 1)
                file.write(copy(row, column), 1, window=window)
    for row, column in [] if one_file else places:
        profile.update(transform=transform * Affine.translation(column * side, row * side))
        with rasterio.open(folder / f"{row}_{column}.tif", "w", **profile) as file:
            file.write(copy(row, column), 1)
    return sorted(folder.glob("*.tif"))


def scale(cells: float, memory: str, error: float | None, one_file: bool) -> None:
    with rasterio.open(corpus(SRTM)) as file:
        heights = file.read(1).astype(np.float32)
    times = []
    for _ in range(3):
        start = time.process_time()
        Delatin(heights, max_error=10)
        times.append(time.process_time() - start)
    peer = 1e9 * min(times) / heights.size
    side = len(heights) - 1
    copies = max(round(cells**0.5 / side), 1)
    count = (copies * side + 1) ** 2
    TARGET.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=TARGET) as name:
        inputs, blob = mirrored(Path(name), copies, one_file), Path(name, "out", "a.tin")
        blob.parent.mkdir()
        thinning = [] if error is None else ["--max-error", str(error)]
        cost = build(inputs, blob, "--memory", memory, "--threads", "2", *thinning)
        # In one file, the window has a corner at which four copies meet.
        first = side - 300 if one_file and copies > 1 else 0
        worst = largest_error(blob, inputs[-1], Window(first, first, 600, 600))
        print(f"{count:,} cells in {len(inputs)} files, --memory {memory}", *thinning)
        print(f"  {cost.seconds:.1f} s, and {cost.cpu_seconds:.1f} s of CPU")
        each, disk = 1e9 * cost.seconds / count, cost.disk_bytes / count
        print(f"  {each:.0f} ns a cell, {each / peer:.2f} times pydelatin's {peer:.0f}")
        print(f"  peak {cost.peak_mib:.0f} MiB, temporary disk {disk:.1f} bytes a cell")
        print(f"  {vertices(blob):,} vertices, {blob.stat().st_size:,} bytes")
        print(f"  largest error in 360,000 cells: {worst:.4f}")
    if not worst <= (error or 0) + 1e-6:
        sys.exit("a cell is too far off")


def raster_bytes(heights: NDArray[np.float32], error: float) -> tuple[int, int]:
    """The bytes of LERC, and of Deflate in blocks, at the same largest error."""
    lerc, deflate = len(imagecodecs.lerc_encode(heights, level=error)), 0
    for row in range(0, heights.shape[0], BLOCK):
        for column in range(0, heights.shape[1], BLOCK):
            block = heights[row : row + BLOCK, column : column + BLOCK]
            steps = np.round(block / (2 * error)).astype(np.int16)
            deflate += len(zlib.compress(np.diff(steps, prepend=np.int16(0)).tobytes(), 9))
    return lerc, deflate


def sizes() -> None:
    print("| Raster | Error | LERC | Deflate | `balanced` | `small` | Vertices | Largest error |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        blob = Path(folder, "a.tin")
        for name, errors in ERRORS.items():
            with rasterio.open(corpus(name)) as file:
                heights = file.read(1)
            if heights.dtype == np.float64:
                heights = heights.astype(np.float32)
            for error in errors:
                counts = list(raster_bytes(heights, error))
                for profile in ["small", "balanced"]:
                    build([corpus(name)], blob, "--max-error", str(error), "--profile", profile)
                    counts.insert(2, blob.stat().st_size)
                cells = [f"{count:,}" for count in [*counts, vertices(blob)]]
                worst = largest_error(blob, corpus(name))
                print(f"| {Path(name).name}", error, *cells, f"{worst:.5g} |", sep=" | ")
                if not worst <= error + 1e-5:
                    sys.exit("a cell is too far off")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("sizes", help="bytes against the error")
    large = commands.add_parser("scale", help="mirrored copies of an SRTM tile")
    large.add_argument("cells", type=float, nargs="?", default=400e6)
    large.add_argument("--memory", default="256M")
    large.add_argument("--whole", action="store_true", help="keep every cell")
    large.add_argument("--one-file", action="store_true")
    arguments = parser.parse_args()
    if arguments.command == "sizes":
        sizes()
    else:
        scale(
            arguments.cells, arguments.memory, None if arguments.whole else 10, arguments.one_file
        )


if __name__ == "__main__":
    main()
