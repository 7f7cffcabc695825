//! `tinpack export`: writes what a blob holds to a text file, or samples it as a raster.

use std::path::PathBuf;

use tinpack::{Blob, Export};

use crate::{Outcome, text, window};

/// Write a blob, or a window of it, as OFF, OBJ, PLY or GeoJSON, or sample it as a GeoTIFF
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tinpack export bay.tin -o bay.ply
  tinpack export world.tin -o world.geojson
  tinpack export survey.tin -o dem.tif --cell 0.5
  tinpack export https://example.org/nation.tin -o valley.ply --window 8.1,46.5,8.2,46.6")]
pub struct Args {
    /// The blob: a file, or an http or https URL
    blob: PathBuf,
    /// The file to write: .off or .obj for x, y and z; .ply or .geojson for every column and the
    /// CRS; .tif for a raster. A map needs .geojson
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Take only this box: its cells, or the triangles or features that touch it [default:
    /// everything]
    #[arg(long, value_name = "XMIN,YMIN,XMAX,YMAX", allow_hyphen_values = true, value_parser = window::numbers::<4>)]
    window: Option<[f64; 4]>,
    /// The side of a raster's cells, in the units of x and y
    #[arg(long, value_name = "SIZE", allow_negative_numbers = true)]
    cell: Option<f64>,
    /// Fill a raster from this column [default: z]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The most threads that fill a raster [default: one for each core]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Args {
    fn export(&self) -> Export {
        let mut export = Export::new().threads(self.threads.map_or(0, usize::from));
        if let Some([left, bottom, right, top]) = self.window {
            export = export.window([left, bottom], [right, top]);
        }
        if let Some(side) = self.cell {
            export = export.cell(side);
        }
        self.column.iter().fold(export, Export::column)
    }
}

pub fn run(args: &Args) -> Outcome {
    crate::signals::abandon_on_request();
    let blob = Blob::open(&args.blob)?;
    let exported = blob.export_with(&args.output, &args.export())?;
    if exported.count == 0 && (args.window.is_some() || args.cell.is_some()) {
        let what = if args.cell.is_some() { "no cell has a value" } else { "the window is empty" };
        text::tell("warning", &format!("{what}; {}", window::whereabouts(&blob)?));
    }
    Ok(())
}
