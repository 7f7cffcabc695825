//! Writes the coordinates and columns that [`tinpack_core::navigation::Attributes`] reads.

use tinpack_core::navigation::raw::{AttributeEntry, AttributesHeader};
use tinpack_core::raw::{ColumnEntry, Scale, Section, TAG_COLUMN, TAG_CRS, width};
use zerocopy::{FromZeros, IntoBytes};

use super::intake::Elements;
use super::{Encoded, Surface};
use crate::input::values;
use crate::model::remarks::Remarks;
use crate::model::source::SourceKey;
use crate::support::bits::BitWriter;
use crate::support::container::add_text;
use crate::support::scale::{Quantiser, Spread, Step};
use crate::{Builder, Result, Rounding};

/// The grid of one of the values of a vertex or a face.
#[derive(Clone, Copy)]
struct ValueGrid {
    quantiser: Quantiser,
    /// The greatest value, in steps.
    extent: u64,
    spread: Spread,
}

impl ValueGrid {
    /// One step for the values at `slots`: the one that was asked for, or else the exact one, or
    /// else the coarsest that is fine enough.
    fn for_each<const N: usize>(
        what: &str,
        (elements, slots): (&Elements, [usize; N]),
        asked: Option<f64>,
    ) -> Result<[Self; N]> {
        let spreads = slots.map(|slot| {
            let mut spread = Spread::default();
            (0..elements.keys.len() as u32).for_each(|at| spread.add(elements.row(at)[slot]));
            spread
        });
        let step = Step::choose(what, &spreads, asked)?;
        let quantisers = Quantiser::for_each(&spreads, step);
        Ok(std::array::from_fn(|at| Self {
            quantiser: quantisers[at],
            extent: quantisers[at].snap(spreads[at].max),
            spread: spreads[at],
        }))
    }

    fn moved(&self, value: f64) -> f64 {
        (self.quantiser.coarse.value(self.quantiser.snap(value)) - value).abs()
    }
}

/// The grid of each value of a vertex, and of each value of a face.
pub struct Grids([Vec<ValueGrid>; 2]);

impl Grids {
    pub fn new(builder: &Builder, surface: &Surface) -> Result<Self> {
        let recipe = &builder.recipe;
        let plan = ValueGrid::for_each("x and y", (&surface.vertices, [0, 1]), recipe.precision)?;
        let mut grids = [plan.to_vec(), Vec::new()];
        for (grids, elements) in grids.iter_mut().zip([&surface.vertices, &surface.faces]) {
            for slot in grids.len()..elements.width() {
                let name =
                    slot.checked_sub(elements.unnamed).map_or("", |at| &elements.columns[at]);
                let asked = recipe.column_precision.iter().rfind(|(column, _)| column == name);
                let what = format!("the column {name:?}");
                grids.extend(ValueGrid::for_each(
                    &what,
                    (elements, [slot]),
                    asked.map(|asked| asked.1),
                )?);
            }
        }
        Ok(Self(grids))
    }

    /// Each named column: whether it is on faces, its place among the values, and its name.
    fn columns(surface: &Surface) -> impl Iterator<Item = (bool, usize, &String)> {
        [(false, &surface.vertices), (true, &surface.faces)].into_iter().flat_map(|(side, of)| {
            of.columns.iter().zip(of.unnamed..).map(move |(name, slot)| (side, slot, name))
        })
    }

    /// The features that a reader needs for the columns.
    pub fn features(&self) -> u16 {
        self.0.iter().flatten().fold(0, |all, grid| all | u16::from(grid.quantiser.coding))
    }

    /// What there is to say about the columns' values.
    pub fn review(&self, builder: &Builder, surface: &Surface) -> Remarks {
        let mut remarks = Remarks::default();
        for (on_faces, slot, name) in Self::columns(surface) {
            let ValueGrid { quantiser, spread, .. } = &self.0[usize::from(on_faces)][slot];
            let column = (name.as_str(), spread, quantiser.coarse.step());
            values::review(&builder.recipe, column, surface.inputs.len(), &mut remarks);
        }
        remarks
    }

    /// The rounding of x and y, and of each column.
    pub fn rounding(&self, surface: &Surface) -> (Rounding, Vec<(String, Rounding)>) {
        let rounding = |on_faces: bool, slots: &[usize]| {
            let elements = if on_faces { &surface.faces } else { &surface.vertices };
            let grids = &self.0[usize::from(on_faces)];
            let moved = (0..elements.keys.len() as u32).map(|at| {
                let along = slots.iter().map(|&slot| grids[slot].moved(elements.row(at)[slot]));
                along.fold(0.0, f64::hypot)
            });
            let step = grids[slots[0]].quantiser.coarse.step();
            Rounding { step, largest_displacement: moved.fold(0.0, f64::max) }
        };
        let columns = Self::columns(surface)
            .map(|(on_faces, slot, name)| (name.clone(), rounding(on_faces, &[slot])));
        (rounding(false, &[0, 1]), columns.collect())
    }

    /// The Columns, Metadata and Vertices sections.
    pub fn sections(
        &self,
        surface: &Surface,
        order: &Encoded,
        keep_ids: bool,
    ) -> [(Section, Vec<u8>); 3] {
        let axes = [0, 1, 2].map(|axis| self.0[0][axis]);
        let widths = axes.map(|grid| width(grid.extent) as u8);
        let mut values = BitWriter::default();
        let mut entries = Vec::new();
        let mut text = Vec::new();
        for &vertex in &order.vertices {
            for (grid, value) in axes.iter().zip(surface.vertices.row(vertex)) {
                values.put(grid.quantiser.snap(*value), width(grid.extent));
            }
        }
        let mut append =
            |column: ColumnEntry, extent: u64, steps: &mut dyn Iterator<Item = u64>| {
                let first_bit = values.len().into();
                let bits = width(extent);
                steps.for_each(|steps| values.put(steps, bits));
                AttributeEntry { column, first_bit, stride: bits as u8, width: bits as u8 }
            };
        for (on_faces, slot, name) in Self::columns(surface) {
            let ValueGrid { quantiser, extent, .. } = self.0[usize::from(on_faces)][slot];
            let column = ColumnEntry {
                scale: quantiser.coarse,
                name: add_text(&mut text, TAG_COLUMN, name).into(),
                name_bytes: (name.len() as u16).into(),
                on_faces: on_faces.into(),
                coding: quantiser.coding,
            };
            let (elements, order) = match on_faces {
                true => (&surface.faces, &order.faces),
                false => (&surface.vertices, &order.vertices),
            };
            let mut steps = order.iter().map(|&at| quantiser.snap(elements.row(at)[slot]));
            entries.push(if (on_faces, slot) == (false, 2) {
                let first_bit = u64::from(widths[0] + widths[1]).into();
                AttributeEntry { column, first_bit, stride: widths.iter().sum(), width: widths[2] }
            } else {
                append(column, extent, &mut steps)
            });
        }
        surface.crs.as_ref().map(|crs| add_text(&mut text, TAG_CRS, crs));
        if keep_ids {
            let scale = Scale { per_step: 1.into(), power: 1.0.into(), ..Scale::new_zeroed() };
            let column = ColumnEntry { scale, on_faces: 1, ..ColumnEntry::new_zeroed() };
            let mut ids =
                order.faces.iter().map(|&at| SourceKey(surface.faces.keys[at as usize]).id());
            entries.push(append(column, ids.clone().max().unwrap_or(0), &mut ids));
        }
        let sizes = order.faces.iter().map(|&face| surface.topology.sides(face).len() as u16);
        let header = AttributesHeader {
            vertices: (order.vertices.len() as u64).into(),
            faces: (order.faces.len() as u64).into(),
            scales: axes.map(|grid| grid.quantiser.coarse),
            extent: [0, 1].map(|axis| axes[axis].extent.into()),
            widths,
            source_ids: keep_ids.into(),
            most_corners: sizes.max().unwrap_or(0).into(),
        };
        let mut vertices = header.as_bytes().to_vec();
        values.finish(&mut vertices);
        [
            (Section::Columns, entries.as_bytes().to_vec()),
            (Section::Metadata, text),
            (Section::Vertices, vertices),
        ]
    }
}
