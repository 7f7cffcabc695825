//! Rasters as plain arrays, and checks of a blob against them.

use std::fs::File;
use std::path::{Path, PathBuf};

use tiff::encoder::{TiffEncoder, colortype::Gray64Float};
use tiff::tags::Tag;
use tinpack::read::InputFile;
use tinpack::{Blob, Builder, Dirt, Report, Result};

#[derive(Clone)]
pub struct Sheet {
    /// The middle of the north-west cell.
    pub first: [f64; 2],
    pub cell: [f64; 2],
    pub size: [usize; 2],
    pub heights: Vec<f64>,
}

impl Sheet {
    /// `height` is given x and y.
    pub fn new(
        first: [f64; 2],
        cell: [f64; 2],
        size: [usize; 2],
        height: impl Fn([f64; 2]) -> f64,
    ) -> Self {
        let mut new = Self { first, cell, size, heights: Vec::new() };
        new.heights = new.middles().into_iter().map(height).collect();
        new
    }

    pub fn at(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        [self.first[0] + column * self.cell[0], self.first[1] - row * self.cell[1]]
    }

    pub fn middles(&self) -> Vec<[f64; 2]> {
        let cell = |nth: usize| [nth % self.size[0], nth / self.size[0]].map(|at| at as f64);
        (0..self.size[0] * self.size[1]).map(|nth| self.at(cell(nth))).collect()
    }

    pub fn part(&self, [left, top]: [usize; 2], size: [usize; 2]) -> Self {
        let rows = self.heights.chunks(self.size[0]).skip(top).take(size[1]);
        let heights = rows.flat_map(|row| &row[left..left + size[0]]).copied().collect();
        Self { first: self.at([left as f64, top as f64]), cell: self.cell, size, heights }
    }

    fn save(&self, path: &Path) {
        let mut encoder = TiffEncoder::new(File::create(path).unwrap()).unwrap();
        let [columns, rows] = self.size.map(|count| count as u32);
        let mut image = encoder.new_image::<Gray64Float>(columns, rows).unwrap();
        let ([x, y], [width, height]) = (self.at([-0.5; 2]), self.cell);
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[width, height, 0.0][..]).unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..]).unwrap();
        image.rows_per_strip(5).unwrap();
        image.write_data(&self.heights).unwrap();
    }

    /// Each cell that is a corner of a triangle with data is within `error`, and the ground of
    /// those triangles is all that the blob has between the cells.
    #[track_caller]
    pub fn assert_in(&self, blob: &Blob, error: f64) {
        let [columns, rows] = self.size;
        let (mut probes, mut expected) = (Vec::new(), Vec::new());
        let mut used = vec![false; self.heights.len()];
        for a in (0..columns * (rows - 1)).filter(|a| a % columns != columns - 1) {
            let corners = [a, a + 1, a + 1 + columns, a + columns];
            let has = corners.map(|cell| !self.heights[cell].is_nan());
            let count = has.iter().filter(|&&has| has).count();
            for (nth, [x, y]) in
                [[0.5, 0.1], [0.9, 0.5], [0.5, 0.9], [0.1, 0.5]].into_iter().enumerate()
            {
                probes.push(self.at([(a % columns) as f64 + x, (a / columns) as f64 + y]));
                expected.push(count >= 3 && has[nth] && has[(nth + 1) % 4]);
                used[corners[nth]] |= count >= 3 && has[nth];
            }
        }
        for ((at, z), inside) in probes.iter().zip(heights(blob, &probes)).zip(expected) {
            assert_eq!(!z.is_nan(), inside, "at {at:?}");
        }
        let middles = self.middles();
        for (cell, z) in heights(blob, &middles).into_iter().enumerate().filter(|it| used[it.0]) {
            let right = self.heights[cell];
            assert!((z - right).abs() <= error + 1e-9, "{z} for {right} at {:?}", middles[cell]);
        }
    }
}

pub fn heights(blob: &Blob, points: &[[f64; 2]]) -> Vec<f64> {
    blob.locator().unwrap().interpolate(&[0], points).unwrap()
}

/// A number from 0 to 1 that looks random.
pub fn noise([x, y]: [f64; 2]) -> f64 {
    ((x * 12.9898 + y * 78.233).sin() * 43_758.5).rem_euclid(1.0)
}

/// Whole metres, so that many errors are exactly the limit.
pub fn hills(at @ [x, y]: [f64; 2]) -> f64 {
    (60.0 * (x / 9.0).sin() * (y / 7.0).cos() + 3.0 * noise(at)).round()
}

/// Its tiles have 16 squares each way.
pub fn small_tiles() -> Builder {
    Builder::new().miniature(128, None).threads(1)
}

pub fn save(folder: &Path, sheets: &[Sheet]) -> Vec<PathBuf> {
    let paths = (0..sheets.len()).map(|nth| folder.join(format!("{nth}.tif")));
    paths.zip(sheets).map(|(path, sheet)| (sheet.save(&path), path).1).collect()
}

pub fn files(paths: &[PathBuf], error: Option<f64>) -> Vec<InputFile> {
    let file = |path| error.into_iter().fold(InputFile::new(path), InputFile::max_error);
    InputFile::together(paths.iter().map(file))
}

pub fn try_build(
    builder: &Builder,
    sheets: &[Sheet],
    error: Option<f64>,
) -> Result<(Vec<u8>, Report)> {
    let folder = tempfile::tempdir().unwrap();
    builder.build_to_vec(files(&save(folder.path(), sheets), error))
}

/// A blob that verifies, of a mesh with no dirt but that of gaps.
#[track_caller]
pub fn build(builder: &Builder, sheets: &[Sheet], error: Option<f64>) -> (Blob, Report) {
    let (bytes, report) = try_build(builder, sheets, error).unwrap();
    let has_gaps = sheets.iter().flat_map(|sheet| &sheet.heights).any(|z| z.is_nan());
    let of_gaps = [Dirt::Hole, Dirt::Island, Dirt::PinchedVertex, Dirt::UnusedVertex];
    let is_due = |dirt| has_gaps && of_gaps.contains(&dirt);
    assert!(report.findings.iter().all(|it| is_due(it.dirt)), "{:?}", report.findings);
    let blob = Blob::from_bytes(bytes).unwrap();
    blob.verify().unwrap();
    (blob, report)
}
