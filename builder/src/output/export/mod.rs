//! Writing a blob's content back out as text. Each layout hands it to an
//! [`Unpacked`](crate::model::codec::Unpacked), so no format here knows of layouts.

mod geojson;
mod mesh;
mod text;

use std::path::Path;

use self::geojson::GeoJson;
use self::mesh::{MeshFormat, MeshText};
use self::text::Text;
use crate::model::blob::RawBlob;
use crate::output::create_output;
use crate::support::spill::{Store, WorkDir};
use crate::{Error, Result};

/// The bytes of vertices that GeoJSON keeps in memory. More go to a folder beside the output.
const VERTEX_MEMORY: usize = 64 << 20;

/// Writes the blob's content to `path`, in the format that its extension names.
pub fn export(blob: &RawBlob, path: &Path) -> Result<()> {
    let syntax = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("off") => Some(MeshFormat::Off),
        Some("obj") => Some(MeshFormat::Obj),
        Some("ply") => Some(MeshFormat::Ply),
        Some("geojson") => None,
        _ => {
            return Err(Error::Options(format!(
                "cannot tell what to write to {}; end its name in .off, .obj, .ply or .geojson",
                path.display()
            )));
        }
    };
    let output = create_output(blob, path)?;
    let folder = WorkDir { path: output.work_folder(), fingerprint: None };
    let mut text = Text::new(output, blob.resident());
    if let Some(syntax) = syntax {
        blob.unpack(&mut MeshText::new(syntax, &mut text))?;
    } else {
        let store = Store::open(folder, VERTEX_MEMORY)?;
        let mut collection = GeoJson::new(&mut text, &store);
        blob.unpack(&mut collection)?;
        collection.finish()?;
    }
    text.commit()
}
