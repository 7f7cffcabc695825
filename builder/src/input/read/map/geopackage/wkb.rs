//! A GeoPackage geometry: a short header, and then well-known binary.

use crate::input::read::map::cursor::{Cursor, Parsed, damaged};
use crate::input::read::map::shape::{ARCS, LINE, MAX_DEPTH, POINT, POLYGON, TRIANGLE};
use crate::input::read::map::shape::{Shape, Shapes};

const EMPTY: u8 = 1 << 4;
const EXTENDED: u8 = 1 << 5;

pub fn parse(bytes: &[u8], shapes: &mut Shapes) -> Parsed<Option<Shape>> {
    let mut cursor = Cursor::new(bytes, 0);
    let &[b'G', b'P', 0, flags, ..] = cursor.take(8)? else {
        return damaged("a geometry has no GeoPackage header");
    };
    match [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)) {
        Some(_) if flags & EMPTY != 0 => Ok(None),
        Some(&envelope) if flags & EXTENDED == 0 => {
            cursor.take(envelope)?;
            shape(&mut cursor, 0, shapes).map(Some)
        }
        _ => damaged("a geometry is not of a standard kind"),
    }
}

/// A count of items, each of which has at least `least` bytes.
fn count(cursor: &mut Cursor<'_>, least: usize, shapes: &mut Shapes) -> Parsed<usize> {
    let count = cursor.word()?;
    if count > cursor.left() / least {
        return damaged(format!("{count} points or parts do not fit their geometry"));
    }
    shapes.reserve(count).map(|()| count)
}

fn shape(cursor: &mut Cursor<'_>, depth: usize, shapes: &mut Shapes) -> Parsed<Shape> {
    cursor.big_endian = cursor.unsigned(1)? == 0;
    // ISO adds thousands for heights and measures, and older writers set the top two bits.
    let code = cursor.word()? as u32;
    let (kind, thousands) = (code % (1 << 30) % 1000, code % (1 << 30) / 1000);
    let heights = code >> 31 == 1 || thousands & 1 == 1;
    let measures = code >> 30 & 1 == 1 || thousands & 2 == 2;
    shapes.passed.heights |= heights && kind != POINT;
    shapes.passed.measures |= measures && kind != POINT;
    let extra = 8 * (usize::from(heights) + usize::from(measures));
    let path = |kind, cursor: &mut Cursor<'_>, shapes: &mut Shapes| {
        let count = count(cursor, 16, shapes)?;
        let mut path = Shape::path(kind, Vec::new(), Vec::new());
        for _ in 0..count {
            path.points.push(cursor.position()?);
            path.heights.extend(heights.then(|| cursor.float()).transpose()?);
            cursor.take(if measures { 8 } else { 0 })?;
        }
        Ok(path)
    };
    let parts: Parsed<_> = match kind {
        _ if thousands > 3 => damaged(format!("{code} is no type of geometry")),
        _ if depth == MAX_DEPTH => damaged("geometries are nested too deeply"),
        POINT => cursor.take(16 + extra).map(|_| Vec::new()),
        LINE | ARCS => return path(kind, cursor, shapes),
        POLYGON | TRIANGLE => {
            (0..count(cursor, 4, shapes)?).map(|_| path(LINE, cursor, shapes)).collect()
        }
        _ => (0..count(cursor, 9, shapes)?).map(|_| shape(cursor, depth + 1, shapes)).collect(),
    };
    Ok(Shape::group(kind, parts?))
}
