//! Heights from a blob on a server: the requests, the bytes, and the time with a slow network.

use std::time::{Duration, Instant};

use tinpack::Blob;
use tinpack_testkit::server::{Act, Server, bytes_in};

/// What the server adds to each request.
const LATENCY: Duration = Duration::from_millis(30);
const OPENINGS: usize = 40;
/// The heights that follow the first, one at a time.
const LATER: usize = 10;

/// The mean requests, bytes and time of some runs.
#[derive(Default)]
struct Tally {
    runs: f64,
    requests: usize,
    bytes: u64,
    time: Duration,
}

impl Tally {
    fn add<T>(&mut self, server: &Server, run: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = run();
        self.time += start.elapsed();
        let asked = server.take_requests();
        self.runs += 1.0;
        self.requests += asked.len();
        self.bytes += bytes_in(&asked);
        result
    }

    fn print(&self, name: &str) {
        let [requests, kib, ms] =
            [self.requests as f64, self.bytes as f64 / 1024.0, self.time.as_secs_f64() * 1e3]
                .map(|sum| sum / self.runs);
        println!("| {name} | {requests:.1} | {kib:.0} | {ms:.0} |");
    }
}

fn heights(blob: &Blob, points: &[[f64; 2]]) -> Vec<u64> {
    let mut locator = blob.locator().unwrap().rounded(true);
    let values = locator.interpolate(&[locator.column("z").unwrap()], points).unwrap();
    values.into_iter().map(f64::to_bits).collect()
}

/// Serves the blob at `path` on loopback, and checks each answer against the file's.
pub fn run(path: &str) {
    let local = Blob::open(path).unwrap();
    let about = local.summary().unwrap();
    let server = Server::new(local.bytes());
    server.act(|_| Act::Delay(LATENCY));
    let mut rng = fastrand::Rng::with_seed(1);
    let [min, max] = about.bounds;
    let mut points = |count: usize, share: f64| {
        let mut point =
            || [0, 1].map(|axis| min[axis] + share * rng.f64() * (max[axis] - min[axis]));
        Vec::from_iter((0..count).map(|_| point()))
    };
    println!("\n{} triangles in {} bytes\n", about.faces, about.sizes.bytes);
    println!("| | Requests | KiB | Milliseconds |\n|---|---|---|---|");

    let [mut cold, mut later] = [(); 2].map(|()| Tally::default());
    for _ in 0..OPENINGS {
        let first = points(1, 1.0);
        let (blob, found) = cold.add(&server, || {
            let blob = Blob::open(server.url()).unwrap();
            let found = heights(&blob, &first);
            (blob, found)
        });
        assert_eq!(found, heights(&local, &first));
        for point in points(LATER, 1.0).chunks(1) {
            assert_eq!(later.add(&server, || heights(&blob, point)), heights(&local, point));
        }
    }
    cold.print("Opening, and one height");
    later.print("Each of the next ten");

    for (name, count, share) in [
        ("Opening, and 1,000 heights anywhere", 1000, 1.0),
        ("Opening, and 100,000 in a hundredth of the area", 100_000, 0.1),
    ] {
        let (mut batch, points) = (Tally::default(), points(count, share));
        let found = batch.add(&server, || heights(&Blob::open(server.url()).unwrap(), &points));
        assert!(found == heights(&local, &points));
        batch.print(name);
    }
}
