//! LiDAR and rasters, as other libraries write them. They also seed the fuzzer.

use std::io::Cursor;

use tiff::encoder::{TiffEncoder, colortype::Gray32Float};
use tiff::tags::Tag;

/// Points at a scale of 0.001 from a distant offset, in classes 1 and 2 by turns. The last is
/// withheld.
pub fn lidar(format: u8, compressed: bool, points: &[[f64; 3]]) -> Vec<u8> {
    let mut header = las::Builder::from((1, 4));
    header.point_format = las::point::Format::new(format).unwrap();
    header.point_format.is_compressed = compressed;
    let axis = |offset| las::Transform { scale: 0.001, offset };
    header.transforms = las::Vector { x: axis(500_000.7), y: axis(-0.3), z: axis(0.0) };
    let format = header.point_format;
    let mut writer =
        las::Writer::new(Cursor::new(Vec::new()), header.into_header().unwrap()).unwrap();
    for (at, &[x, y, z]) in points.iter().enumerate() {
        let classification = las::point::Classification::new(1 + at as u8 % 2).unwrap();
        let (gps_time, is_withheld) = (format.has_gps_time.then_some(0.0), at + 1 == points.len());
        let point =
            las::Point { x, y, z, classification, gps_time, is_withheld, ..Default::default() };
        writer.write_point(point).unwrap();
    }
    writer.into_inner().unwrap().into_inner()
}

pub const NODATA: f32 = -9999.9;

/// The part of a raster with gaps that starts at a column. Its cells are 2 wide and 0.5 high.
pub fn geotiff(left: u32, [columns, rows]: [u32; 2]) -> Vec<u8> {
    let cells = (0..rows).flat_map(|y| (left..left + columns).map(move |x| cell(x, y)));
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file).unwrap();
    let mut image = encoder.new_image::<Gray32Float>(columns, rows).unwrap();
    let (tags, corner) = (image.encoder(), 100.0 + 2.0 * f64::from(left));
    tags.write_tag(Tag::ModelPixelScaleTag, &[2.0, 0.5, 0.0][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner, 50.0, 0.0][..]).unwrap();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &[1u16, 1, 0, 1, 3072, 0, 1, 32755][..]).unwrap();
    tags.write_tag(Tag::GdalNodata, "-9999.900390625").unwrap();
    image.rows_per_strip(7).unwrap();
    image.write_data(&cells.collect::<Vec<_>>()).unwrap();
    file.into_inner()
}

pub fn cell(x: u32, y: u32) -> f32 {
    match (x, y) {
        (20, 5) | (21, 6) => f32::NAN,
        _ if x + y < 4 || (x.abs_diff(12).pow(2) + y.abs_diff(14).pow(2) < 14) => NODATA,
        _ => (90.0 * (x as f32 / 9.0).sin() * (y as f32 / 7.0).cos()).round() / 10.0,
    }
}
