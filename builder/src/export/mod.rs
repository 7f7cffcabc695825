//! Writing a blob's content back out as text. Each layout hands it to an [`Unpacked`], so no
//! format here knows of layouts.

mod counted;
mod geojson;
mod mesh;
mod text;

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use tinpack_core::raw::{Scale, Xy};

use self::counted::Counted;
use self::geojson::GeoJson;
use self::mesh::{MeshText, Syntax};
use self::text::Text;
use crate::map::Arrangement;
use crate::output::Output;
use crate::spill::{Store, WorkDir};
use crate::{Blob, Error, Result};

/// The bytes of vertices that GeoJSON keeps in memory. More go to a folder beside the output.
const VERTEX_MEMORY: usize = 64 << 20;

/// What is known of a mesh before its vertices come.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub grid: [Scale; 2],
    pub crs: Option<String>,
    pub vertices: u64,
    pub faces: u64,
    /// No face has more corners.
    pub most_corners: u64,
    pub vertex_columns: Vec<(String, Scale)>,
    pub face_columns: Vec<(String, Scale)>,
}

impl Outline {
    /// Renames each column that has the name of a later one, which is then that of the source ids.
    pub fn with_distinct_names(mut self) -> Self {
        let mut taken = HashSet::new();
        for (name, _) in self.vertex_columns.iter_mut().chain(&mut self.face_columns).rev() {
            while !taken.insert(name.clone()) {
                name.insert_str(0, "mesh_");
            }
        }
        self
    }
}

/// Receives a blob's content, with every number in steps. A mesh comes as its outline, its
/// vertices and then its faces, in id order. A map comes in one call.
pub(crate) trait Unpacked {
    fn begin(&mut self, outline: &Outline) -> Result<()>;
    fn vertex(&mut self, position: Xy, values: &[u64]) -> Result<()>;
    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()>;
    fn map(&mut self, map: &Arrangement) -> Result<()>;
}

impl Blob {
    /// Writes the content to `path` as text. The extension picks the format: `.off`, `.obj`,
    /// `.ply` or `.geojson`, in any letter case. A map can only be GeoJSON.
    ///
    /// Everything comes in id order, with every stored digit. OFF and OBJ hold x, y and `z`, which
    /// is 0 if the blob has none. PLY and GeoJSON hold every column or label, the source ids if they
    /// were kept, and the CRS. The file appears whole or not at all.
    ///
    /// # Errors
    /// [`Error::Options`] for any other extension, or if `path` is this blob. [`Error::Blob`] if
    /// a checksum is wrong.
    ///
    /// ```
    /// # use tinpack::{Arrays, Blob, Builder};
    /// # let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
    /// # let blob = Blob::from_bytes(Builder::new().build_to_vec([triangle])?.0)?;
    /// # let folder = tempfile::tempdir()?;
    /// # let folder = folder.path();
    /// blob.export(folder.join("triangle.obj"))?;
    /// assert!(std::fs::read_to_string(folder.join("triangle.obj"))?.contains("v 4 0 0"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn export(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let syntax = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("off") => Some(Syntax::Off),
            Some("obj") => Some(Syntax::Obj),
            Some("ply") => Some(Syntax::Ply),
            Some("geojson") => None,
            _ => {
                return Err(Error::Options(format!(
                    "cannot tell what to write to {}; end its name in .off, .obj, .ply or .geojson",
                    path.display()
                )));
            }
        };
        let output = self.output(path)?;
        let folder = WorkDir { path: output.work_folder(), fingerprint: None };
        let mut text = Text::new(output, self.resident());
        if let Some(syntax) = syntax {
            self.unpack(&mut MeshText::new(syntax, &mut text))?;
        } else {
            let store = Store::open(folder, VERTEX_MEMORY)?;
            let mut collection = GeoJson::new(&mut text, &store);
            self.unpack(&mut collection)?;
            collection.finish()?;
        }
        text.commit()
    }

    /// Checks the checksums, and hands the content to `out`.
    pub(crate) fn unpack(&self, out: &mut dyn Unpacked) -> Result<()> {
        (self.codec.checksums)(self)?;
        let mut counted = Counted::new(self, out);
        (self.codec.unpack)(self, &mut counted)?;
        counted.finish()
    }

    /// Starts a file that is made from this blob, unless it would replace the blob.
    pub(crate) fn output(&self, path: &Path) -> Result<Output> {
        if self.is_at(path) {
            let path = path.display();
            return Err(Error::Options(format!("{path} is the blob; choose another output")));
        }
        Output::create(path)
    }

    /// Whether the file at `path` is this blob, under whatever name. The start of a blob tells, as
    /// it has the checksums of the rest.
    fn is_at(&self, path: &Path) -> bool {
        let ours = &self.bytes()[..self.bytes().len().min(4096)];
        let mut theirs = vec![0; ours.len()];
        path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut theirs)).is_ok()
            && theirs == ours
    }
}
