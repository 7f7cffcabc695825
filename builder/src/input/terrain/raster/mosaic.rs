//! Rasters that are on one grid, taken as one. Where they overlap, the first with data counts.

use serde::{Deserialize, Serialize};

use super::Spool;
use super::frame::{Frame, Rect};
use super::globe::{self, Belt};
use crate::Result;
use crate::model::source::MAX_SOURCE_ID;
use crate::support::spill::Store;

/// The most different grids in one terrain.
const MAX_GRIDS: usize = 1024;

/// A raster in a mosaic.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Member {
    pub spool: usize,
    /// The column and row of its first cell.
    pub at: [i64; 2],
    /// Its cells, less any that a finer raster covers.
    pub cells: Rect,
}

#[derive(Serialize, Deserialize)]
pub struct Mosaic {
    pub frame: Frame,
    /// The columns and the rows.
    pub size: [i64; 2],
    pub members: Vec<Member>,
    /// If it goes round the globe. Its first column then follows its last.
    pub belt: Option<Belt>,
    /// Cells that are joined to those of another mosaic, and so must be vertices.
    pub pins: Vec<Rect>,
    /// The source id of its first cell. The others follow row by row.
    pub first_id: u64,
}

impl Mosaic {
    /// Sorts rasters by their grids, the finest first. Each mosaic must then be [settled](Self::settle).
    pub fn gather(spools: &[Spool], lonlat: bool) -> Result<Vec<Self>> {
        let mut frames = Vec::from_iter(spools.iter().map(|spool| spool.frame));
        if lonlat {
            globe::bring_together(&mut frames, spools);
        }
        let mut mosaics: Vec<Self> = Vec::new();
        for (number, (frame, spool)) in frames.into_iter().zip(spools).enumerate() {
            let member = |at| Member { spool: number, at, cells: Rect::new(at, spool.size) };
            let place = |mosaic: &Self| mosaic.frame.place_of(&frame, spool.size);
            match mosaics.iter().enumerate().find_map(|(nth, it)| Some((nth, place(it)?))) {
                Some((nth, at)) => mosaics[nth].members.push(member(at)),
                None if mosaics.len() == MAX_GRIDS => {
                    let cause = format!("the rasters are on more than {MAX_GRIDS} different grids");
                    return Err(spool.error(cause, RESAMPLE));
                }
                None => {
                    let (members, pins) = (vec![member([0; 2])], Vec::new());
                    mosaics.push(Self {
                        frame,
                        size: [0; 2],
                        members,
                        belt: None,
                        pins,
                        first_id: 0,
                    });
                }
            }
        }
        mosaics.sort_by(|a, b| a.frame.determinant().abs().total_cmp(&b.frame.determinant().abs()));
        Ok(mosaics)
    }

    /// Counts columns and rows from the least that a member has, and ids from `first_id`. Returns
    /// the id after its last.
    pub fn settle(&mut self, spools: &[Spool], lonlat: bool, first_id: u64) -> Result<u64> {
        let all = || self.members.iter().map(|member| member.cells);
        let low = [0, 1].map(|axis| all().map(|cells| cells.low[axis]).min().unwrap_or(0));
        self.size = [0, 1].map(|axis| all().map(|it| it.end[axis] - low[axis]).max().unwrap_or(0));
        self.frame.first = [0, 1].map(|axis| self.frame.first[axis] + low[axis] as f64);
        for member in &mut self.members {
            member.at = [0, 1].map(|axis| member.at[axis] - low[axis]);
            member.cells = member.cells.moved(low.map(|at| -at));
        }
        self.belt = lonlat.then(|| Belt::close(&mut self.frame, &mut self.size)).flatten();
        self.first_id = first_id;
        // Two more rows are kept for the poles.
        let [columns, rows] = self.size.map(|count| count as u64);
        let end = columns.saturating_mul(rows + 2).saturating_add(first_id);
        if end < MAX_SOURCE_ID {
            return Ok(end);
        }
        let cause = format!("the rasters span {columns} by {rows} cells, which is more than 2^44");
        Err(spools[self.members[0].spool]
            .error(cause, "build those that are far apart by themselves"))
    }

    /// The shifts in columns at which `cells` meet a `window`: none or zero, except round the globe.
    pub fn shifts(&self, cells: Rect, window: Rect) -> impl Iterator<Item = [i64; 2]> + use<> {
        let (turns, columns) = (self.belt.as_ref(), self.size[0]);
        let turns: &[i64] = match turns {
            Some(belt) if belt.is_even => &[0, -1, 1, -2],
            Some(_) => &[0, -1, 1],
            None => &[0],
        };
        let shifts = turns.iter().map(move |turn| [turn * columns, 0]);
        shifts.filter(move |&shift| cells.moved(shift).meet(window).is_some())
    }

    /// A member's cells, less those that overlap the start of a belt and are not on its grid.
    pub fn cells_of(&self, member: &Member) -> Option<Rect> {
        match &self.belt {
            Some(belt) if !belt.is_even => member.cells.meet(Rect::new([0; 2], self.size)),
            _ => Some(member.cells),
        }
    }

    /// The heights in a window, row by row. NaN is no data.
    pub fn read(&self, spools: &[Spool], store: &Store, window: Rect) -> Result<Vec<f64>> {
        let mut heights = vec![f64::NAN; window.size().iter().product::<i64>() as usize];
        for (member, cells) in self.members.iter().filter_map(|it| Some((it, self.cells_of(it)?))) {
            for [shift, _] in self.shifts(cells, window) {
                let own = window.moved([-shift - member.at[0], -member.at[1]]);
                if let Some(wanted) = cells.moved(member.at.map(|at| -at)).meet(own) {
                    spools[member.spool].fill(store, wanted, own, &mut heights)?;
                }
            }
        }
        Ok(heights)
    }

    /// Whether a cell is within its columns and rows.
    #[inline]
    pub fn spans(&self, [x, y]: [i64; 2]) -> bool {
        (self.belt.is_some() || (0..self.size[0]).contains(&x)) && (0..self.size[1]).contains(&y)
    }

    #[inline]
    pub fn id(&self, [x, y]: [i64; 2]) -> u64 {
        self.first_id + (y * self.size[0] + x.rem_euclid(self.size[0])) as u64
    }

    /// Makes the function from a source id to its position.
    pub fn placer(&self) -> impl Fn(u64) -> [f64; 2] {
        let (place, [columns, rows]) = (self.frame.placer(), self.size.map(|count| count as u64));
        move |id| {
            let (column, row) = ((id - self.first_id) % columns, (id - self.first_id) / columns);
            let [x, y] = place([column as f64, row as f64]);
            let pole = row.checked_sub(rows).and_then(|end| self.belt.as_ref()?.caps[end as usize]);
            [x, pole.map_or(y, |cap| cap.latitude)]
        }
    }
}

pub const RESAMPLE: &str = "resample them to one grid (gdalwarp), or build each by itself";
