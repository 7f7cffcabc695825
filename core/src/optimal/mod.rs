//! The optimal layout, which navigates a planar map in close to the fewest bits possible.
