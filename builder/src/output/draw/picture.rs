//! What a picture shows, and the one call that draws it.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use super::mesh::{self, Subject};
use super::scene::{Mark, Scene};
use super::view::View;
use super::{map, svg};
use crate::model::blob::RawBlob;
use crate::model::window;
use crate::output::create_output;
use crate::{Error, Kind, Layout, Result, Summary};

const SIZES: RangeInclusive<u32> = 64..=4096;

/// What [`Blob::draw`](crate::Blob::draw) shows.
///
/// ```
/// # use tinpack::{Arrays, Blob, Builder};
/// # let triangle = Arrays::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0u32, 1, 2]]);
/// # let blob = Blob::from_bytes(Builder::new().build_to_vec([triangle])?.0)?;
/// # let folder = tempfile::tempdir()?;
/// # let folder = folder.path();
/// let picture = tinpack::Picture::new().size(200).edges().points([[1.0, 1.0], [90.0, 0.0]]);
/// let drawn = blob.draw(folder.join("triangle.svg"), &picture.window([0.0, 0.0], [4.0, 4.0]))?;
/// assert_eq!(drawn.hidden_points, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Picture {
    size: u32,
    window: Option<[[f64; 2]; 2]>,
    subject: Option<Subject>,
    is_depth: Option<bool>,
    points: Vec<[f64; 2]>,
}

/// What [`Blob::draw`](crate::Blob::draw) made.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Drawn {
    /// The width and the height in pixels.
    pub size: [u32; 2],
    /// How many of the points are off the picture.
    pub hidden_points: u64,
    /// Nothing of the blob is in the window.
    pub is_blank: bool,
}

impl Default for Picture {
    fn default() -> Self {
        Self::new()
    }
}

impl Picture {
    /// The whole blob in 1200 pixels: shaded heights, or else the triangles; a surface from the
    /// side; a map's regions or lines.
    pub fn new() -> Self {
        Self { size: 1200, window: None, subject: None, is_depth: None, points: Vec::new() }
    }

    /// Sets the longer side, from 64 to 4096 pixels. A key to the colours adds 32 below.
    #[must_use]
    pub fn size(self, pixels: u32) -> Self {
        Self { size: pixels, ..self }
    }

    /// Shows only the box from `min` to `max`.
    #[must_use]
    pub fn window(self, min: [f64; 2], max: [f64; 2]) -> Self {
        Self { window: Some([min, max]), ..self }
    }

    /// Colours a mesh by this column.
    #[must_use]
    pub fn column(self, name: impl Into<String>) -> Self {
        Self { subject: Some(Subject::Column(name.into())), ..self }
    }

    /// Says whether `z` is a depth, positive downwards, or a height. By default it is what the
    /// source said, and otherwise a height.
    #[must_use]
    pub fn depth(self, is_depth: bool) -> Self {
        Self { is_depth: Some(is_depth), ..self }
    }

    /// Shows how a mesh is cut: a hue for each zone, and a shade of it for each piece.
    #[must_use]
    pub fn pieces(self) -> Self {
        Self { subject: Some(Subject::Pieces), ..self }
    }

    /// Shows a mesh's triangles and no values.
    #[must_use]
    pub fn edges(self) -> Self {
        Self { subject: Some(Subject::Edges), ..self }
    }

    /// Marks these points too.
    #[must_use]
    pub fn points(mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.points.extend(points);
        self
    }

    /// Refuses what makes no sense for this blob.
    fn check(&self, about: &Summary) -> Result<()> {
        let names: Vec<&str> = about.columns.iter().map(|column| &*column.name).collect();
        let plain = self.subject.is_none() && self.window.is_none() && self.points.is_empty();
        let problem = match (about.kind, &self.subject) {
            _ if !SIZES.contains(&self.size) => {
                format!("the size must be from {} to {} pixels", SIZES.start(), SIZES.end())
            }
            (Kind::Surface, _) if !plain => {
                "a surface is drawn whole and from the side; give only a size".to_owned()
            }
            (Kind::Polygons | Kind::Lines, Some(_)) => {
                "a map is drawn by its features; columns, pieces and edges are for meshes"
                    .to_owned()
            }
            (_, Some(Subject::Pieces)) if about.layout != Layout::Pieces => {
                format!("the {} layout has no pieces; draw its edges", about.layout)
            }
            (_, Some(Subject::Column(name))) if !names.contains(&&**name) => match names[..] {
                [] => format!("there is no column {name:?}; the blob has none"),
                _ => format!("there is no column {name:?}; choose among {}", names.join(", ")),
            },
            _ => return Ok(()),
        };
        Err(Error::Options(problem))
    }

    /// Marks the points, one for each pixel, and counts those that are out of view.
    fn mark_points(&self, view: &View, scene: &mut Scene) -> u64 {
        let mut taken = BTreeSet::new();
        let mut dots = Vec::new();
        let mut hidden = 0;
        for &[x, y] in &self.points {
            let at = view.pixel([view.nearest_turn(x), y]);
            if !view.meets([at; 2]) {
                hidden += 1;
            } else if taken.insert(at.map(|pixels| pixels as u32)) {
                dots.push(at);
            }
        }
        let room = f64::from(view.size[0] * view.size[1]) / dots.len() as f64;
        scene.marks.push(Mark::Dots { centres: dots, radius: (room.sqrt() / 8.0).clamp(0.8, 4.5) });
        hidden
    }
}

/// Draws the blob to `path`, as a PNG or an SVG.
pub fn draw(blob: &RawBlob, path: &Path, picture: &Picture) -> Result<Drawn> {
    let is_svg = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => true,
        Some("png") => false,
        _ => {
            let path = path.display();
            let problem = format!("cannot tell what to draw to {path}; end it in .png or .svg");
            return Err(Error::Options(problem));
        }
    };
    let about = blob.summary()?;
    picture.check(&about)?;
    let window = picture.window.map(|window| window::checked(window, about.lonlat)).transpose()?;
    let mut output = create_output(blob, path)?;
    let view = View::new(about.bounds, window, picture.size, about.lonlat);
    let mut scene = match about.kind {
        Kind::Polygons | Kind::Lines => map::scene(blob, &view)?,
        _ => {
            let is_depth = picture.is_depth.unwrap_or(about.depth);
            mesh::scene(blob, &about, &view, picture.subject.as_ref(), is_depth, is_svg)?
        }
    };
    let is_blank = scene.marks.is_empty();
    let hidden_points = picture.mark_points(&view, &mut scene);
    scene.add_key();
    let written = match is_svg {
        true => svg::write(&scene, &mut output.file),
        false => scene.png().and_then(|bytes| output.file.write_all(&bytes)),
    };
    written.map_err(|error| output.failed(error))?;
    output.commit().map(|()| Drawn { size: scene.size, hidden_points, is_blank })
}
