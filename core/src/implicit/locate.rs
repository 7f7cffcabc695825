//! Point location in a triangulation, and the ids and values of what is found.
//!
//! A triangle that crosses a cut is in several leaves. Only its *home*, the leaf that holds its
//! centroid, counts it, so ids are dense.

use super::header::Column;
use super::leaf::{DAMAGED, Leaf, Workspace};
use super::tree::{Tree, centroid};
use super::{Implicit, spans};
use crate::geometry::arithmetic::product;
use crate::geometry::grid::shift_decimal;
use crate::geometry::predicates::{Holding, Probe, Xy};
use crate::wire::storage::{Storage, Window};
use crate::{Error, FaceId, Kind, Point, Result, VertexId};

/// A point in a triangle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Triangle {
    pub(super) indices: [u32; 3],
    pub(super) parts: [u64; 3],
}

impl Triangle {
    /// Where its corners are in the array, counter-clockwise.
    pub fn vertices(&self) -> [VertexId; 3] {
        self.indices.map(|index| VertexId(index.into()))
    }

    /// The barycentric weights of the corners, each good to about 2^-39.
    pub fn weights(&self) -> [f64; 3] {
        let total = self.total() as f64;
        self.parts.map(|part| part as f64 / total)
    }

    /// The weights as integers below 2^42, still to be divided by their sum.
    pub fn weights_fixed(&self) -> [u64; 3] {
        self.parts
    }

    fn total(&self) -> u64 {
        self.parts.into_iter().fold(0, u64::wrapping_add)
    }
}

/// Calls `visit` with the indices of each triangle whose home is the open leaf `number`, in id
/// order, until it returns true.
pub fn homes<S: Window>(
    tree: &Tree<S>,
    number: u32,
    leaf: &mut Leaf<'_, S>,
    visit: &mut dyn FnMut([u32; 3]) -> bool,
) -> Result<()> {
    let cell = tree.cell(number)?;
    let members = leaf.members;
    leaf.triangles(None, &mut |numbers, corners| {
        tree.holds(&cell, &centroid(corners)) && visit(numbers.map(|it| members.index(it)))
    })
}

impl<S: Storage> Implicit<S> {
    /// The triangle that holds a point, or `None` outside the mesh. A point on an edge or a vertex
    /// is inside, and so is one that is outside by no more than the build moved x and y.
    pub fn locate(&self, point: Point, workspace: &mut Workspace) -> Result<Option<Triangle>> {
        self.expect(Kind::HeightField)?;
        let probe = Probe { point, per_step: self.grid[0].per_step.get() };
        self.check_reads(match self.find_triangle(&probe, workspace) {
            Ok(None) if self.rim != 0 => self.triangle_on_rim(&probe, workspace),
            found => found,
        })
    }

    fn find_triangle(&self, probe: &Probe, workspace: &mut Workspace) -> Result<Option<Triangle>> {
        let near = |bounds: &[Xy; 2]| spans(bounds, probe, 0) && spans(bounds, probe, 1);
        let Some(mut leaf) = self.tree.leaf(self.tree.leaf_at(probe)?, workspace, &near)? else {
            return Ok(None);
        };
        let members = leaf.members;
        let mut found = None;
        let mut parts = [0; 3];
        leaf.triangles(Some(probe.point.cell), &mut |numbers, corners| {
            if probe.weigh(corners, &mut parts) != Holding::No {
                found = Some(Triangle { indices: numbers.map(|it| members.index(it)), parts });
            }
            found.is_some()
        })?;
        Ok(found)
    }

    /// A triangle's position in what `tinpack export` writes. This costs a few times what locating
    /// does.
    pub fn face_id(&self, triangle: &Triangle, workspace: &mut Workspace) -> Result<FaceId> {
        self.expect(Kind::HeightField)?;
        let sorted = |[a, b, c]: [u32; 3]| [a.min(b).min(c), a ^ b ^ c, a.max(b).max(c)];
        let mut count = || {
            let tree = &self.tree;
            let mut found = false;
            let home = tree.leaf_at(&centroid(&self.corners(triangle)?))?;
            let mut id = u64::from(tree.first_id(home));
            let mut leaf = tree.leaf(home, workspace, &|_| true)?.ok_or(DAMAGED)?;
            homes(tree, home, &mut leaf, &mut |indices| {
                found = sorted(indices) == sorted(triangle.indices);
                id = id.wrapping_add((!found).into());
                found
            })?;
            if found { Ok(FaceId(id)) } else { Err(DAMAGED) }
        };
        self.check_reads(count())
    }

    fn corners(&self, triangle: &Triangle) -> Result<[Xy; 3]> {
        let [a, b, c] = triangle.indices;
        self.index(a.max(b).max(c).into())?;
        Ok(triangle.indices.map(|index| self.tree.records.xy(index)))
    }

    fn steps(&self, index: u64, column: &Column) -> Result<i64> {
        if column.number >= self.fields().columns {
            return Err(Error::OutOfRange);
        }
        self.check_reads(Ok(super::raw::stored(self, self.index(index)?, column.number) as i64))
    }

    /// A vertex's value in a column, or NaN if it lacks one.
    pub fn vertex_value(&self, vertex: VertexId, column: &Column) -> Result<f64> {
        Ok(column.scale.value(self.steps(vertex.0, column)? as u64))
    }

    /// A column's value in a triangle, as whole steps and a remainder over the sum of the weights.
    fn mean(&self, triangle: &Triangle, column: &Column, factor: i64) -> Result<(i128, i128)> {
        let mut sum = 0i128;
        for (index, part) in triangle.indices.into_iter().zip(triangle.parts) {
            let value = match self.steps(index.into(), column)? {
                _ if part == 0 => continue,
                steps if steps as u64 == crate::raw::NO_VALUE => return Err(Error::NoValue),
                steps => product(factor, steps),
            };
            let value = i64::try_from(value).map_err(|_| Error::OutOfRange)?;
            sum = sum.wrapping_add(product(part as i64, value));
        }
        let total = i128::from(triangle.total().max(1));
        Ok((sum.div_euclid(total), sum.rem_euclid(total)))
    }

    /// A column's value at a located point: linear between the corners, and at a vertex exactly the
    /// vertex's value. It is NaN if a corner that has some weight lacks a value.
    pub fn interpolate(&self, triangle: &Triangle, column: &Column) -> Result<f64> {
        let (steps, rest) = match self.mean(triangle, column, 1) {
            Err(Error::NoValue) => return Ok(f64::NAN),
            mean => mean?,
        };
        let scale = &column.scale;
        let fraction = rest as i64 as f64 / triangle.total() as f64;
        let units = scale.units(steps as u64) as f64 + fraction * f64::from(scale.per_step.get());
        Ok(if rest == 0 { scale.value(steps as u64) } else { scale.real(units) })
    }

    /// As [`interpolate`](Self::interpolate), times 10^`decimals` and rounded, using no floating
    /// point.
    ///
    /// # Errors
    /// [`Error::NoValue`] in place of NaN, and [`Error::OutOfRange`] if the result does not fit.
    pub fn interpolate_fixed(
        &self,
        triangle: &Triangle,
        column: &Column,
        decimals: i8,
    ) -> Result<i64> {
        let digits = column.scale.exponent.get().wrapping_add(decimals.into());
        let factor = shift_decimal(column.scale.per_step.get().into(), digits.max(0));
        let (floor, rest) = self.mean(triangle, column, factor.ok_or(Error::OutOfRange)?)?;
        let half = triangle.total().div_ceil(2).into();
        // If digits are to be dropped, the value is first truncated towards zero, so that it is
        // rounded only once.
        let up = if digits < 0 { floor < 0 && rest > 0 } else { rest >= half };
        shift_decimal((floor as i64).wrapping_add(up.into()), digits.min(0))
            .ok_or(Error::OutOfRange)
    }
}
