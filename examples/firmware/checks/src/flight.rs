//! The queries of an aircraft over a terrain. The build script compiles this file for the host too.

use core::ops::ControlFlow;

use tinpack_core::{Point, Result, Sighting, Storage, Stretch};

use crate::answers::{Asker, DECIMALS};

/// 5 km along x and along y at 44.5 degrees north, in 1e-7 degrees.
pub const AHEAD: [i32; 2] = [628_700, 449_960];

/// The place 5 km from a fix, on a heading that its last digits pick.
fn ahead([x, y]: [i32; 2]) -> [i32; 2] {
    // With t = tan(heading / 2), the sine and the cosine are ratios.
    let t = x.rem_euclid(61) - 30;
    let (east, north) = (if y & 1 == 0 { 900 - t * t } else { t * t - 900 }, 60 * t);
    [x + AHEAD[0] * east / (900 + t * t), y + AHEAD[1] * north / (900 + t * t)]
}

impl<S: Storage> Asker<'_, S> {
    fn segment(&self, at: [i32; 2]) -> [Point; 2] {
        [at, ahead(at)].map(|[x, y]| self.cursor.mesh().point_fixed(x.into(), y.into(), DECIMALS))
    }

    /// The metres to what was sighted, and its height in hundredths.
    fn sighted(&self, sighting: &Sighting) -> Result<Option<[u64; 2]>> {
        let Some(station) = &sighting.station else { return Ok(None) };
        let height = self.cursor.mesh().interpolate_fixed(&station.location, &self.z, 2)?;
        Ok(Some([station.along.of(5000) as u64, height as u64]))
    }

    /// The highest ground in the next 5 km.
    #[inline(never)]
    pub fn clearance(&mut self, at: [i32; 2]) -> Result<Option<[u64; 2]>> {
        let [from, to] = self.segment(at);
        let top = self.cursor.highest(from, to, &self.z)?;
        self.sighted(&top)
    }

    /// Where a glide from 900 m down to 400 m in the next 5 km meets the ground.
    #[inline(never)]
    pub fn glide(&mut self, at: [i32; 2]) -> Result<Option<[u64; 2]>> {
        let [from, to] = self.segment(at);
        let contact = self.cursor.first_contact_fixed(from, to, &self.z, [900, 400], 0)?;
        self.sighted(&contact)
    }

    /// How many triangles the next 5 km cross, and the sum of the heights at their edges.
    #[inline(never)]
    pub fn profile(&mut self, at: [i32; 2]) -> Result<Option<[u64; 2]>> {
        let ([from, to], mesh) = (self.segment(at), *self.cursor.mesh());
        let (mut crossed, mut sum) = (0, Ok(0));
        self.cursor.transect(from, to, |stretch| {
            if let Stretch::Over { to, .. } = stretch {
                let height = mesh.interpolate_fixed(&to.location, &self.z, 2);
                (crossed, sum) = (crossed + 1, sum.and_then(|sum| Ok(sum + height?)));
            }
            ControlFlow::Continue(())
        })?;
        Ok(Some([crossed, sum? as u64]))
    }
}
