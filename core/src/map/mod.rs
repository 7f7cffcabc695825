//! Maps of polygons and of lines.
