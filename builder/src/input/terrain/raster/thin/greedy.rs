//! Adds the sample that is farthest off until none is too far, as in Garland and Heckbert's "Fast
//! polygonal approximation of terrains and height fields".

use std::collections::BinaryHeap;

use super::mesh::{Mesh, NONE};
use super::{Allowance, Grid, Plane};

struct Queue {
    /// For each triangle, the bits of its largest error and the sample that has it.
    worst: Vec<(u32, u32)>,
    /// Those bits and the triangle. An entry is stale once the triangle's differ.
    heap: BinaryHeap<u64>,
}

impl Queue {
    fn measure(&mut self, grid: &Grid, mesh: &Mesh, triangle: u32, limit: Allowance) {
        let plane = Plane::new(mesh.corners(triangle), limit);
        let (mut most, mut worst) = (plane.limit, NONE);
        grid.all(plane.corners, |sample| {
            let off = plane.off(&sample).abs();
            if off > most {
                (most, worst) = (off, sample.id);
            }
            true
        });
        let bits = ((most / plane.area) as f32).to_bits();
        self.worst[triangle as usize] = (bits, worst);
        if worst != NONE {
            self.heap.push(u64::from(bits) << 32 | u64::from(triangle));
        }
    }

    /// The triangle and the sample of an entry, unless it is stale.
    fn fresh(worst: &[(u32, u32)], entry: u64) -> Option<(u32, u32)> {
        let (bits, sample) = worst[entry as u32 as usize];
        (sample != NONE && u64::from(bits) == entry >> 32).then_some((entry as u32, sample))
    }
}

/// Refines a Delaunay mesh.
pub fn refine(grid: &Grid, mesh: &mut Mesh, limit: Allowance) {
    let worst = vec![(0, NONE); mesh.slots() as usize];
    let mut queue = Queue { worst, heap: BinaryHeap::new() };
    for triangle in mesh.triangles() {
        queue.measure(grid, mesh, triangle, limit);
    }
    let mut fan = Vec::new();
    while let Some(entry) = queue.heap.pop() {
        let Some((triangle, sample)) = Queue::fresh(&queue.worst, entry) else { continue };
        mesh.insert(triangle, limit.vertex(grid, sample), &mut fan);
        queue.worst.resize(mesh.slots() as usize, (0, NONE));
        fan.iter().for_each(|&triangle| queue.measure(grid, mesh, triangle, limit));
        if 2 * queue.heap.len() > 3 * queue.worst.len() {
            queue.heap.retain(|&entry| Queue::fresh(&queue.worst, entry).is_some());
        }
    }
}
