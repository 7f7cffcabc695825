//! Timing several contenders in one run.

use std::time::Instant;

/// One contender: its name, and a run that returns a count which all must agree on.
pub type Entry<'a> = (String, Box<dyn FnMut() -> usize + 'a>);

/// How long `run` takes, and what it gives. Dropping that is not timed.
pub fn seconds<T>(run: impl FnOnce() -> T) -> (f64, T) {
    let (start, result) = (Instant::now(), std::hint::black_box(run()));
    (start.elapsed().as_secs_f64(), result)
}

/// How many of `points` a new cursor finds in a mesh, taking them one at a time.
pub fn hits(blob: &tinpack::Blob, points: &[[f64; 2]]) -> usize {
    let (mesh, mut cursor) = (blob.mesh().unwrap(), blob.cursor(0).unwrap());
    let mut locate = |&&[x, y]: &&[f64; 2]| cursor.locate(mesh.point(x, y)).unwrap();
    points.iter().filter(|point| std::hint::black_box(locate(point)).is_some()).count()
}

/// Runs the contenders in turn, `rounds` times over, so that a slow spell of the machine falls on
/// all alike. Returns each one's name and least time in seconds, and the count.
pub fn race(mut entries: Vec<Entry<'_>>, rounds: usize) -> (Vec<(String, f64)>, usize) {
    let (mut least, mut agreed) = (vec![f64::INFINITY; entries.len()], None);
    for _ in 0..rounds {
        for ((name, run), least) in entries.iter_mut().zip(&mut least) {
            let (time, count) = seconds(run);
            *least = least.min(time);
            assert_eq!(count, *agreed.get_or_insert(count), "{name} disagrees with the others");
        }
    }
    (entries.into_iter().map(|(name, _)| name).zip(least).collect(), agreed.unwrap_or(0))
}

/// Prints a race as a table: each one's time for an item, and its speed against the fastest peer.
#[cfg(feature = "map-peers")]
pub fn print(title: &str, (times, hits): &(Vec<(String, f64)>, usize), items: usize) {
    let peers = times.iter().filter(|(name, _)| !name.starts_with("tinpack"));
    let best = peers.map(|&(_, seconds)| seconds).fold(f64::INFINITY, f64::min);
    println!(
        "\n{title}: {items} items, {hits} counted by each\n\n| | ns each | speed against the fastest peer |\n|---|---|---|"
    );
    for (name, seconds) in times {
        println!("| {name} | {:.0} | {:.2} |", seconds * 1e9 / items as f64, best / seconds);
    }
}
