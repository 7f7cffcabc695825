//! A picture as a list of marks, painted in order on white, and as a PNG.

use std::io;

use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Transform};

use super::palette::{Colour, PAPER, Palette};
use super::view::Pixel;

pub const DOT: Colour = [214.0, 32.0, 48.0];
/// The white ring round a dot, as a share of its radius.
pub const DOT_RING: f64 = 0.35;

pub struct Scene {
    pub size: [u32; 2],
    pub marks: Vec<Mark>,
    /// The colours that need a key.
    pub key: Option<Palette>,
}

pub enum Mark {
    /// It starts at the top left corner, and is as wide as the scene is.
    Image(Image),
    /// Lines that are filled are closed, and hold what they wind round.
    Path {
        lines: Vec<Vec<Pixel>>,
        fill: Option<Fill>,
        stroke: Option<Stroke>,
        title: Option<String>,
    },
    Dots {
        centres: Vec<Pixel>,
        radius: f64,
    },
}

pub struct Image {
    pub size: [u32; 2],
    /// Opaque red, green, blue and alpha.
    pub pixels: Vec<[u8; 4]>,
}

pub enum Fill {
    Plain(Colour),
    /// Colours at even steps from one point to another.
    Gradient([Pixel; 2], Vec<Colour>),
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f64,
    pub opacity: f64,
}

pub fn bytes(colour: Colour) -> [u8; 3] {
    colour.map(|part| (part + 0.5) as u8)
}

fn skia(colour: Colour, opacity: f64) -> tiny_skia::Color {
    let [red, green, blue] = bytes(colour);
    tiny_skia::Color::from_rgba8(red, green, blue, (255.0 * opacity) as u8)
}

fn paint(colour: Colour, opacity: f64) -> Paint<'static> {
    Paint { shader: tiny_skia::Shader::SolidColor(skia(colour, opacity)), ..Paint::default() }
}

fn blank([width, height]: [u32; 2]) -> io::Result<Pixmap> {
    let mut pixmap = Pixmap::new(width, height).ok_or(io::ErrorKind::InvalidInput)?;
    pixmap.fill(skia(PAPER, 1.0));
    Ok(pixmap)
}

impl Image {
    fn copy_to(&self, pixmap: &mut Pixmap) {
        let bytes = self.pixels.as_flattened();
        pixmap.data_mut()[..bytes.len()].copy_from_slice(bytes);
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut pixmap = blank(self.size)?;
        self.copy_to(&mut pixmap);
        pixmap.encode_png().map_err(io::Error::other)
    }
}

impl Fill {
    fn paint(&self) -> Option<Paint<'static>> {
        let (ends, colours) = match self {
            Self::Plain(colour) => return Some(paint(*colour, 1.0)),
            Self::Gradient(ends, colours) => (ends, colours),
        };
        let [from, to] = ends.map(|[x, y]| (x as f32, y as f32).into());
        let stop = |(at, &colour): (usize, &Colour)| {
            tiny_skia::GradientStop::new(at as f32 / (colours.len() - 1) as f32, skia(colour, 1.0))
        };
        let stops = colours.iter().enumerate().map(stop).collect();
        let mode = Default::default();
        let shader = tiny_skia::LinearGradient::new(from, to, stops, mode, Transform::identity())?;
        Some(Paint { shader, ..Paint::default() })
    }
}

impl Mark {
    /// Gives `None` if there turns out to be nothing to paint.
    fn paint(&self, pixmap: &mut Pixmap) -> Option<()> {
        let as_is = Transform::identity();
        match self {
            Self::Image(image) => image.copy_to(pixmap),
            Self::Dots { centres, radius } => {
                for (colour, radius) in [(PAPER, radius * (1.0 + DOT_RING)), (DOT, *radius)] {
                    for &[x, y] in centres {
                        let dot = PathBuilder::from_circle(x as f32, y as f32, radius as f32)?;
                        pixmap.fill_path(&dot, &paint(colour, 1.0), FillRule::Winding, as_is, None);
                    }
                }
            }
            Self::Path { lines, fill, stroke, .. } => {
                let mut path = PathBuilder::new();
                for line in lines {
                    path.move_to(line[0][0] as f32, line[0][1] as f32);
                    line[1..].iter().for_each(|&[x, y]| path.line_to(x as f32, y as f32));
                }
                let path = path.finish()?;
                if let Some(fill) = fill {
                    pixmap.fill_path(&path, &fill.paint()?, FillRule::Winding, as_is, None);
                }
                let Stroke { colour, width, opacity } = (*stroke)?;
                let width = width as f32;
                let line_cap = LineCap::Round;
                let line_join = LineJoin::Round;
                let pen = tiny_skia::Stroke { width, line_cap, line_join, ..Default::default() };
                pixmap.stroke_path(&path, &paint(colour, opacity), &pen, as_is, None);
            }
        }
        Some(())
    }
}

impl Scene {
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, marks: Vec::new(), key: None }
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut pixmap = blank(self.size)?;
        for mark in &self.marks {
            mark.paint(&mut pixmap);
        }
        pixmap.encode_png().map_err(io::Error::other)
    }
}
