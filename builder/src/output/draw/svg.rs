//! A scene as SVG. Titles are text whatever they hold, and an image is a PNG inside the file.

use std::io::{self, Write};

use super::palette::{Colour, PAPER};
use super::scene::{DOT, DOT_RING, Fill, Mark, Scene, Stroke, bytes};
use super::view::Pixel;

fn hex(colour: Colour) -> String {
    let [red, green, blue] = bytes(colour);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn short(pixels: f64) -> f64 {
    (pixels * 100.0).round() / 100.0
}

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

fn base64(bytes: &[u8]) -> Vec<u8> {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let group = |three: &[u8]| {
        let bits = (0..3).fold(0, |bits, at| bits << 8 | usize::from(*three.get(at).unwrap_or(&0)));
        [0, 1, 2, 3]
            .map(|at| if at <= three.len() { DIGITS[(bits >> (18 - 6 * at)) & 63] } else { b'=' })
    };
    bytes.chunks(3).flat_map(group).collect()
}

fn gradient(
    out: &mut dyn Write,
    id: usize,
    ends: [Pixel; 2],
    colours: &[Colour],
) -> io::Result<()> {
    let [[x1, y1], [x2, y2]] = ends.map(|end| end.map(short));
    write!(out, r#"<linearGradient id="g{id}" gradientUnits="userSpaceOnUse" "#)?;
    write!(out, r#"x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}">"#)?;
    for (at, &colour) in colours.iter().enumerate() {
        let offset = at as f64 / (colours.len() - 1) as f64;
        write!(out, r#"<stop offset="{offset:.3}" stop-color="{}"/>"#, hex(colour))?;
    }
    writeln!(out, "</linearGradient>")
}

fn mark(out: &mut dyn Write, id: usize, mark: &Mark) -> io::Result<()> {
    match mark {
        Mark::Image(image) => {
            let [width, height] = image.size;
            write!(out, r#"<image width="{width}" height="{height}" "#)?;
            write!(out, r#"xlink:href="data:image/png;base64,"#)?;
            out.write_all(&base64(&image.png()?))?;
            writeln!(out, r#""/>"#)
        }
        Mark::Dots { centres, radius } => {
            let (radius, ring) = (short(radius * (1.0 + DOT_RING / 2.0)), short(radius * DOT_RING));
            let (red, white) = (hex(DOT), hex(PAPER));
            writeln!(out, r#"<g fill="{red}" stroke="{white}" stroke-width="{ring}">"#)?;
            for [x, y] in centres.iter().map(|centre| centre.map(short)) {
                writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}"/>"#)?;
            }
            writeln!(out, "</g>")
        }
        Mark::Path { lines, fill, stroke, title } => {
            let paint = match fill {
                None => "none".to_owned(),
                Some(Fill::Plain(colour)) => hex(*colour),
                Some(Fill::Gradient(ends, colours)) => {
                    gradient(out, id, *ends, colours).map(|()| format!("url(#g{id})"))?
                }
            };
            write!(out, r#"<path fill="{paint}" "#)?;
            match *stroke {
                Some(Stroke { colour, width, opacity }) => {
                    write!(out, r#"stroke="{}" stroke-width="{}" "#, hex(colour), short(width))?;
                    if opacity < 1.0 {
                        write!(out, r#"stroke-opacity="{opacity}" "#)?;
                    }
                }
                // Smoothed edges would let the paper show between neighbours.
                None => write!(out, r#"shape-rendering="crispEdges" "#)?,
            }
            write!(out, r#"d=""#)?;
            for (at, &[x, y]) in lines.iter().flat_map(|line| line.iter().enumerate()) {
                write!(out, "{}{},{}", if at == 0 { 'M' } else { ' ' }, short(x), short(y))?;
            }
            match title {
                Some(title) => writeln!(out, r#""><title>{}</title></path>"#, escaped(title)),
                None => writeln!(out, r#""/>"#),
            }
        }
    }
}

pub fn write(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let [width, height] = scene.size;
    let size = format!(r#"width="{width}" height="{height}""#);
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" "#)?;
    write!(out, r#"xmlns:xlink="http://www.w3.org/1999/xlink" {size} "#)?;
    writeln!(out, r#"viewBox="0 0 {width} {height}">"#)?;
    writeln!(out, r#"<clipPath id="frame"><rect {size}/></clipPath>"#)?;
    writeln!(out, r#"<rect {size} fill="{}"/>"#, hex(PAPER))?;
    writeln!(out, r#"<g clip-path="url(#frame)" stroke-linejoin="round" stroke-linecap="round">"#)?;
    scene.marks.iter().enumerate().try_for_each(|(id, each)| mark(out, id, each))?;
    writeln!(out, "</g>\n</svg>")
}
