//! Blobs at a URL, on a loopback server that fails in each way that real ones do.

use std::sync::LazyLock;
use std::time::Duration;

use assert_cmd::Command;
use tinpack::{Blob, Builder, Error, Layout};
use tinpack_testkit::maps::{PlainMap, rectangle};
use tinpack_testkit::server::{Act, Server, bytes_in};
use tinpack_testkit::{Plain, generate};

use crate::support::{Site, TINPACK, assert_has};

const SIDE: u64 = 1 << 20;
const SIGNATURE: &str = "?X-Amz-Signature=secret";

static TERRAIN: LazyLock<(Plain, Vec<u8>)> = LazyLock::new(|| {
    let mesh = generate::terrain(60_000, SIDE, 1);
    let (bytes, _) = Builder::new().build_to_vec([mesh.source()]).unwrap();
    (mesh, bytes)
});

fn served() -> (Server, Blob) {
    (Server::new(&TERRAIN.1[..]), Blob::from_bytes(TERRAIN.1.clone()).unwrap())
}

/// The bits of the heights, so that NaN equals itself.
fn heights(blob: &Blob, points: &[[f64; 2]]) -> tinpack::Result<Vec<u64>> {
    let mut locator = blob.locator()?.rounded(true);
    Ok(locator.interpolate(&[0], points)?.into_iter().map(f64::to_bits).collect())
}

fn points(count: usize) -> Vec<[f64; 2]> {
    generate::points_in_box(&TERRAIN.0, count, 2)
}

#[test]
fn one_height_takes_a_few_small_requests() {
    let (server, local) = served();
    for pair in points(20).chunks(2) {
        let blob = Blob::open(server.url()).unwrap();
        for (point, most) in pair.chunks(1).zip([5, 3]) {
            assert_eq!(heights(&blob, point).unwrap(), heights(&local, point).unwrap());
            let asked = server.take_requests();
            assert!(asked.len() <= most && bytes_in(&asked) <= 128 << 10, "{asked:?}");
        }
    }
}

#[test]
fn a_batch_fetches_nothing_twice_and_several_ranges_at_once() {
    let (server, local) = served();
    server.act(|_| Act::Delay(Duration::from_millis(50)));
    for (count, most_requests) in [(6, 10), (60, 8)] {
        let blob = Blob::open(server.url()).unwrap();
        let points = points(count);
        assert_eq!(heights(&blob, &points).unwrap(), heights(&local, &points).unwrap());
        let mut asked = server.take_requests();
        asked.sort_by_key(|range| range.start);
        assert!(asked.windows(2).all(|pair| pair[0].end <= pair[1].start), "{asked:?}");
        assert!(asked.len() <= most_requests, "{asked:?}");
    }
    assert!(server.most_in_flight() > 1);
}

#[test]
fn a_passing_fault_at_any_request_changes_no_answer() {
    let (server, local) = served();
    let points = points(3);
    let faults = [Act::Status(429), Act::Status(503), Act::Drop, Act::Short, Act::OtherRange];
    for fault in faults.into_iter().chain([Act::Redirect, Act::IgnoreRange]) {
        for faulty in 0..3 {
            server.act(move |number| if number == faulty { fault } else { Act::Serve });
            let found = heights(&Blob::open(server.url()).unwrap(), &points);
            assert_eq!(found.unwrap(), heights(&local, &points).unwrap(), "{fault:?}, {faulty}");
        }
    }
}

#[test]
fn a_lasting_fault_is_a_read_error_after_a_few_tries() {
    let faults = [Act::Status(429), Act::Status(503), Act::Status(403), Act::Drop, Act::Short];
    let point = &points(1);
    let check = |fault| {
        let (server, local) = served();
        let blob = Blob::open(server.url() + SIGNATURE).unwrap();
        let mut locator = blob.locator().unwrap();
        server.take_requests();
        server.act(move |_| fault);
        let error = locator.locate(point[0]).map(drop).unwrap_err();
        assert!(matches!(error, Error::Io { .. }), "{fault:?}: {error}");
        assert!(!format!("{error} {error:?} {blob:?} {locator:?}").contains("secret"));
        assert!(server.take_requests().len() <= 4);

        // What was decoded from the failed read is not kept.
        server.act(|_| Act::Serve);
        let again = locator.rounded(true).interpolate(&[0], point).unwrap();
        assert_eq!([again[0].to_bits()], *heights(&local, point).unwrap());
    };
    std::thread::scope(|scope| {
        for fault in faults.into_iter().chain([Act::OtherRange, Act::IgnoreRange]) {
            scope.spawn(move || check(fault));
        }
    });
}

#[test]
fn a_replaced_file_is_never_mixed_with_the_first() {
    // The same length and layout, so that only the checksums tell the two apart.
    let mut raised = TERRAIN.0.clone();
    raised.heights.iter_mut().for_each(|z| *z = (*z * 100.0 + 100.0).round() / 100.0);
    let (other, _) = Builder::new().build_to_vec([raised.source()]).unwrap();
    assert_eq!(other.len(), TERRAIN.1.len());
    for has_tags in [true, false] {
        for count in [1, 100] {
            let (server, _) = served();
            server.send_tags(has_tags);
            let blob = Blob::open(server.url()).unwrap();
            blob.locator().unwrap();
            server.replace(&other[..]);
            let error = heights(&blob, &points(count)).unwrap_err().to_string();
            assert_has(&error, &["replaced", "open it again"]);
        }
    }
}

#[test]
fn a_stall_ends_in_an_error() {
    let (server, _) = served();
    server.act(|number| if number == 0 { Act::Serve } else { Act::Stall });
    let mut command = Command::new(TINPACK);
    command.args(["locate", &(server.url() + SIGNATURE), "--at", "500000,500000"]);
    let output = command.env("TINPACK_HTTP_TIMEOUT", "1").assert().code(1).get_output().clone();
    let said = String::from_utf8(output.stderr).unwrap();
    assert_has(&said, &["/blob.tin", "stopped answering"]);
    assert!(!said.contains("secret") && !output.stdout.ends_with(b",\n"));
}

#[test]
fn maps_and_other_layouts_answer_as_their_files_do() {
    let mut rng = fastrand::Rng::with_seed(3);
    let map = PlainMap::of_polygons((0..2500).map(|cell| {
        let corner = [cell % 50, cell / 50].map(|at| f64::from(at * 1000 + rng.u32(..300)));
        vec![rectangle(corner, corner.map(|at| at + f64::from(rng.u32(100..700))))]
    }));
    let implicit = Builder::new().layout(Layout::Implicit);
    let small = generate::terrain(2000, 50_000, 4);
    let blobs = [
        map.pack(&Builder::new().label("name")).0,
        Blob::from_bytes(implicit.build_to_vec([small.source()]).unwrap().0).unwrap(),
    ];
    let site = Site::new();
    let rows = map.uniform_points(500, 5).into_iter().map(|[x, y]| format!("{x},{y}\n"));
    site.write("points.csv", String::from_iter(rows));
    for local in blobs {
        assert!(local.bytes().len() > 16 << 10, "one request would hold it all");
        let server = Server::new(local.bytes());
        site.write("local.tin", local.bytes());
        for line in ["info BLOB --json", "locate BLOB points.csv"] {
            let [near, far] = ["local.tin", &server.url()]
                .map(|blob| site.run(0, &line.replace("BLOB", blob)).out);
            assert_eq!(near, far);
        }
    }
}

#[test]
fn a_transect_reads_only_what_it_crosses_and_never_takes_a_fault_for_a_gap() {
    let (server, site) = (Server::new(&TERRAIN.1[..]), Site::new());
    site.write("local.tin", &TERRAIN.1[..]);
    let line =
        |blob: &str| format!("transect {blob} --at -9,5000 --at 90000,70000 --at 200000,9000");
    let near = site.run(0, &line("local.tin")).out;
    assert!(near.lines().count() > 50);
    assert_eq!(site.run(0, &line(&server.url())).out, near);
    let requests = server.take_requests();
    assert!(bytes_in(&requests) < TERRAIN.1.len() as u64 / 2);

    // The last of the same requests now fails.
    let last = requests.len() - 1;
    server.act(move |number| if number < last { Act::Serve } else { Act::Status(404) });
    assert_eq!(site.run(1, &line(&server.url())).out, "");
}

#[test]
fn no_command_repeats_a_signature() {
    let (server, site) = (Server::new(vec![7; 100]), Site::new());
    let url = server.url() + SIGNATURE;
    for act in [Act::Status(404), Act::Status(403), Act::Serve] {
        server.act(move |_| act);
        for line in [
            "info",
            "verify",
            "locate --at 1,1",
            "transect --at 1,1",
            "export -o a.ply",
            "draw -o a.png",
        ] {
            let said = site.run(1, &format!("{line} {url}"));
            assert_has(&said.err, &["/blob.tin: "]);
            assert!(!format!("{said:?}").contains("secret"), "{said:?}");
        }
    }
    server.replace(&TERRAIN.1[..]);
    let lines = [
        (0, "verify URL"),
        (2, "info URL URL"),
        (1, "build URL -o a.tin"),
        (1, "locate URL URL"),
        (1, "export URL -o URL.ply"),
    ];
    for (code, line) in lines {
        let said = site.run(code, &line.replace("URL", &url));
        assert!(!format!("{said:?}").contains("secret"), "{said:?}");
    }
}

#[test]
fn a_window_reads_only_its_part_and_gives_the_same_file() {
    let (server, _) = served();
    let site = Site::new();
    site.write("local.tin", &TERRAIN.1);
    let window = "--window 200000,200000,260000,260000";
    let lines = [
        format!("export BLOB {window} -o OUT.ply"),
        format!("export BLOB {window} --cell 900 -o OUT.tif"),
        format!("draw BLOB {window} --size 100 -o OUT.png"),
    ];
    for line in lines {
        let [near, far] = [("local.tin", "near"), (&server.url(), "far")].map(|(blob, name)| {
            let line = line.replace("BLOB", blob).replace("OUT", name);
            site.run(0, &line);
            site.read(line.rsplit(' ').next().unwrap())
        });
        assert!(near == far, "{line}");
        let asked = server.take_requests();
        assert!(bytes_in(&asked) < TERRAIN.1.len() as u64 / 2, "{line}: {asked:?}");

        server.act(|number| if number == 0 { Act::Serve } else { Act::Status(403) });
        let said = site.run(1, &line.replace("BLOB", &server.url()));
        assert_has(&said.err, &["403"]);
        assert!(!site.names().iter().any(|name| name.contains("OUT")));
        server.act(|_| Act::Serve);
        server.take_requests();
    }
}
