//! Sources for meshes that a program already holds or generates.

use crate::{Error, Place, Result, Schema, Sink, Source};

/// A mesh in arrays: points, faces that index them from 0, and any columns.
///
/// A face is anything that lists its corners, such as `[u32; 3]` or `Vec<usize>`.
///
/// ```
/// use tinpack::{Arrays, Builder};
///
/// let points = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [2.0, 0.5]];
/// let faces = [vec![0, 1, 2, 3], vec![1, 4, 2]];
/// let mesh = Arrays::new(&points, &faces).face_column("roughness", &[0.025, 0.03]);
/// let (_, report) = Builder::new().build_to_vec([mesh])?;
/// assert_eq!(report.faces, 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Arrays<'a, F, I> {
    points: &'a [[f64; 2]],
    faces: &'a [F],
    schema: Schema,
    vertex_values: Vec<&'a [f64]>,
    face_values: Vec<&'a [f64]>,
    index: std::marker::PhantomData<I>,
}

impl<'a, F: AsRef<[I]>, I: Copy + TryInto<u64>> Arrays<'a, F, I> {
    /// The mesh of `faces` over `points`.
    pub fn new(points: &'a [[f64; 2]], faces: &'a [F]) -> Self {
        let schema = Schema {
            announced: Some((points.len() as u64, faces.len() as u64)),
            ..Schema::default()
        };
        Self {
            points,
            faces,
            schema,
            vertex_values: Vec::new(),
            face_values: Vec::new(),
            index: std::marker::PhantomData,
        }
    }

    /// Adds a value for each point. Call the height or the third coordinate `z`.
    pub fn vertex_column(mut self, name: impl Into<String>, values: &'a [f64]) -> Self {
        self.schema.vertex_columns.push(name.into());
        self.vertex_values.push(values);
        self
    }

    /// Adds a value for each face.
    pub fn face_column(mut self, name: impl Into<String>, values: &'a [f64]) -> Self {
        self.schema.face_columns.push(name.into());
        self.face_values.push(values);
        self
    }
}

impl<F: AsRef<[I]>, I: Copy + TryInto<u64>> Source for Arrays<'_, F, I> {
    fn name(&self) -> String {
        "arrays".to_owned()
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let on_vertices = self.vertex_values.iter().map(|values| (values.len(), self.points.len()));
        let lengths = on_vertices
            .chain(self.face_values.iter().map(|values| (values.len(), self.faces.len())));
        let names = self.schema.vertex_columns.iter().chain(&self.schema.face_columns);
        if let Some((name, (found, wanted))) =
            names.zip(lengths).find(|(_, (found, wanted))| found != wanted)
        {
            let cause = format!("the column {name:?} has {found} values");
            return Err(Error::input(
                self.name(),
                Place::Whole,
                cause,
                format!("give it {wanted}"),
            ));
        }
        sink.begin(&self.schema)?;
        let mut row = Vec::new();
        for (id, &point) in self.points.iter().enumerate() {
            row.clear();
            row.extend(self.vertex_values.iter().map(|values| values[id]));
            sink.vertex(id as u64, point, &row)?;
        }
        let mut corners = Vec::new();
        for (id, face) in self.faces.iter().enumerate() {
            row.clear();
            row.extend(self.face_values.iter().map(|values| values[id]));
            let id = id as u64;
            read_corners(face.as_ref(), &mut corners).ok_or_else(|| negative(self.name(), id))?;
            sink.face(id, &corners, &row)?;
        }
        Ok(())
    }
}

fn read_corners<I: Copy + TryInto<u64>>(face: &[I], corners: &mut Vec<u64>) -> Option<()> {
    corners.clear();
    face.iter().try_for_each(|&corner| corner.try_into().ok().map(|corner| corners.push(corner)))
}

fn negative(name: String, face: u64) -> Error {
    Error::input(name, Place::Face(face), "a corner has a negative index", "count vertices from 0")
}

/// A mesh from two iterators, which need never be in memory at once: `[x, y, z]` for the vertices
/// and three indices from 0 for the triangles. For other columns, implement [`Source`].
///
/// ```
/// use tinpack::{Builder, Iterators};
///
/// let zigzag = (0..100).map(|at| [f64::from(at), f64::from(at % 2), 0.0]);
/// let strip = Iterators::new(zigzag, (0..98).map(|at| [at, at + 1, at + 2]));
/// assert_eq!(Builder::new().build_to_vec([strip])?.1.faces, 98);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Iterators<V, F> {
    vertices: V,
    triangles: F,
}

impl<V: Iterator<Item = [f64; 3]>, F: Iterator<Item = [u64; 3]>> Iterators<V, F> {
    /// The mesh of `triangles` over `vertices`.
    pub fn new(
        vertices: impl IntoIterator<IntoIter = V>,
        triangles: impl IntoIterator<IntoIter = F>,
    ) -> Self {
        Self { vertices: vertices.into_iter(), triangles: triangles.into_iter() }
    }
}

impl<V: Iterator<Item = [f64; 3]>, F: Iterator<Item = [u64; 3]>> Source for Iterators<V, F> {
    fn name(&self) -> String {
        "iterators".to_owned()
    }

    fn stream(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let counts = (self.vertices.size_hint().0 as u64, self.triangles.size_hint().0 as u64);
        let announced = Some(counts).filter(|&(_, faces)| faces > 0);
        sink.begin(&Schema {
            vertex_columns: vec!["z".to_owned()],
            announced,
            ..Schema::default()
        })?;
        self.vertices
            .by_ref()
            .zip(0..)
            .try_for_each(|([x, y, z], id)| sink.vertex(id, [x, y], &[z]))?;
        self.triangles.by_ref().zip(0..).try_for_each(|(corners, id)| sink.face(id, &corners, &[]))
    }
}
