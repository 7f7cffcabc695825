//! Writing a blob's content back out, as text or as a raster. Each layout hands it to an
//! [`Unpacked`](crate::model::codec::Unpacked), so no format here knows of layouts.

mod features;
mod geojson;
pub mod geotiff;
mod mesh;
mod text;

use std::path::Path;

use self::geojson::GeoJson;
use self::mesh::{MeshFormat, MeshText};
use self::text::Text;
use crate::layouts::pieces;
use crate::model::blob::RawBlob;
use crate::model::codec::Unpacked;
use crate::model::window::Window;
use crate::output::create_output;
use crate::support::spill::{Store, WorkDir};
use crate::{Error, Kind, Layout, Result};

/// The bytes of vertices that GeoJSON keeps in memory. More go to a folder beside the output.
const VERTEX_MEMORY: usize = 64 << 20;

/// Writes the blob's content to `path`, in the format that its extension names, and returns how many
/// faces or features that is. With a `window`, it is those that touch it.
pub fn export(blob: &RawBlob, path: &Path, window: Option<Window>) -> Result<u64> {
    let syntax = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("off") => Some(MeshFormat::Off),
        Some("obj") => Some(MeshFormat::Obj),
        Some("ply") => Some(MeshFormat::Ply),
        Some("geojson") => None,
        _ => {
            return Err(Error::Options(format!(
                "cannot tell what to write to {}; end its name in .off, .obj, .ply or .geojson, \
                 or in .tif for a raster",
                path.display()
            )));
        }
    };
    let about = blob.summary()?;
    let cut = window.filter(|_| !matches!(about.kind, Kind::Polygons | Kind::Lines));
    if cut.is_some() && (about.layout != Layout::Pieces || about.kind == Kind::Surface) {
        return Err(Error::Options(format!(
            "{} has no index of boxes to cut a window with; export all of it, or build it as a \
             height field in the default layout",
            blob.name
        )));
    }
    let unpack = |out: &mut dyn Unpacked| match cut {
        Some(window) => pieces::window::unpack(blob, window, out),
        None => blob.unpack(out).map(|()| about.faces),
    };
    let output = create_output(blob, path)?;
    let folder = WorkDir { path: output.work_folder(), fingerprint: None };
    let mut text = Text::new(output, blob.resident());
    let count = if let Some(syntax) = syntax {
        unpack(&mut MeshText::new(syntax, &mut text))?
    } else {
        let store = Store::open(folder, VERTEX_MEMORY)?;
        let mut collection = GeoJson::new(&mut text, &store, window);
        unpack(&mut collection)?;
        collection.finish()?
    };
    text.commit().map(|()| count)
}
