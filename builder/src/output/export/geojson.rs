//! A mesh or a map as a GeoJSON collection, with a feature on each line.

use serde_json::Value;
use tinpack_core::Kind;
use tinpack_core::raw::{NO_VALUE, Scale, Xy};

use super::features;
use super::text::Text;
use crate::Result;
use crate::model::arrangement::{Arrangement, FeatureColumn};
use crate::model::codec::{Outline, Unpacked};
use crate::model::rings;
use crate::model::window::Window;
use crate::support::spill::{FlatReader, FlatWriter, Store};

pub struct GeoJson<'a, 'b> {
    text: &'a mut Text<'b>,
    /// A face needs its corners, so a mesh's vertices wait here.
    store: &'a Store,
    mesh: Option<Outline>,
    arriving: Option<FlatWriter<'a>>,
    vertices: Option<FlatReader>,
    /// Of a map, only the features that touch this are written.
    window: Option<Window>,
    features: u64,
}

fn quoted(text: &str) -> String {
    Value::from(text).to_string()
}

/// Writes a list, with `put` for each item.
fn put_list<T>(
    text: &mut Text<'_>,
    items: impl IntoIterator<Item = T>,
    mut put: impl FnMut(&mut Text<'_>, T),
) {
    text.put("[");
    for (number, item) in items.into_iter().enumerate() {
        text.put(if number == 0 { "" } else { "," });
        put(text, item);
    }
    text.put("]");
}

fn put_path<'p>(text: &mut Text<'_>, grid: &[Scale; 2], points: impl Iterator<Item = &'p Xy>) {
    put_list(text, points, |text, point| {
        put_list(text, grid.iter().zip(point), |text, (scale, &at)| {
            text.put_steps(scale, at as u64)
        });
    });
}

/// Joins segments that follow each other into lines.
fn lines(segments: &[[Xy; 2]]) -> Vec<Vec<Xy>> {
    let mut lines: Vec<Vec<Xy>> = Vec::new();
    for (number, &[a, b]) in segments.iter().enumerate() {
        match lines.last_mut().filter(|line| [a, b].contains(&line[line.len() - 1])) {
            Some(line) => line.push(if line[line.len() - 1] == a { b } else { a }),
            None if segments.get(number + 1).is_some_and(|next| next.contains(&a)) => {
                lines.push(vec![b, a])
            }
            None => lines.push(vec![a, b]),
        }
    }
    lines
}

impl<'a, 'b> GeoJson<'a, 'b> {
    pub fn new(text: &'a mut Text<'b>, store: &'a Store, window: Option<Window>) -> Self {
        text.no_value = "null";
        Self { text, store, mesh: None, arriving: None, vertices: None, window, features: 0 }
    }

    fn start(&mut self, crs: Option<&str>) {
        self.text.put(r#"{"type":"FeatureCollection","#);
        if let Some(name) = crs.map(quoted) {
            self.text.put(&format!(r#""crs":{{"type":"name","properties":{{"name":{name}}}}},"#));
        }
        self.text.put(r#""features":["#);
    }

    /// Writes the next feature up to its first property.
    fn start_feature(&mut self, id: u64) -> Result<()> {
        self.text.put(if self.features == 0 { "" } else { "," });
        self.text.end_line()?;
        self.text.put(&format!(r#"{{"type":"Feature","id":{id},"properties":{{"#));
        self.features += 1;
        Ok(())
    }

    fn start_geometry(&mut self, kind: &str) {
        self.text.put(&format!(r#"}},"geometry":{{"type":"{kind}","coordinates":"#));
    }

    /// Ends the collection, and returns how many features it has.
    pub fn finish(self) -> Result<u64> {
        self.text.put("\n]}");
        self.text.end_line().map(|()| self.features)
    }
}

impl Unpacked for GeoJson<'_, '_> {
    fn begin(&mut self, outline: &Outline) -> Result<()> {
        self.start(outline.crs.as_deref());
        self.arriving =
            Some(FlatWriter::new(self.store, "vertices", 2 + outline.vertex_columns.len()));
        self.mesh = Some(outline.clone().with_distinct_names());
        Ok(())
    }

    fn vertex(&mut self, position: Xy, values: &[u64]) -> Result<()> {
        let row = [&position.map(|at| at as u64), values].concat();
        self.arriving.iter_mut().try_for_each(|table| table.push(&row))
    }

    fn face(&mut self, corners: &[u64], values: &[u64]) -> Result<()> {
        if let Some(table) = self.arriving.take() {
            self.vertices = Some(FlatReader::new(self.store, &table.finish()?)?);
        }
        self.start_feature(self.features)?;
        let (Some(mesh), Some(vertices)) = (&self.mesh, &mut self.vertices) else { return Ok(()) };
        let rows = corners.iter().map(|&corner| Ok(vertices.get(corner)?.to_vec()));
        let rows = rows.collect::<Result<Vec<_>>>()?;
        let mut axes = vec![(0, mesh.grid[0]), (1, mesh.grid[1])];
        let mut separator = "";
        let mut put_name = |text: &mut Text<'_>, name: &str| {
            text.put(&format!("{}{}:", std::mem::replace(&mut separator, ","), quoted(name)));
        };
        for (column, (name, scale)) in (2..).zip(&mesh.vertex_columns) {
            // A position cannot hold a null.
            if name == "z" && rows.iter().all(|row| row[column] != NO_VALUE) {
                axes.push((column, *scale));
            } else {
                put_name(self.text, name);
                put_list(self.text, &rows, |text, row| text.put_steps(scale, row[column]));
            }
        }
        for ((name, scale), &value) in mesh.face_columns.iter().zip(values) {
            put_name(self.text, name);
            self.text.put_steps(scale, value);
        }
        self.start_geometry("Polygon");
        self.text.put("[");
        put_list(self.text, rows.iter().chain(rows.first()), |text, row| {
            put_list(text, &axes, |text, (column, scale)| text.put_steps(scale, row[*column]));
        });
        self.text.put("]}}");
        Ok(())
    }

    fn map(&mut self, map: &Arrangement) -> Result<()> {
        self.start(map.crs.as_deref());
        let mut outlines = rings::outlines(map);
        let mut first_segments = vec![None; outlines.len()];
        for (id, edge) in map.edges.iter().enumerate().filter(|_| map.kind == Kind::Lines) {
            outlines[edge.sides[0] as usize - 1].push(edge.ends);
            first_segments[edge.sides[0] as usize - 1].get_or_insert(id);
        }
        for (feature, outline) in outlines.into_iter().enumerate() {
            if self.window.is_some_and(|window| !features::touches(map, &outline, window)) {
                continue;
            }
            self.start_feature(feature as u64)?;
            let mut properties = serde_json::Map::new();
            properties
                .extend(first_segments[feature].map(|id| ("first_segment".into(), id.into())));
            properties.extend(
                map.source_ids.iter().map(|ids| ("source_face".into(), ids[feature].into())),
            );
            properties.extend(
                map.labels.iter().map(|(name, all)| (name.clone(), all[feature].clone().into())),
            );
            // A column takes the place of a label that is the same property.
            map.columns.iter().for_each(|column| _ = properties.remove(&column.name));
            let mut separator = if properties.is_empty() { "" } else { "," };
            let properties = Value::from(properties).to_string();
            self.text.put(&properties[1..properties.len() - 1]);
            for FeatureColumn { name, scale, steps } in &map.columns {
                self.text.put(&format!(
                    "{}{}:",
                    std::mem::replace(&mut separator, ","),
                    quoted(name)
                ));
                self.text
                    .put_steps(scale, if steps[feature] == 0 { NO_VALUE } else { steps[feature] });
            }
            if outline.is_empty() {
                self.text.put(r#"},"geometry":null}"#);
                continue;
            } else if map.kind == Kind::Lines {
                self.start_geometry("MultiLineString");
                put_list(self.text, lines(&outline), |text, line| {
                    put_path(text, &map.grid, line.iter())
                });
            } else {
                self.start_geometry("MultiPolygon");
                put_list(self.text, rings::polygons(outline), |text, polygon| {
                    put_list(text, polygon, |text, ring| {
                        put_path(text, &map.grid, ring.iter().chain(ring.first()))
                    });
                });
            }
            self.text.put("}}");
        }
        Ok(())
    }
}
