//! Stage 8: stream the sections out.
//!
//! The split tree over the zones comes last, because building it may need the zones' triangles.
//! The blob is sealed without it first, so that the ordinary reader can supply them. Any
//! other index is then made likewise, from the blob with its tree.

use tinpack_core::raw::{
    BOX_FANOUT_BITS, ColumnEntry, GridBox, LAYOUT_PIECES, MeshHeader, Parameters, PieceLimits,
    Scale, Section, TAG_COLUMN, TAG_CRS, ZoneEntry, feature, flag,
};
use tinpack_core::{Mesh, Sizes};
use zerocopy::{FromZeros, IntoBytes};

use super::encode::{Encoded, Files};
use super::link::Linked;
use super::plan::Plan;
use super::{Job, cells, read_back};
use crate::layouts::pieces::{CODEC, caps};
use crate::model::options::Recipe;
use crate::model::report::Tally;
use crate::model::target::Target;
use crate::support::container::{ContainerWriter, add_text};
use crate::support::geometry::bounds_of;
use crate::support::rim;
use crate::support::spill::{FlatReader, FlatWriter};
use crate::{Dirt, Profile, Result};

/// The sections of a mesh with the default index.
const SECTIONS: usize = 10;

/// What the earlier stages made.
pub struct Parts<'a> {
    /// The plan.
    pub plan: &'a Plan,
    /// The chunks.
    pub encoded: &'a Encoded,
    /// The links.
    pub linked: &'a Linked,
}

struct Assembly<'a> {
    job: &'a Job<'a>,
    parts: &'a Parts<'a>,
    target: &'a mut Target,
    container: ContainerWriter,
    header: MeshHeader,
}

fn mesh_header(job: &Job<'_>, Parts { plan, encoded, linked }: &Parts<'_>) -> MeshHeader {
    let [faces, vertices, boundary, queue, pieces] =
        encoded.limits.map(|limit| (limit as u16).into());
    let flags = [
        (job.recipe.profile == Profile::Small, flag::PREDICTED),
        (job.recipe.lists(plan.surface), flag::LISTED),
        (linked.pinched, flag::PINCHED),
        (job.recipe.keep_ids, flag::SOURCE_IDS),
        (plan.circle.is_some(), flag::LONLAT),
    ];
    MeshHeader {
        grid: plan.scales(),
        parameters: Parameters {
            limits: PieceLimits { faces, vertices, boundary, queue, pieces },
            flags: flags.iter().map(|&(set, flag)| if set { flag } else { 0 }).sum(),
            coordinate_bits: plan.coordinate_bits() as u8,
            phrase_bits: plan.catalog.phrase_bits() as u8,
            shape_bits: plan.catalog.shape_bits() as u8,
        },
        extent: plan.extent().map(Into::into),
        faces: linked.faces.into(),
        vertices: linked.vertices.into(),
        pieces: encoded.pieces.into(),
        shapes: plan.catalog.shape_count().into(),
        ..MeshHeader::new_zeroed()
    }
}

/// The Columns and Metadata sections.
fn describe_columns(plan: &Plan, recipe: &Recipe) -> (Vec<ColumnEntry>, Vec<u8>) {
    let mut entries = Vec::new();
    let mut text = Vec::new();
    for column in &plan.columns {
        entries.push(ColumnEntry {
            scale: column.quantiser().coarse,
            on_faces: column.on_faces.into(),
            coding: column.quantiser().coding,
            name_bytes: (column.name.len() as u16).into(),
            name: add_text(&mut text, TAG_COLUMN, &column.name).into(),
        });
    }
    plan.crs.as_ref().map(|crs| add_text(&mut text, TAG_CRS, crs));
    if plan.columns.iter().any(|column| column.name == "z") {
        plan.provenance.write(&mut text);
    }
    let whole_numbers = Scale { per_step: 1.into(), power: 1.0.into(), ..Scale::new_zeroed() };
    entries.extend(recipe.id_columns().map(|on_faces| ColumnEntry {
        scale: whole_numbers,
        on_faces: on_faces.into(),
        ..ColumnEntry::new_zeroed()
    }));
    (entries, text)
}

impl Assembly<'_> {
    fn append(&mut self, section: Section, bytes: &[u8]) -> Result<()> {
        self.target.write(|out| self.container.append(out, section, bytes))
    }

    fn copy(&mut self, section: Section, name: &str, len: u64) -> Result<()> {
        self.append(section, &[])?;
        self.job.store.stream(name, len, |part| self.append(section, part))
    }

    /// The Mesh section.
    fn mesh(&self) -> Vec<u8> {
        let turn = self.parts.plan.circle.map(|circle| circle.turn.to_le_bytes());
        [self.header.as_bytes(), turn.as_slice().as_flattened()].concat()
    }

    fn seal(&mut self) -> Result<()> {
        let mesh = self.mesh();
        self.target.write(|out| {
            self.container.replace(out, Section::Mesh, &mesh)?;
            self.container.seal_so_far(out)
        })
    }

    /// Writes the Cells section. A point that its tree leaves undecided goes on to the split tree.
    fn cells(&mut self) -> Result<()> {
        self.seal()?;
        let cells = self.target.read(&CODEC, |sealed| cells::run(self.job, sealed))?;
        self.append(Section::Cells, cells.header.as_bytes())?;
        self.header.parameters.flags |= flag::CELLS;
        self.header.worst_comparisons += u32::from(cells.header.depth);
        self.copy(Section::Cells, &cells.name, cells.bytes)
    }

    /// Writes the Caps section, which a reader must know unless it is empty.
    fn caps(&mut self) -> Result<()> {
        self.seal()?;
        let caps = self.target.read(&CODEC, caps::section)?;
        self.container.require(if caps.is_empty() { 0 } else { feature::POLES });
        self.append(Section::Caps, &caps)
    }

    /// Writes the zones, and returns their bits of coordinates, index and columns.
    fn zones(&mut self) -> Result<[u64; 3]> {
        let mut bits = [0; 3];
        let mut faces = 0;
        for number in 0..self.parts.encoded.chunks {
            self.job.report("writing", faces, Some(self.parts.linked.faces))?;
            let files = Files::of(self.job.store, number)?;
            self.copy(
                Section::Zones,
                &files.bytes,
                files.zones.iter().map(|zone| zone.bytes).sum(),
            )?;
            for zone in &files.zones {
                bits = [
                    bits[0] + zone.coordinate_bits,
                    bits[1] + zone.index_bits,
                    bits[2] + zone.column_bits,
                ];
                self.header.parameters.flags |= if zone.wide { flag::WIDE } else { 0 };
                faces += zone.faces;
            }
        }
        Ok(bits)
    }

    /// Writes each level of boxes from the one below. A row of either table starts with its box.
    fn boxes(&mut self) -> Result<()> {
        const FANOUT: u64 = 1 << BOX_FANOUT_BITS;
        let store = self.job.store;
        let mut below = self.parts.linked.directory.clone();
        self.append(Section::Boxes, &[])?;
        while below.rows > FANOUT && !self.parts.plan.surface {
            let mut reader = FlatReader::new(store, &below)?;
            let mut level = FlatWriter::new(store, &store.scratch_name(), 4);
            for first in (0..below.rows).step_by(FANOUT as usize) {
                let children = (first..below.rows.min(first + FANOUT))
                    .map(|row| reader.get(row).map(read_back::box_in));
                let all = GridBox::new(bounds_of(children.collect::<Result<Vec<_>>>()?.concat()));
                level.push(&bytemuck::pod_read_unaligned::<[u64; 4]>(all.as_bytes()))?;
                self.append(Section::Boxes, all.as_bytes())?;
            }
            below = level.finish()?;
        }
        Ok(())
    }

    /// Shares the bits out by purpose. Connectivity gets whatever in the zones is nothing else.
    fn account(&mut self, [coordinates, index, columns]: [u64; 3]) {
        let bits = |sections: &[Section]| {
            sections.iter().map(|&id| 8 * self.container.bytes_in(id)).sum::<u64>()
        };
        let zone_boxes = 8 * size_of::<GridBox>() as u64 * self.parts.linked.directory.rows;
        let (coordinates, index) = if self.parts.plan.surface {
            (coordinates + zone_boxes, index)
        } else {
            (coordinates, index + zone_boxes)
        };
        let structure = bits(&[
            Section::Phrases,
            Section::Shapes,
            Section::Zones,
            Section::Links,
            Section::Directory,
        ]);
        let connectivity = structure - coordinates - index - columns;
        self.header.bits = [
            connectivity,
            coordinates,
            index + bits(&[Section::Boxes, Section::Tree, Section::Cells]),
            columns,
        ]
        .map(Into::into);
    }
}

/// Runs the stage, and adds the overlaps that it finds to `tally`.
pub fn run(
    job: &Job<'_>,
    parts: &Parts<'_>,
    target: &mut Target,
    tally: &mut Tally,
) -> Result<Sizes> {
    let Parts { plan, linked, .. } = parts;
    target.clear()?;
    let moved = parts.encoded.displacements.first().filter(|_| !plan.surface);
    let rim = moved.and_then(|&moved| rim::section(moved, &plan.scales()[0]));
    let capped = plan.circle.is_some_and(|circle| circle.capped);
    let optional = [job.recipe.has_cells(), rim.is_some(), capped];
    let sections = SECTIONS + optional.into_iter().filter(|&has| has).count();
    let mut container =
        target.write(|out| ContainerWriter::new(out, plan.kind(), LAYOUT_PIECES, sections))?;
    container.require(if plan.scales()[0].phase().is_some() { feature::CELLS } else { 0 });
    plan.columns.iter().for_each(|column| container.require(column.quantiser().coding.into()));
    let header = mesh_header(job, parts);
    let mut blob = Assembly { job, parts, target, container, header };
    let (columns, text) = describe_columns(plan, job.recipe);
    blob.append(Section::Mesh, &blob.mesh())?;
    rim.map_or(Ok(()), |rim| blob.append(Section::Rim, &rim))?;
    blob.append(Section::Columns, columns.as_bytes())?;
    blob.append(Section::Metadata, &text)?;
    blob.append(Section::Phrases, &plan.catalog.phrase_bytes())?;
    blob.append(Section::Shapes, &plan.catalog.shape_bytes())?;
    let zone_bits = blob.zones()?;
    blob.copy(Section::Links, &linked.links.0, linked.links.1)?;
    blob.copy(
        Section::Directory,
        &linked.directory.name,
        linked.directory.rows * size_of::<ZoneEntry>() as u64,
    )?;
    blob.boxes()?;
    blob.append(Section::Tree, &[])?;
    if !plan.surface {
        blob.seal()?;
        let (tree, overlaps) = blob.target.read(&CODEC, |sealed| {
            Ok((read_back::tree(job, parts, sealed)?, read_back::overlaps(job, parts, sealed)?))
        })?;
        blob.copy(Section::Tree, &tree.name, tree.bytes)?;
        let may_overlap = overlaps.unsure
            || overlaps.found.count > 0
            || linked.twisted
            || tally.has(Dirt::Folded);
        tally.of(Dirt::Overlap).merge(&overlaps.found);
        let header = &mut blob.header;
        header.parameters.flags |= if may_overlap { flag::MAY_OVERLAP } else { 0 };
        header.worst_pieces = tree.cost.pieces.into();
        (header.root, header.worst_comparisons) = (tree.root.into(), tree.cost.comparisons.into());
    }
    if job.recipe.has_cells() {
        blob.cells()?;
    }
    if capped {
        blob.caps()?;
    }
    if plan.circle.is_some_and(|circle| circle.extent >= circle.turn) {
        // A point may be looked for in two turns.
        for worst in [&mut blob.header.worst_comparisons, &mut blob.header.worst_pieces] {
            *worst = worst.get().saturating_mul(2).into();
        }
    }
    blob.account(zone_bits);
    blob.seal()?;
    blob.target.read(&CODEC, |sealed| sealed.check(Mesh::sizes(&sealed.mesh()?)))
}
