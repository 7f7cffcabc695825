//! A folder to run the command in.

use std::fs;
use std::path::PathBuf;

use assert_cmd::Command;
use tempfile::TempDir;
use tinpack_testkit::files::names_in;

pub const TINPACK: &str = env!("CARGO_BIN_EXE_tinpack");

/// The square from (-1, -1) to (1, 1) as one quad, with z = 10 + 2x + y, a depth, and a label.
pub const SQUARE: &str = "\
ply
format ascii 1.0
comment crs: EPSG:4326
element vertex 4
property double x
property double y
property double z
property double depth
element face 1
property list uchar int vertex_indices
property int label
end_header
-1 -1 7 -0.123456789012
1 -1 11 0.3
1 1 13 0.1
-1 1 9 0.7
4 0 1 2 3 42
";

pub const TETRAHEDRON: &str =
    "OFF\n4 4 0\n0 0 0\n3 0 0\n0 3 0\n1 1 2\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n";

pub struct Site(pub TempDir);

/// What a run wrote.
#[derive(Debug)]
pub struct Said {
    pub out: String,
    pub err: String,
}

impl Site {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `mesh` as the file `in`, packed as `out.tin`.
    pub fn packed(mesh: &str, options: &str) -> Self {
        let site = Self::new();
        site.write("in", mesh);
        site.run(0, &format!("build in -o out.tin {options}"));
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        names_in(self.0.path())
    }

    /// Runs the words of `line`, which must exit with `code`.
    #[track_caller]
    pub fn run(&self, code: i32, line: &str) -> Said {
        self.pipe(code, line, b"")
    }

    /// As [`run`](Self::run), with standard input.
    #[track_caller]
    pub fn pipe(&self, code: i32, line: &str, input: &[u8]) -> Said {
        let mut command = Command::new(TINPACK);
        command.current_dir(self.0.path()).args(line.split_whitespace()).write_stdin(input);
        let output = command.assert().code(code).get_output().clone();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Said { out, err }
    }

    pub fn info(&self, blob: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(0, &format!("info {blob} --json")).out).unwrap()
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}
