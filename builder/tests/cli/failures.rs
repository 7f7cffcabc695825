//! Builds that fail or are stopped: the earlier output stays whole, and no debris stays for long.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use tinpack_testkit::files::{names_in, off_text};
use tinpack_testkit::generate;

use crate::support::{SQUARE, Site, TINPACK, assert_has};

/// A mesh that spills to temporary files under the least memory budget.
static LARGE: LazyLock<String> = LazyLock::new(|| off_text(&generate::grid(560, 560, |_, _| true)));
/// A mesh that is longer than a pipe's buffer.
static MEDIUM: LazyLock<String> =
    LazyLock::new(|| off_text(&generate::grid(150, 150, |_, _| true)));

/// A folder with an earlier `out.tin`, and `mesh` as the file `in`.
struct Trial {
    site: Site,
    earlier: Vec<u8>,
}

impl Trial {
    fn new(mesh: &str) -> Self {
        let site = Site::packed(SQUARE, "");
        site.write("in", mesh);
        Self { earlier: site.read("out.tin"), site }
    }

    /// Starts the command under a limit on the size of files.
    fn start(&self, blocks: &str, line: &str) -> Child {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -f {blocks}; exec \"$0\" {line}"), TINPACK]);
        shell.current_dir(self.site.0.path());
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// Starts a build from a pipe, and returns when it is known to be waiting for the last line.
    fn start_reading(&self) -> (Child, &'static str) {
        let mut child = self.start("unlimited", "build - -o out.tin");
        let (most, rest) = MEDIUM.split_at(MEDIUM.len() - 5);
        child.stdin.as_mut().unwrap().write_all(most.as_bytes()).unwrap();
        (child, rest)
    }

    /// Starts a build that spills, and returns when it has finished a stage.
    fn start_spilling(&self) -> Child {
        let mut child = self.start("unlimited", "build in -o out.tin --memory 64M --threads 1");
        let is_manifest = |name: &String| name.ends_with(".done");
        let folder = self.site.path(".out.tin.work");
        while !(folder.is_dir() && names_in(&folder).iter().any(is_manifest)) {
            assert_eq!(child.try_wait().unwrap(), None, "the build ended without spilling");
            std::thread::sleep(Duration::from_millis(2));
        }
        child
    }

    #[track_caller]
    fn assert_earlier_output_is_whole(&self) {
        assert!(self.site.read("out.tin") == self.earlier);
    }

    #[track_caller]
    fn assert_no_debris(&self) {
        assert_eq!(self.site.names(), ["in", "out.tin"]);
    }

    /// The child exits with 1, says `words`, and leaves the folder as it was.
    #[track_caller]
    fn assert_fails_cleanly(&self, child: Child, words: &[&str]) {
        assert_has(&complaint(child), words);
        self.assert_earlier_output_is_whole();
        self.assert_no_debris();
    }

    /// The next build resumes, gives the bytes of an unbroken one, and clears up.
    fn assert_resumes(&self) {
        self.assert_earlier_output_is_whole();
        assert_has(&self.site.run(0, "build in -o out.tin --memory 64M").err, &["resumed"]);
        self.assert_no_debris();
        static UNBROKEN: LazyLock<Vec<u8>> =
            LazyLock::new(|| Site::packed(&LARGE, "").read("out.tin"));
        assert!(self.site.read("out.tin") == *UNBROKEN);
    }
}

#[track_caller]
fn complaint(child: Child) -> String {
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

fn signal(child: &Child, name: &str) {
    let kill = format!("kill -s {name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn no_room_for_the_output_is_an_ordinary_error() {
    let trial = Trial::new(&MEDIUM);
    let child = trial.start("8", "build in -o out.tin");
    trial.assert_fails_cleanly(child, &["out.tin: cannot write", "free some space"]);
}

#[test]
fn no_room_for_the_ids_keeps_the_earlier_blob_too() {
    let trial = Trial::new(&MEDIUM);
    let child = trial.start("600", "build in -o out.tin --ids-out ids.csv");
    trial.assert_fails_cleanly(child, &["ids.csv: cannot write"]);
}

#[test]
fn no_room_for_temporary_files_is_an_ordinary_error() {
    let trial = Trial::new(&LARGE);
    let child = trial.start("1000", "build in -o out.tin --memory 64M");
    trial.assert_fails_cleanly(child, &["temporary file", "free some space"]);
}

#[test]
fn no_room_for_an_export_leaves_no_part_of_it() {
    let mut trial = Trial::new(&MEDIUM);
    trial.site.run(0, "build in -o out.tin");
    trial.earlier = trial.site.read("out.tin");
    let child = trial.start("8", "export out.tin -o out.obj");
    trial.assert_fails_cleanly(child, &["out.obj: cannot write"]);
}

#[test]
fn a_truncated_input_fails_cleanly_even_after_spilling() {
    for mesh in [&MEDIUM, &LARGE] {
        let trial = Trial::new(&mesh[..mesh.len() - 100]);
        let child = trial.start("unlimited", "build in -o out.tin --memory 64M");
        trial.assert_fails_cleanly(child, &["error: in"]);
    }
}

#[test]
fn ctrl_c_or_a_request_to_terminate_cleans_up() {
    for name in ["INT", "TERM"] {
        let trial = Trial::new("");
        let (mut child, rest) = trial.start_reading();
        signal(&child, name);
        // The build may have stopped reading already.
        let _ = child.stdin.take().unwrap().write_all(rest.as_bytes());
        trial.assert_fails_cleanly(child, &["interrupted; nothing was written"]);
    }
}

#[test]
fn a_second_signal_ends_a_build_that_is_waiting_for_input() {
    let trial = Trial::new("");
    let mut child = trial.start("unlimited", "build - -o out.tin");
    // Comments give the build no progress to report, so it cannot notice the first signal.
    let comments = format!("OFF\n{}", "# wait\n".repeat(100_000));
    let mut input = child.stdin.take().unwrap();
    input.write_all(comments.as_bytes()).unwrap();
    let status = loop {
        signal(&child, "INT");
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
    };
    assert_eq!(status.signal(), Some(signal_hook::consts::SIGINT));
    trial.assert_earlier_output_is_whole();
}

#[test]
fn ctrl_c_in_a_large_build_says_how_to_resume() {
    let trial = Trial::new(&LARGE);
    let child = trial.start_spilling();
    signal(&child, "INT");
    assert_has(&complaint(child), &["run the same build again to resume"]);
    trial.assert_resumes();
}

#[test]
fn the_build_after_a_kill_resumes_and_clears_up() {
    let trial = Trial::new(&LARGE);
    let mut child = trial.start_spilling();
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None);
    trial.assert_resumes();
}

#[test]
fn a_second_build_to_the_same_output_is_refused_and_harms_nothing() {
    let trial = Trial::new(SQUARE);
    let (mut first, rest) = trial.start_reading();
    assert_has(&trial.site.run(1, "build in -o out.tin").err, &["another tinpack is writing"]);
    trial.assert_earlier_output_is_whole();
    first.stdin.take().unwrap().write_all(rest.as_bytes()).unwrap();
    assert!(first.wait_with_output().unwrap().status.success());
    assert_has(&trial.site.run(0, "verify out.tin").out, &["45,000 triangles"]);
    trial.assert_no_debris();
}

#[test]
fn ctrl_c_in_an_export_or_a_drawing_leaves_no_part_of_it() {
    let mut trial = Trial::new(&MEDIUM);
    trial.site.run(0, "build in -o out.tin");
    trial.earlier = trial.site.read("out.tin");
    for (command, output) in [("export", "out.geojson"), ("draw --size 4096", "out.png")] {
        // A run that ends before it has noticed the signal shows nothing, and is made again.
        let interrupted = (0..50).any(|_| {
            let mut child = trial.start("unlimited", &format!("{command} out.tin -o {output}"));
            while child.try_wait().unwrap().is_none() {
                if trial.site.names().len() > 2 {
                    signal(&child, "INT");
                    break;
                }
                std::thread::sleep(Duration::from_millis(1));
            }
            let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
            let finished = std::fs::remove_file(trial.site.path(output)).is_ok();
            trial.assert_no_debris();
            !finished && said.contains("interrupted")
        });
        assert!(interrupted, "{command}");
    }
}
