//! A sink that keeps all it is given, and ways to save bytes for a reader.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use tinpack::read::InputFile;
use tinpack::{Error, Place, Result, Schema, Sink, Source};

#[derive(Debug, Default, PartialEq)]
pub struct Mesh {
    pub schema: Schema,
    /// The id, then x, y and the columns.
    pub vertices: Vec<(u64, Vec<f64>)>,
    pub faces: Vec<(u64, Vec<u64>)>,
    pub face_values: Vec<f64>,
    pub repeated: Vec<u64>,
}

impl Sink for Mesh {
    fn begin(&mut self, schema: &Schema) -> Result<()> {
        assert_eq!(*self, Self::default(), "begin comes first, and once");
        self.schema = schema.clone();
        Ok(())
    }

    fn vertex(&mut self, id: u64, position: [f64; 2], values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.schema.vertex_columns.len());
        assert!(position.iter().chain(values).all(|value| !value.is_infinite()));
        self.vertices.push((id, [&position, values].concat()));
        Ok(())
    }

    fn face(&mut self, id: u64, corners: &[u64], values: &[f64]) -> Result<()> {
        assert_eq!(values.len(), self.schema.face_columns.len());
        assert!((3..=4096).contains(&corners.len()));
        self.faces.push((id, corners.to_vec()));
        self.face_values.extend(values);
        Ok(())
    }

    fn repeated(&mut self, id: u64) -> Result<()> {
        self.repeated.push(id);
        Ok(())
    }
}

pub fn stream(mut file: InputFile) -> Result<Mesh> {
    let mut mesh = Mesh::default();
    file.stream(&mut mesh).map(|()| mesh)
}

/// Calls `then` with a temporary file of this name and content.
pub fn saved<T>(name: &str, bytes: impl AsRef<[u8]>, then: impl FnOnce(&Path) -> T) -> T {
    thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap());
    let path = FOLDER.with(|folder| folder.path().join(name));
    std::fs::write(&path, bytes).unwrap();
    let result = then(&path);
    std::fs::remove_file(path).map(|()| result).unwrap()
}

pub fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Mesh> {
    saved(name, bytes, |path| stream(InputFile::new(path)))
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// The same text as different programs save it.
pub fn resaved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    };
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    vec![
        ("UTF-16LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("gzipped UTF-16", gzip(utf16(&marked, u16::to_le_bytes))),
        ("two gzip members", [gzip(front), gzip(back)].concat()),
        ("byte-order mark", marked.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n \n")).into()),
        ("comments", text.replace('\n', "\n# it's \"a note\n").into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[track_caller]
pub fn assert_rejected<T: std::fmt::Debug>(result: Result<T>, at: Place, words: &str) {
    match result {
        Err(Error::Input { place, cause, remedy, .. }) => {
            let message = format!("{cause}; {remedy}");
            assert!(place == at && message.contains(words), "wanted {words:?}: {place}: {message}");
        }
        other => panic!("wanted {words:?}, got {other:?}"),
    }
}
