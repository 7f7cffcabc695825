//! The datums whose longitudes do not start at Greenwich. The registry of `proj-core` omits this.

const FERRO: f64 = -(17.0 + 40.0 / 60.0);
const PARIS: f64 = 2.337_229_17;
const JAKARTA: f64 = 106.807_719_444_444;
const LISBON: f64 = -9.131_906_111_111;

/// Each datum's code, its meridian in degrees east, and the same datum from Greenwich.
#[rustfmt::skip]
const DATUMS: [(u32, f64, u32); 27] = [
    (1055, FERRO, 1052), (1188, FERRO, 1188), (1189, FERRO, 1189), (6805, FERRO, 6312),
    (6818, FERRO, 6156),
    (6807, PARIS, 6275), (6810, PARIS, 6297), (6811, PARIS, 6304), (6816, PARIS, 6223),
    (6819, PARIS, 6307), (6821, PARIS, 6671), (6902, PARIS, 6902), (6901, 2.337_208_333_333, 6901),
    (6804, JAKARTA, 6257), (6808, JAKARTA, 6280), (6813, JAKARTA, 6211), (6820, JAKARTA, 6613),
    (6803, LISBON, 6207), (6904, LISBON, 6666),
    (6801, 7.439_583_333_333, 6149), (6802, -74.080_916_666_667, 6218),
    (6806, 12.452_333_333_333, 6265), (6809, 4.367_975, 6215), (6814, 18.058_277_777_778, 6308),
    (6815, 23.716_337_5, 6120), (6817, 10.722_916_666_667, 6273), (6903, -3.687_375, 6903),
];

/// A datum's meridian, and the code of the same datum from Greenwich.
pub fn of(datum: u32) -> (f64, u32) {
    DATUMS.iter().find(|row| row.0 == datum).map_or((0.0, datum), |row| (row.1, row.2))
}
