//! From x and y to pixels, which count from the top left corner.

use crate::model::window;

/// A position in pixels.
pub type Pixel = [f64; 2];

/// The fewest pixels along the picture's shorter side.
const LEAST_SIDE: f64 = 48.0;
/// The room round a blob, as a share of its longer side.
const MARGIN: f64 = 0.04;

#[derive(Clone, Copy)]
pub struct View {
    pub size: [u32; 2],
    /// The x and y at the middle, and the pixels in one of each.
    middle: [f64; 2],
    scale: [f64; 2],
    /// If x is a longitude, the middle of the blob's range of x.
    longitude: Option<f64>,
}

impl View {
    /// Fits the `window`, or else `bounds` with a margin, into `side` pixels. No longitude shows
    /// twice unless the window asks for that.
    pub fn new(
        bounds: [[f64; 2]; 2],
        window: Option<[[f64; 2]; 2]>,
        side: u32,
        lonlat: bool,
    ) -> Self {
        let world = window::one_world(bounds, 1.0 + MARGIN).filter(|_| lonlat);
        let window = window.or(world);
        let [min, max] = window.unwrap_or(bounds);
        let middle = [0, 1].map(|axis| min[axis].midpoint(max[axis]));
        let narrowing = if lonlat { middle[1].to_radians().cos().max(0.2) } else { 1.0 };
        let extent = [(max[0] - min[0]) * narrowing, max[1] - min[1]];
        let longer = Some(extent[0].max(extent[1])).filter(|side| side.is_normal()).unwrap_or(1.0);
        let margin = if window.is_some() { 0.0 } else { MARGIN * longer };
        let scale = f64::from(side) / (longer + margin);
        let size = extent.map(|length| ((length + margin) * scale).round().max(LEAST_SIDE) as u32);
        let longitude = lonlat.then(|| bounds[0][0].midpoint(bounds[1][0]));
        Self {
            size: size.map(|n| n.min(side)),
            middle,
            scale: [scale * narrowing, -scale],
            longitude,
        }
    }

    #[inline]
    pub fn pixel(&self, point: [f64; 2]) -> Pixel {
        [0, 1].map(|axis| {
            (point[axis] - self.middle[axis]) * self.scale[axis] + f64::from(self.size[axis]) / 2.0
        })
    }

    /// The x and y at a pixel.
    pub fn point(&self, pixel: Pixel) -> [f64; 2] {
        [0, 1].map(|axis| {
            (pixel[axis] - f64::from(self.size[axis]) / 2.0) / self.scale[axis] + self.middle[axis]
        })
    }

    /// Whether a box of pixels is at least partly in view.
    #[inline]
    pub fn meets(&self, [min, max]: [Pixel; 2]) -> bool {
        (0..2).all(|axis| max[axis] >= 0.0 && min[axis] <= f64::from(self.size[axis]))
    }

    /// `x`, moved by whole turns to be nearest the middle if it is a longitude.
    pub fn nearest_turn(&self, x: f64) -> f64 {
        self.longitude.map_or(x, |_| x - 360.0 * ((x - self.middle[0]) / 360.0).round())
    }

    /// The views that together show the blob: this one, or one for each turn of the longitude.
    pub fn turns(&self) -> Vec<Self> {
        let Some(longitude) = self.longitude else { return vec![*self] };
        let nearest = self.middle[0] + longitude - self.nearest_turn(longitude);
        let turned = |by: f64| Self { middle: [nearest + by, self.middle[1]], ..*self };
        [0.0, -360.0, 360.0].map(turned).into()
    }
}
