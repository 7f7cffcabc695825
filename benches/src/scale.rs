//! Building meshes far larger than the memory budget with the real command, and querying them cold.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::BufWriter;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::fcntl::{PosixFadviseAdvice, posix_fadvise};
use nix::sys::resource::{UsageWho, getrusage};
use tinpack_core::{Cursor, External, MIN_READ_BUFFER, Mesh, ReadAt};

use crate::shuffled_ply::{self, SPACING};

const QUERIES: usize = 2000;

fn tinpack() -> PathBuf {
    std::env::current_exe().unwrap().with_file_name("tinpack")
}

/// Runs the command, and prints its seconds and its peak resident memory in KiB, mapped pages
/// included. This is a process of its own because the system keeps one peak for all of a process's
/// children.
pub fn peak_memory(arguments: &[String]) {
    let start = Instant::now();
    assert!(
        Command::new(tinpack()).args(arguments).stdout(Stdio::null()).status().unwrap().success()
    );
    println!(
        "{} {}",
        start.elapsed().as_secs_f64(),
        getrusage(UsageWho::RUSAGE_CHILDREN).unwrap().max_rss()
    );
}

fn disk_use(path: &Path) -> u64 {
    let inside =
        fs::read_dir(path).into_iter().flatten().flatten().map(|entry| disk_use(&entry.path()));
    inside.sum::<u64>() + fs::metadata(path).map_or(0, |found| 512 * found.blocks())
}

/// Runs the command, and returns its seconds, its peak MiB, and the most bytes seen in `folder`.
pub fn measure(arguments: &[&str], folder: &Path) -> (f64, f64, u64) {
    let mut most = 0;
    let mut command = Command::new(std::env::current_exe().unwrap());
    let mut child =
        command.arg("peak-memory").args(arguments).stdout(Stdio::piped()).spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        most = most.max(disk_use(folder));
        std::thread::sleep(Duration::from_millis(250));
    }
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let figures: Vec<f64> =
        output.split_whitespace().map(|figure| figure.parse().unwrap()).collect();
    (figures[0], figures[1] / 1024.0, most)
}

/// A file that notes the pages which are read.
struct Traced(File, BTreeSet<u64>);

impl ReadAt for Traced {
    type Error = std::io::Error;

    fn size(&self) -> u64 {
        self.0.metadata().unwrap().len()
    }

    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        self.1.insert(offset / 4096);
        self.0.read_exact_at(buffer, offset)
    }
}

/// The pages that opening the blob and locating a point read, perhaps with its height.
fn pages(blob: &Path, [x, y]: [f64; 2], with_height: bool) -> usize {
    let mut buffer = [0; MIN_READ_BUFFER];
    let file =
        External::new(Traced(File::open(blob).unwrap(), BTreeSet::new()), &mut buffer).unwrap();
    let mesh = Mesh::open(file.storage()).unwrap();
    let location = Cursor::new(mesh, vec![0; mesh.workspace_words(0)])
        .unwrap()
        .locate(mesh.point(x, y))
        .unwrap();
    let location = location.expect("the point is inside");
    if with_height {
        mesh.interpolate(&location, &mesh.column("z").unwrap().unwrap()).unwrap();
    }
    file.into_device().1.len()
}

fn random_point(side: u64, rng: &mut fastrand::Rng) -> [f64; 2] {
    [(); 2].map(|()| rng.u64(SPACING..side * SPACING) as f64 + 0.5)
}

/// The median milliseconds of a fresh `tinpack locate --at` on each blob, taken in turn.
fn fresh_queries(blobs: [(&Path, u64); 2], evict: bool) -> [f64; 2] {
    let (mut times, mut rng) = ([Vec::new(), Vec::new()], fastrand::Rng::with_seed(2));
    for (which, (blob, side)) in blobs.into_iter().enumerate().cycle().take(200) {
        let [x, y] = random_point(side, &mut rng);
        if evict {
            posix_fadvise(File::open(blob).unwrap(), 0, 0, PosixFadviseAdvice::POSIX_FADV_DONTNEED)
                .unwrap();
        }
        let start = Instant::now();
        let output = Command::new(tinpack())
            .arg("locate")
            .arg(blob)
            .args(["--at", &format!("{x},{y}")])
            .output()
            .unwrap();
        times[which].push(start.elapsed().as_secs_f64() * 1e3);
        assert!(output.status.success() && !output.stdout.ends_with(b",\n"), "the point is inside");
    }
    times.map(|mut times| *times.select_nth_unstable_by(50, f64::total_cmp).1)
}

/// Builds `triangles` and a tenth of that, in `folder`.
pub fn run(triangles: u64, folder: &Path) {
    let folder = tempfile::tempdir_in(folder).unwrap();
    let (input, work) = (folder.path().join("mesh.ply"), folder.path().join("work"));
    fs::create_dir(&work).unwrap();
    println!(
        "\n| triangles | budget | seconds | ns a triangle | peak MiB | temporary bytes a triangle | blob bits a triangle |"
    );
    println!("|---|---|---|---|---|---|---|");
    let (mut blobs, mut times) = (Vec::new(), Vec::new());
    for (size, budgets) in
        [(200, &["256M"][..]), (triangles / 10, &["16G", "256M"]), (triangles, &["256M"])]
    {
        let side = shuffled_ply::side(size);
        let mut file = BufWriter::new(File::create(&input).unwrap());
        shuffled_ply::write(side, &mut file).unwrap();
        file.get_ref().sync_all().unwrap();
        for budget in budgets {
            let (output, count) = (work.join("mesh.tin"), (2 * side * side) as f64);
            let arguments = [
                "build",
                input.to_str().unwrap(),
                "-o",
                output.to_str().unwrap(),
                "--memory",
                budget,
            ];
            let (seconds, peak, disk) = measure(&arguments, &work);
            let (each, disk, bits) = (
                seconds * 1e9 / count,
                disk as f64 / count,
                8.0 * output.metadata().unwrap().len() as f64 / count,
            );
            if size > 200 {
                println!(
                    "| {count} | {budget} | {seconds:.1} | {each:.0} | {peak:.0} | {disk:.1} | {bits:.1} |"
                );
            }
            blobs.push((folder.path().join(format!("{size}-{budget}.tin")), side));
            times.push(each);
            fs::rename(output, &blobs[blobs.len() - 1].0).unwrap();
        }
    }
    assert!(
        fs::read(&blobs[1].0).unwrap() == fs::read(&blobs[2].0).unwrap(),
        "the budget changed the bytes"
    );
    println!(
        "\nTime a triangle: {:.2} of the tenth's, {:.2} of the in-memory build's.",
        times[3] / times[2],
        times[3] / times[1]
    );

    for ((blob, side), with_height) in
        blobs[2..].iter().flat_map(|blob| [(blob, false), (blob, true)])
    {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut counts: Vec<usize> =
            (0..QUERIES).map(|_| pages(blob, random_point(*side, &mut rng), with_height)).collect();
        counts.sort_unstable();
        let (mean, over) = (
            counts.iter().sum::<usize>() as f64 / QUERIES as f64,
            counts.iter().filter(|&&count| count > 10).count(),
        );
        println!(
            "Pages to open and locate{} among {} triangles: mean {mean:.1}, most {}, over 10 in {over} of {QUERIES}.",
            if with_height { " and interpolate" } else { "" },
            2 * side * side,
            counts[QUERIES - 1]
        );
    }
    for (state, evict) in [("cached", false), ("evicted", true)] {
        let [tiny, huge] = fresh_queries(
            [&blobs[0], &blobs[3]].map(|(blob, side)| (blob.as_path(), *side)),
            evict,
        );
        println!(
            "A fresh `locate --at`, {state}: {huge:.2} ms, against {tiny:.2} ms on a tiny blob: {:.2} times.",
            huge / tiny
        );
    }

    let (blob, side) = (blobs[2].0.to_str().unwrap(), blobs[2].1);
    let (points, mut rng) = (folder.path().join("points.csv"), fastrand::Rng::with_seed(3));
    let rows = (0..triangles / 50)
        .map(|_| random_point(side, &mut rng))
        .map(|[x, y]| format!("{x},{y}\n"));
    fs::write(&points, "x,y\n".to_owned() + &rows.collect::<String>()).unwrap();
    let (large, export) = (blobs[3].0.to_str().unwrap(), work.join("mesh.ply"));
    let others = [
        &["verify", blob][..],
        &["export", blob, "-o", export.to_str().unwrap()],
        &["locate", large, points.to_str().unwrap()],
    ];
    for arguments in others {
        let (seconds, peak, _) = measure(arguments, &work);
        let name = Path::new(arguments[1]).file_name().unwrap().display();
        println!("`{}` on {name}: {seconds:.1} s, peak {peak:.0} MiB.", arguments[0]);
    }
    crate::remote::run(large);
}
