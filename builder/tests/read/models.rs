//! The sample mesh in the modellers' formats, and small rasters. They also seed the fuzzer.

use super::samples::POINTS;

pub const DHI: &str = "100079 1000 5 UTM-33
1 0.1 0 -2.5 1
2 1.5e+3 0 1 0
3 1 1 2 0
4 0 1 3 2
5 2 0.7 4 2
2 4 25
1 1 2 3 4
2 2 5 3 0
";

pub const NODE: &str = "5 2 1 1
1 0.1 0 -2.5 1
2 1.5e+3 0 1 0
3 1 1 2 0
4 0 1 3 2
5 2 0.7 4 2
";

pub const ELE: &str = "2 3 1
1 1 3 4 0.5
2 2 5 3 7
";

pub const ESRI_ASCII: &str = "ncols 3
nrows 2
xllcorner 10
yllcorner -20.5
cellsize 2
NODATA_value -9999
1.5 2 -9999
-4 5e0 6
";

/// A side file with all that is read from one.
pub const AUX_XML: &str = r#"<PAMDataset>
<SRS dataAxisToSRSAxisMapping="1,2">EPSG:3067</SRS>
<GeoTransform> 1.0e+01, 2, 0, -16.5, 0, -2</GeoTransform>
<PAMRasterBand band="1"><Description>bed</Description><NoDataValue>-9999</NoDataValue>
<Offset>100</Offset><Scale>0.1</Scale><Metadata><MDI key="scale">none</MDI></Metadata>
</PAMRasterBand></PAMDataset>
"#;

/// The sample's points and the triangles of [`ELE`], with two time steps.
pub fn selafin() -> Vec<u8> {
    let integers = |values: &[i32]| values.iter().flat_map(|it| it.to_be_bytes()).collect();
    let floats = |values: &[f64]| values.iter().flat_map(|&it| (it as f32).to_be_bytes()).collect();
    let axis = |axis: usize| floats(&POINTS.map(|point| point[axis]));
    let mut records: Vec<Vec<u8>> = vec![format!("{:72}SERAFIN ", "Bay").into(), integers(&[2, 0])];
    records.extend(["FREE SURFACE", "BOTTOM"].map(|name| format!("{name:32}").into()));
    let parameters = [1, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    records.extend([&parameters[..], &[2, 5, 3, 1], &[1, 3, 4, 2, 5, 3], &[0; 5]].map(integers));
    records.extend([axis(0), axis(1)]);
    for time in [0.0, 60.0] {
        records.extend([floats(&[time]), floats(&[time; 5]), axis(2)]);
    }
    let framed = |record: &Vec<u8>| {
        let length = (record.len() as u32).to_be_bytes();
        [&length, &record[..], &length].concat()
    };
    records.iter().flat_map(framed).collect()
}

/// An SRTM tile of 3 by 3 cells, with one void.
pub fn hgt() -> Vec<u8> {
    [1, 2, i16::MIN, 4, -5, 6, 7, 8, 900].into_iter().flat_map(i16::to_be_bytes).collect()
}

macro_rules! written {
    ($($name:literal)*) => { &[$(($name, include_bytes!(concat!("written/", $name)))),*] };
}

/// The files that `written/write.py` has had other programs write.
pub const WRITTEN: &[(&str, &[u8])] = written!(
    "text.vtk" "binary.vtk" "polygons.vtk" "text.vtu" "appended.vtu" "inline.vtu" "lz4.vtu"
    "polygons.vtp" "classic.nc" "hdf5.nc" "zstd.tif" "lerc.tif" "lzw.tif" "lzma.tif" "packbits.tif"
);

/// Every sample that needs no other file, with a name for it.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let own = [
        ("a.mesh", DHI.into()),
        ("a.asc", ESRI_ASCII.into()),
        ("a.slf", selafin()),
        ("N44W072.hgt", hgt()),
    ];
    WRITTEN.iter().map(|&(name, bytes)| (name, bytes.into())).chain(own).collect()
}
