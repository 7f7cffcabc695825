//! One small mesh in every format. Each but STL holds the same quad and triangle.

pub const POINTS: [[f64; 3]; 5] =
    [[0.1, 0.0, -2.5], [1500.0, 0.0, 1.0], [1.0, 1.0, 2.0], [0.0, 1.0, 3.0], [2.0, 0.7, 4.0]];
pub const FACES: [&[u64]; 2] = [&[0, 1, 2, 3], &[1, 4, 2]];

pub const OBJ: &str = "# Baía
v 0.1 0 -2.5
v 1.5e+3 0 1
v 1 1 2
v 0 1 3
v 2 0.7 4
f 1 2 3 4
f 2 5 3
";

pub const OFF: &str = "OFF
5 2 0
0.1 0 -2.5
1.5e+3 0 1
1 1 2
0 1 3
2 0.7 4
4 0 1 2 3
3 1 4 2
";

pub const ADCIRC: &str = "Baía
2 5
1 0.1 0 -2.5
2 1.5e+3 0 1
3 1 1 2
4 0 1 3
5 2 0.7 4
1 4 1 2 3 4
2 3 2 5 3
";

pub const PLY: &str = "ply
format ascii 1.0
comment Baía
element vertex 5
property float x
property float y
property float z
element face 2
property list uchar int vertex_indices
end_header
0.1 0 -2.5
1.5e+3 0 1
1 1 2
0 1 3
2 0.7 4
4 0 1 2 3
3 1 4 2
";

pub const STL: &str = "solid Baía
facet normal nan nan nan
outer loop
vertex 0.1 0 -2.5
vertex 1.5e+3 0 1
vertex 1 1 2
endloop
endfacet
endsolid
";

pub const TEXTS: [(&str, &str); 5] =
    [("a.obj", OBJ), ("a.off", OFF), ("fort.14", ADCIRC), ("a.ply", PLY), ("a.stl", STL)];

pub fn binary_ply(order: &str, line_end: &str) -> Vec<u8> {
    let (header, _) = PLY.split_once("0.1").unwrap();
    let header = header.replace("ascii", &format!("binary_{order}_endian"));
    let mut bytes = header.replace('\n', line_end).into_bytes();
    let word = if order == "big" { u32::to_be_bytes } else { u32::to_le_bytes };
    bytes.extend(POINTS.as_flattened().iter().flat_map(|&value| word((value as f32).to_bits())));
    for face in FACES {
        bytes.push(face.len() as u8);
        bytes.extend(face.iter().flat_map(|&index| word(index as u32)));
    }
    bytes
}

/// `facets` copies of the facet in [`STL`], under a header that looks like ASCII.
pub fn binary_stl(announced: u32, facets: usize) -> Vec<u8> {
    let values = [0.0, 0.0, 1.0].iter().chain(POINTS[..3].as_flattened());
    let facet: Vec<u8> = values.flat_map(|&v| (v as f32).to_le_bytes()).chain([0, 0]).collect();
    [format!("{:80}", "solid part\n").as_bytes(), &announced.to_le_bytes(), &facet.repeat(facets)]
        .concat()
}

/// Every sample, text and binary, with a name for it.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let binary = [
        ("little.ply", binary_ply("little", "\n")),
        ("big.ply", binary_ply("big", "\n")),
        ("binary.stl", binary_stl(2, 2)),
    ];
    TEXTS.into_iter().map(|(name, text)| (name, text.into())).chain(binary).collect()
}
