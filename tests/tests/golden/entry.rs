//! The lines of `commands.txt`.

use std::path::{Path, PathBuf};

use tinpack::Blob;
use tinpack::read::InputFile;

pub fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("golden")
}

/// A blob, and the command that made it.
#[derive(Clone)]
pub struct Entry {
    pub blob: String,
    source: String,
    options: Vec<String>,
}

impl Entry {
    pub fn all() -> Vec<Self> {
        let text = std::fs::read_to_string(folder().join("commands.txt")).unwrap();
        let parse = |line: &str| match Vec::from_iter(line.split(' '))[..] {
            ["tinpack", "build", source, "-o", blob, ref options @ ..] => Self {
                blob: blob.to_owned(),
                source: source.to_owned(),
                options: options.iter().map(|&word| word.to_owned()).collect(),
            },
            _ => panic!("{line:?} is not `tinpack build SOURCE -o BLOB [OPTION...]`"),
        };
        text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).map(parse).collect()
    }

    pub fn has(&self, flag: &str) -> bool {
        self.options.iter().any(|word| word == flag)
    }

    pub fn option(&self, name: &str) -> Option<&str> {
        self.options.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1].as_str())
    }

    pub fn path(&self) -> PathBuf {
        folder().join(&self.blob)
    }

    pub fn open(&self) -> Blob {
        Blob::open(self.path()).unwrap()
    }

    pub fn source(&self) -> InputFile {
        InputFile::new(folder().join(&self.source))
    }
}

/// Exports a blob to a file called `name`, and reads that.
pub fn exported<T>(blob: &Blob, name: &str, read: impl Fn(InputFile) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    blob.export(folder.path().join(name)).unwrap();
    read(InputFile::new(folder.path().join(name)))
}
