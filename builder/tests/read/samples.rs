//! One small mesh in every format. Each but STL and tinshift holds the same quad and triangle.
//! They also seed the fuzzer.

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

pub const SMS: &str = "MESH2D
MESHNAME \"Baía\"
E4Q 7 1 2 3 4 3
E3T 9 2 5 3
ND 1 0.1 0 -2.5
ND 2 1.5e+3 0 1
ND 3 1 1 2
ND 4 0 1 3
ND 5 2 0.7 4
NS 1 -2
";

/// It has a line, and the quad is in two physical groups.
pub const GMSH_2: &str = "$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
1
2 1 \"Baía\"
$EndPhysicalNames
$Nodes
5
1 0.1 0 -2.5
2 1.5e+3 0 1
3 1 1 2
4 0 1 3
5 2 0.7 4
$EndNodes
$Elements
4
6 1 0 1 2
7 3 2 1 1 1 2 3 4
8 3 2 2 1 1 2 3 4
9 2 2 1 -1 2 5 3
$EndElements
";

/// The second block is parametric, and the triangle is of the second order.
pub const GMSH_4: &str = "$MeshFormat
4.1 0 8
$EndMeshFormat
$Nodes
2 5 1 5
2 1 0 3
1
2
3
0.1 0 -2.5
1.5e+3 0 1
1 1 2
1 1 1 2
4
5
0 1 3 0.25
2 0.7 4 0.5
$EndNodes
$Elements
2 2 7 9
2 1 3 1
7 1 2 3 4
2 1 9 1
9 2 5 3 1 1 1
$EndElements
";

pub const LANDXML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<LandXML version="1.2">
<Surfaces>
<Surface name="Baía &amp; co"><Definition surfType="TIN">
<Pnts>
<P id="1">0 0.1 -2.5</P>
<P id="2">0 1.5e+3 1</P>
<P id="3">1 <!-- note --> 1 2</P>
<P id="4">1 0 3</P>
<P id="5">0.7 2 4</P>
</Pnts><Faces>
<F>1 2 3 4</F>
<F i="1">1 2 5</F>
<F>2 5 3</F>
</Faces></Definition></Surface>
</Surfaces>
<CoordinateSystem name="TM35FIN" epsgCode="3067"/>
</LandXML>
"#;

pub const TINSHIFT: &str = r#"{"name": "Baía", "input_crs": "EPSG:2393",
"triangles": [[0, 1, 2]],
"vertices": [[-2.5, 0, 0.1], [1, 0, 1.5e+3], [2, 1, 1]],
"triangles_columns": ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
"vertices_columns": ["offset_z", "source_y", "source_x"]}
"#;

pub const TEXTS: [(&str, &str); 8] = [
    ("a.obj", OBJ),
    ("a.off", OFF),
    ("fort.14", ADCIRC),
    ("a.ply", PLY),
    ("a.stl", STL),
    ("a.2dm", SMS),
    ("2.msh", GMSH_2),
    ("4.msh", GMSH_4),
];

pub fn binary_gmsh(version: u8, big_endian: bool) -> Vec<u8> {
    let numbers = |width: usize, values: &[u64]| -> Vec<u8> {
        let bytes = |value: &u64| match big_endian {
            true => value.to_be_bytes()[8 - width..].to_vec(),
            false => value.to_le_bytes()[..width].to_vec(),
        };
        values.iter().flat_map(bytes).collect()
    };
    let point = |at: usize| numbers(8, &POINTS[at].map(f64::to_bits));
    let (name, nodes, elements) = if version == 2 {
        let nodes = (0..5).flat_map(|at| [numbers(4, &[at as u64 + 1]), point(at)]);
        let elements = numbers(4, &[3, 1, 1, 7, 10, 1, 2, 3, 4, 2, 1, 0, 9, 2, 5, 3]);
        ("2.2", [b"5\n".into()].into_iter().chain(nodes).collect(), vec![b"2\n".into(), elements])
    } else {
        let mut nodes = vec![numbers(8, &[1, 5, 1, 5]), numbers(4, &[2, 1, 0])];
        nodes.extend([numbers(8, &[5, 1, 2, 3, 4, 5])].into_iter().chain((0..5).map(point)));
        let quad = [numbers(4, &[2, 1, 3]), numbers(8, &[1, 7, 1, 2, 3, 4])].concat();
        let triangle = [numbers(4, &[2, 1, 2]), numbers(8, &[1, 9, 2, 5, 3])].concat();
        ("4.1", nodes, vec![numbers(8, &[2, 2, 7, 9]), quad, triangle])
    };
    let parts: [&[u8]; 7] = [
        &format!("$MeshFormat\n{name} 1 8\n").into_bytes(),
        &numbers(4, &[1]),
        b"\n$EndMeshFormat\n$Entities\n\0\n$Nodes\n\xff\n$EndEntities\n$Nodes\n",
        &nodes.concat(),
        b"\n$EndNodes\n$Elements\n",
        &elements.concat(),
        b"\n$EndElements\n",
    ];
    parts.concat()
}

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
        ("binary.msh", binary_gmsh(4, false)),
        ("a.landxml", LANDXML.into()),
        ("a.json", TINSHIFT.into()),
    ];
    TEXTS.into_iter().map(|(name, text)| (name, text.into())).chain(binary).collect()
}
