//! The options of `tinpack build` that say what to read, and how.

use std::path::PathBuf;

use tinpack::Duplicates;
use tinpack::read::{Format, InputFile, Listing};

use crate::help::{self, READING};

#[derive(clap::Args)]
#[group(skip)]
pub struct InputArgs {
    /// Meshes (PLY, OBJ, OFF, STL, fort.14, .gr3, .ll, .2dm, Gmsh, LandXML, PROJ tinshift, netCDF,
    /// Selafin, DHI .mesh, Triangle, VTK), heights (LAS, LAZ, XYZ, GeoTIFF, .hgt, .asc)
    /// or maps (GeoJSON, .shp, GeoPackage, FlatGeobuf, KML, KMZ), zipped or not; - is standard
    /// input. Several make one blob, and a folder stands for the files in it
    #[arg(required_unless_present = "files_from", value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// Also take the inputs that this file lists, one a line; - is standard input
    #[arg(long, value_name = "LIST", help_heading = READING)]
    pub files_from: Option<PathBuf>,
    /// Read the inputs as this format [default: told from their content]
    #[arg(long, value_parser = help::format(), help_heading = READING)]
    format: Option<Format>,
    /// Which of a LandXML file's surfaces to read
    #[arg(long, value_name = "NAME", help_heading = READING)]
    surface: Option<String>,
    /// Which layer to read, where a file has several: its name, or its number from 1
    #[arg(long, value_name = "NAME", help_heading = READING)]
    layer: Option<String>,
    /// Which band of a raster holds the heights, from 1
    #[arg(long, value_name = "N", help_heading = READING)]
    band: Option<u16>,
    /// The time step of a model's variables: first, last, or a number from 1, or back from -1
    /// [default: first]
    #[arg(long, value_name = "STEP", allow_negative_numbers = true, value_parser = step, help_heading = READING)]
    time: Option<i64>,
    /// Thin points or a raster to a mesh that is within this height of every sample; auto
    /// finds the least height that fits --max-size
    #[arg(long, value_name = "HEIGHT", allow_negative_numbers = true, value_parser = max_error, help_heading = READING)]
    pub max_error: Option<MaxError>,
    /// Leave out the triangles between points that have a longer edge, so that gaps and bays stay
    /// empty
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true, help_heading = READING)]
    max_edge: Option<f64>,
    /// Make edges among the points of these lines and rings with heights, in any map format
    #[arg(long, value_name = "FILE", help_heading = READING)]
    breaklines: Option<PathBuf>,
    /// The height where points have the same x and y [default: the first, with a warning]
    #[arg(long, value_name = "RULE", value_parser = help::duplicates(), help_heading = READING)]
    duplicates: Option<Duplicates>,
    /// Keep only the LiDAR points of these classes; ground is 2 [default: all]
    #[arg(long, alias = "class", value_name = "A,B", value_delimiter = ',', value_parser = class, help_heading = READING)]
    classes: Option<Vec<u8>>,
    /// The columns of a table of points: names, or numbers from 1 if it has no header [default:
    /// told from the header, or the first three]
    #[arg(long, value_name = "X,Y,Z", value_parser = three_names, help_heading = READING)]
    xyz: Option<Box<[String; 3]>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum MaxError {
    Height(f64),
    Auto,
}

fn max_error(text: &str) -> Result<MaxError, &'static str> {
    match text.trim().to_ascii_lowercase().as_str() {
        "auto" => Ok(MaxError::Auto),
        number => number.parse().map(MaxError::Height).map_err(|_| "give a height, or auto"),
    }
}

fn class(text: &str) -> Result<u8, &'static str> {
    match text.trim().to_ascii_lowercase().as_str() {
        "ground" => Ok(2),
        number => number.parse().map_err(|_| "give classes from 0 to 255, such as 2,9"),
    }
}

fn step(text: &str) -> Result<i64, &'static str> {
    match text.trim().to_ascii_lowercase().as_str() {
        "first" => Ok(1),
        "last" => Ok(-1),
        number => number.parse().map_err(|_| "give first, last, or a step's number from 1"),
    }
}

fn three_names(text: &str) -> Result<Box<[String; 3]>, &'static str> {
    let names: Vec<String> = text.split(',').map(str::to_owned).collect();
    names.try_into().map_err(|_| "give three columns, such as east,north,level or 2,3,4")
}

impl InputArgs {
    /// Replaces folders and the list by their files, and returns notes on what was passed over.
    pub fn expand(&mut self) -> tinpack::Result<Vec<String>> {
        let mut listing = Listing::default();
        self.paths.drain(..).try_for_each(|path| listing.add(path))?;
        self.files_from.take().map(|list| listing.add_list(list)).transpose()?;
        self.paths = listing.paths;
        Ok(listing.notes)
    }

    pub fn sources(&self, memory: u64) -> Vec<InputFile> {
        InputFile::together(self.paths.iter().map(|path| {
            let mut file = InputFile::new(path).memory(memory);
            if let Some(format) = self.format {
                file = file.format(format);
            }
            if let Some(name) = &self.surface {
                file = file.surface(name);
            }
            if let Some(name) = &self.layer {
                file = file.layer(name);
            }
            if let Some(number) = self.band {
                file = file.band(number);
            }
            if let Some(step) = self.time {
                file = file.time(step);
            }
            if let Some(MaxError::Height(height)) = self.max_error {
                file = file.max_error(height);
            }
            if let Some(length) = self.max_edge {
                file = file.max_edge(length);
            }
            if let Some(path) = &self.breaklines {
                file = file.breaklines(path);
            }
            if let Some(rule) = self.duplicates {
                file = file.duplicates(rule);
            }
            if let Some(classes) = &self.classes {
                file = file.classes(classes.iter().copied());
            }
            if let Some(columns) = &self.xyz {
                file = file.axes(columns.each_ref());
            }
            file
        }))
    }
}
