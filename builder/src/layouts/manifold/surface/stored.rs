//! The parts of `summary`, `verify` and `unpack` that serve any layout with [`Attributes`] and
//! [`Navigate`].

use tinpack_core::navigation::raw::{AttributeEntry, AttributesHeader, parts};
use tinpack_core::navigation::{Attributes, Navigate};
use tinpack_core::raw::{Container, MAX_STEPS, Section, coding, sizes, width};
use tinpack_core::{Part, Sizes};
use zerocopy::IntoBytes;

use crate::model::blob::RawBlob;
use crate::model::codec::{Outline, Unpacked};
use crate::model::source::{MAX_COLUMNS, MAX_SOURCE_ID};
use crate::model::verify::{Checked, Flaw, require};
use crate::support::scale::is_sound;
use crate::{ColumnSummary, Kind, Layout, QueryError, Result, Summary, VertexId};

/// A blob's attributes, with their records read out.
pub struct Stored<'a> {
    blob: &'a RawBlob,
    attributes: Attributes<&'a [u8]>,
    header: AttributesHeader,
    /// Every column's name and record. The source ids come last, if they are kept.
    columns: Vec<(String, AttributeEntry)>,
}

impl<'a> Stored<'a> {
    pub fn new(blob: &'a RawBlob, attributes: Attributes<&'a [u8]>) -> tinpack_core::Result<Self> {
        let (header, entries) = parts(&attributes)?;
        let entries: Vec<AttributeEntry> = entries.collect();
        let named = entries.len().checked_sub(header.source_ids.into());
        let damaged = QueryError::Corrupt(Part::Metadata);
        let named = named.filter(|&named| named <= 2 * MAX_COLUMNS).ok_or(damaged)?;
        let mut scales = entries.iter().map(|entry| &entry.column.scale).chain(&header.scales);
        if !scales.all(is_sound) {
            return Err(QueryError::Corrupt(Part::Geometry));
        }
        let column = |(number, entry): (usize, AttributeEntry)| {
            let name =
                if number < named { attributes.column_name(number)? } else { Some("source_face") };
            Ok((name.ok_or(damaged)?.to_owned(), entry))
        };
        let columns = entries.into_iter().enumerate().map(column).collect::<Result<_, _>>()?;
        Ok(Self { blob, attributes, header, columns })
    }

    fn named(&self) -> &[(String, AttributeEntry)] {
        &self.columns[..self.columns.len() - usize::from(self.header.source_ids)]
    }

    /// The length of one of the blob's sections.
    pub fn bytes_in(&self, section: Section) -> tinpack_core::Result<u64> {
        Ok(Container { bytes: self.blob.bytes() }.section(section)?.1)
    }

    /// How many values a column has.
    fn count(&self, entry: &AttributeEntry) -> u64 {
        (if entry.column.on_faces == 0 { self.header.vertices } else { self.header.faces }).get()
    }

    fn sizes(&self) -> Sizes {
        let container = Container { bytes: self.blob.bytes() };
        let shared = [Section::Mesh, Section::Vertices, Section::Columns, Section::Metadata];
        let shared = shared.map(|id| id as u32);
        let own = container.entries().filter(|entry| !shared.contains(&entry.id.get()));
        let bits = |count: u64, width: u8| count.wrapping_mul(width.into());
        let columns = self.columns.iter().map(|(_, entry)| bits(self.count(entry), entry.width));
        let [x, y, _] = self.header.widths;
        let spent = [
            own.map(|entry| bits(entry.bytes.get(), 8)).fold(0, u64::wrapping_add),
            bits(self.header.vertices.get(), x.wrapping_add(y)),
            0,
            columns.fold(0, u64::wrapping_add),
        ];
        sizes(container.header().bytes.get(), spent)
    }

    /// The summary, for the layout to add its workspace, counts and settings to.
    pub fn summary(&self, layout: Layout) -> tinpack_core::Result<Summary> {
        let AttributesHeader { scales, extent, .. } = &self.header;
        let describe = |(name, entry): &(String, AttributeEntry)| ColumnSummary {
            name: name.clone(),
            on_faces: entry.column.on_faces != 0,
            step: entry.column.scale.step(),
            has_missing: entry.column.coding & coding::MISSING != 0,
        };
        let corner = |steps: [u64; 2]| [0, 1].map(|axis| scales[axis].value(steps[axis]));
        Ok(Summary {
            kind: Kind::Surface,
            layout,
            faces: self.header.faces.get(),
            vertices: self.header.vertices.get(),
            sizes: self.sizes(),
            bounds: [[0; 2], extent.map(|steps| steps.get())].map(corner),
            step: scales[0].step(),
            cell: None,
            crs: self.attributes.crs()?.map(str::to_owned),
            lonlat: false,
            columns: self.named().iter().map(describe).collect(),
            label: None,
            max_error: None,
            depth: false,
            source_ids: self.header.source_ids != 0,
            decoders: None,
            workspace_words: [0; 2],
            worst_case: None,
            counts: Vec::new(),
            settings: Vec::new(),
        })
    }

    /// Hands the vertices and the faces of `mesh` to `out`.
    pub fn unpack(&self, mesh: &mut impl Navigate, out: &mut dyn Unpacked) -> Result<()> {
        let blob = self.blob;
        let (on_faces, on_vertices): (Vec<_>, Vec<_>) =
            self.columns.iter().partition(|(_, entry)| entry.column.on_faces != 0);
        let scales = |columns: &[&(String, AttributeEntry)]| {
            columns.iter().map(|(name, entry)| (name.clone(), entry.column.scale)).collect()
        };
        let values = |columns: &[&(String, AttributeEntry)], id: u64| {
            let steps = columns.iter().map(|(_, entry)| self.attributes.stored(entry, id));
            steps.collect::<tinpack_core::Result<Vec<u64>>>()
        };
        out.begin(&Outline {
            grid: [self.header.scales[0], self.header.scales[1]],
            crs: blob.check(self.attributes.crs())?.map(str::to_owned),
            vertices: mesh.vertex_count(),
            faces: mesh.face_count(),
            most_corners: self.header.most_corners.get().into(),
            vertex_columns: scales(&on_vertices),
            face_columns: scales(&on_faces),
        })?;
        for id in 0..mesh.vertex_count() {
            let [x, y, _] = self.attributes.grid_point(id);
            out.vertex([x as i64, y as i64], &blob.check(values(&on_vertices, id))?)?;
        }
        let mut id = 0;
        let mut corners = Vec::new();
        let mut written = Ok(());
        let walked = mesh.for_each_face(|mesh, face| {
            corners.clear();
            mesh.for_each_side(face, |mesh, side| {
                let vertex = mesh.origin(side)?;
                corners.push(mesh.id_of(vertex)?.0);
                Ok(())
            })?;
            written = out.face(&corners, &values(&on_faces, id)?);
            id += 1;
            // Any error ends the walk, and `written` has the real one.
            written.as_ref().map(drop).map_err(|_| QueryError::Read)
        });
        written?;
        blob.check(walked)
    }

    /// Checks the attributes, and that `mesh` is an oriented manifold with the stated counts.
    pub fn verify(&self, mesh: &mut impl Navigate) -> Checked {
        self.check_values().map_err(Flaw::within("section", "Vertices"))?;
        super::soundness::check(mesh, self.header.most_corners.get().into())
    }

    fn check_values(&self) -> Checked {
        let AttributesHeader { scales: [x, y, z], widths, extent, .. } = self.header;
        let vertices = self.header.vertices.get();
        require((x.per_step, x.exponent) == (y.per_step, y.exponent), "x and y differ in step")?;
        require(widths.iter().all(|&bits| u32::from(bits) <= width(MAX_STEPS)), "it is too wide")?;
        require(self.header.source_ids <= 1, "a flag is unknown")?;
        let records = (self.columns.len() * size_of::<AttributeEntry>()) as u64;
        require(self.bytes_in(Section::Columns)? == records, "a column's record is cut short")?;
        let stride: u8 = widths.iter().sum();
        let mut end = vertices * u64::from(stride);
        let mut has_z = false;
        for (number, (name, entry)) in self.columns.iter().enumerate() {
            let place = (entry.first_bit.get(), entry.stride);
            let on_faces = entry.column.on_faces;
            let named = match self.attributes.column(name)? {
                _ if number == self.named().len() => entry.column.name_bytes == 0 && on_faces == 1,
                found => found.is_some_and(|found| found.is(entry)) && on_faces <= 1,
            };
            let placed = if name == "z" && on_faces == 0 {
                has_z = true;
                (place, entry.width) == ((u64::from(widths[0] + widths[1]), stride), widths[2])
                    && entry.column.scale.as_bytes() == z.as_bytes()
            } else {
                let start = end;
                end += self.count(entry) * u64::from(entry.width);
                place == (start, entry.width) && u32::from(entry.width) < width(MAX_SOURCE_ID)
            };
            let coding = entry.column.coding;
            let announced = coding == 0
                || coding == coding::MISSING
                    && Container { bytes: self.blob.bytes() }.needs(coding.into());
            require(named && placed && announced, "its record is wrong")
                .map_err(Flaw::within("column", name))?;
        }
        let flat = self.attributes.point(VertexId(0))?[2] == 0.0 && widths[2] == 0;
        require(has_z || flat, "there are heights but no column z")?;
        let length = size_of::<AttributesHeader>() as u64 + end.div_ceil(8);
        require(self.bytes_in(Section::Vertices)? == length, "its length is not its values'")?;
        let points = (0..vertices).map(|id| self.attributes.grid_point(id));
        let reach = points.fold([0; 2], |[right, top], [x, y, _]| [x.max(right), y.max(top)]);
        require(reach == extent.map(|steps| steps.get()), "the bounds are not the vertices'")
    }
}
