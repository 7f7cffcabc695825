import os
import signal
import threading
import time

import numpy as np
import pytest
from distributed import Client, LocalCluster

import tinpack
import tinpack.dask

SIDE = 90


@pytest.fixture
def client():
    """Two workers for each test, as one that a test kills may not come back."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def tiles(tmp_path_factory):
    """Three by three tiles of quads with holes, which make more than one chunk."""
    folder, rng = tmp_path_factory.mktemp("tiles"), np.random.default_rng(1)
    for number in range(9):
        y, x = np.divmod(np.arange((SIDE + 1) ** 2), SIDE + 1)
        first = np.flatnonzero((x < SIDE) & (y < SIDE) & (rng.random(x.size) > 0.01))
        x, y = x + SIDE * (number % 3), y + SIDE * (number // 3)
        quads = [4 + 0 * first, first, first + 1, first + SIDE + 2, first + SIDE + 1]
        with open(folder / f"{number}.off", "w") as file:
            file.write(f"OFF\n{x.size} {first.size} 0\n")
            np.savetxt(file, np.column_stack([x, y, x * y % 7]), "%d")
            np.savetxt(file, np.column_stack(quads), "%d")
    return sorted(folder.iterdir())


def test_a_killed_worker_changes_no_byte(client, tiles, tmp_path):
    alone = tinpack.build(tiles, tmp_path / "alone.tin", keep_ids=True)
    assert alone.faces > 2**17
    before, killed = client.run(os.getpid), []

    def kill_a_busy_worker():
        for stage in ("task.rank", "plan.done"):
            while not list(tmp_path.glob(f".shared.tin.work/{stage}*")):
                time.sleep(0.005)
            while not (busy := [name for name, keys in client.processing().items() if keys]):
                time.sleep(0.005)
            if busy[0] in before and before[busy[0]] not in killed:
                killed.append(before[busy[0]])
                os.kill(killed[-1], signal.SIGKILL)

    threading.Thread(target=kill_a_busy_worker, daemon=True).start()
    shared = tinpack.dask.build(tiles, tmp_path / "shared.tin", client, tasks=4, keep_ids=True)
    assert killed
    assert shared == alone
    assert (tmp_path / "shared.tin").read_bytes() == (tmp_path / "alone.tin").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["alone.tin", "shared.tin"]


def test_rasters_are_thinned_on_a_cluster_to_the_same_bytes(client, tmp_path):
    y, x = np.mgrid[:60, :400]
    grids = [tmp_path / f"{number}.asc" for number in range(3)]
    for number, grid in enumerate(grids):
        header = f"ncols 400\nnrows 60\nxllcorner {400 * number}\nyllcorner 0\ncellsize 1"
        heights = 50 * np.sin((x + 400 * number) / 40) * np.cos(y / 9)
        np.savetxt(grid, heights, "%d", header=header, comments="")
    alone = tinpack.build(grids, tmp_path / "alone.tin", max_error=2)
    assert tinpack.dask.build(grids, tmp_path / "shared.tin", client, max_error=2) == alone
    assert (tmp_path / "shared.tin").read_bytes() == (tmp_path / "alone.tin").read_bytes()


def test_a_bad_tile_is_named_and_nothing_is_left(client, tiles, tmp_path):
    bad = tmp_path / "bad.off"
    bad.write_text("OFF\n3 1 0\n0 0 0\n1 0 0\n0 x 0\n3 0 1 2\n")
    with pytest.raises(tinpack.Error, match=r"bad\.off, line 5"):
        tinpack.dask.build([tiles[0], bad], tmp_path / "out.tin", client)
    assert [path.name for path in tmp_path.iterdir()] == ["bad.off"]


def test_what_a_cluster_cannot_build_is_refused(client, tiles, tmp_path):
    with pytest.raises(tinpack.Error, match="one machine"):
        tinpack.dask.build(tiles, tmp_path / "out.tin", client, layout="optimal")
    with pytest.raises(FileNotFoundError, match=r"none\.off"):
        tinpack.dask.build([tiles[0], tmp_path / "none.off"], tmp_path / "out.tin", client)


@pytest.mark.parametrize("thinning", [{}, {"max_error": 0.05}])
def test_a_folder_of_points_survives_a_killed_worker(client, tmp_path, thinning):
    rng, survey = np.random.default_rng(2), tmp_path / "survey"
    survey.mkdir()
    for number in range(6):
        x, y = rng.uniform(0, 500, (2, 24_000)) + np.array([[500 * number], [0]])
        heights = 20 * np.sin(x / 90) * np.cos(y / 70)
        np.savetxt(survey / f"{number}.xyz", np.column_stack([x, y, heights]), "%.2f")
    options = {"max_edge": 40, "duplicates": "mean", **thinning}
    alone = tinpack.build(survey, tmp_path / "alone.tin", **options)
    workers, killed = client.run(os.getpid), []

    def kill_a_busy_worker():
        while not list(tmp_path.glob(".shared.tin.work/task.cloud-rank*")):
            time.sleep(0.005)
        while not (busy := [name for name, keys in client.processing().items() if keys]):
            time.sleep(0.005)
        killed.append(workers[busy[0]])
        os.kill(killed[0], signal.SIGKILL)

    threading.Thread(target=kill_a_busy_worker, daemon=True).start()
    shared = tinpack.dask.build(survey, tmp_path / "shared.tin", client, tasks=4, **options)
    assert killed
    assert shared == alone
    assert (tmp_path / "shared.tin").read_bytes() == (tmp_path / "alone.tin").read_bytes()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["alone.tin", "shared.tin", "survey"]
