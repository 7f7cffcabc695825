//! Sorts a cloud along a Hilbert curve, and leaves one point at each place.

use serde::{Deserialize, Serialize};
use tinpack_core::raw::Xy;

use super::{Duplicates, Gathered, Ground, position};
use crate::Result;
use crate::model::crew::Crew;
use crate::model::source::SourceKey;
use crate::support::scale::Spread;
use crate::support::spill::{FlatWriter, RowTable, Sorted, Store, TableWriter};

/// The words of a sorted row: the place on the curve, the finer bits of the place with a last bit
/// that is clear for a breakline's vertex, the source key, x, y and any height.
type Row = [u64; 6];

/// What ranking found.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Findings {
    /// The heights that were kept.
    pub heights: Spread,
    /// The source keys of the points that were left out for another at the same place, if no rule
    /// was given.
    pub repeats: Vec<RowTable>,
    /// The points that were left out for a breakline.
    pub on_lines: u64,
}

impl Findings {
    pub fn each_repeat(
        &self,
        store: &Store,
        mut each: impl FnMut(SourceKey) -> Result<()>,
    ) -> Result<()> {
        self.repeats
            .iter()
            .try_for_each(|table| table.for_each(store, |row| each(SourceKey(row[0]))))
    }
}

/// A point's place on the curve, and the bits of its coordinates that are too fine for that.
#[inline]
pub fn curve([x, y]: Xy, bits: u32) -> [u64; 2] {
    let (x, y, fine) = (x as u64, y as u64, bits.saturating_sub(32));
    let mask = (1 << fine) - 1;
    let place = fast_hilbert::xy2h((x >> fine) as u32, (y >> fine) as u32, bits.min(32) as u8);
    [place, (x & mask) << fine | y & mask]
}

/// Writes one bucket's points.
struct Ranker<'a> {
    ground: &'a Ground<'a>,
    gathered: &'a Gathered<'a>,
    rule: Option<Duplicates>,
    /// The id of each input's first point.
    firsts: &'a [u64],
    table: FlatWriter<'a>,
    repeats: TableWriter<'a>,
    found: Findings,
}

/// The points at one place so far: the one that stands for them, their sum and their number.
struct Pile(Row, f64, u64);

impl Ranker<'_> {
    fn add_to(&mut self, Pile(kept, sum, count): &mut Pile, row: &Row) -> Result<()> {
        if kept[1] & 1 == 0 {
            self.found.on_lines += row[1] & 1;
            return Ok(());
        }
        let (z, best) = (f64::from_bits(row[5]), f64::from_bits(kept[5]));
        match self.rule {
            None => self.repeats.push(&[row[2]])?,
            Some(Duplicates::First) => {}
            // A point with no height gives way.
            Some(_) if z.is_nan() => {}
            Some(_) if best.is_nan() => (*kept, *sum) = (*row, z),
            Some(Duplicates::Lowest) if z < best => *kept = *row,
            Some(Duplicates::Highest) if z > best => *kept = *row,
            Some(Duplicates::Mean) => (*sum, *count) = (*sum + z, *count + 1),
            Some(_) => {}
        }
        Ok(())
    }

    #[inline]
    fn write(&mut self, &Pile([_, fine, key, x, y, z], sum, count): &Pile) -> Result<()> {
        let Ground { plane, lines, .. } = self.ground;
        if fine & 1 == 1 && !lines.is_empty() && lines.pass_through(plane.place(position(&[x, y])))
        {
            self.found.on_lines += 1;
            return Ok(());
        }
        let mut z = f64::from_bits(z);
        if count > 1 {
            // Without the noise in its last digits, a mean of decimals is often a decimal.
            z = format!("{:.13e}", sum / count as f64).parse::<f64>().unwrap_or(z) + 0.0;
        }
        self.found.heights.add(z);
        let key = SourceKey(key);
        let id = if fine & 1 == 1 { self.firsts[key.input()] + key.id() } else { key.0 };
        let row = [x, y, self.gathered.first_key + id, z.to_bits()];
        self.table.push(&row[..self.gathered.width])
    }

    fn run(mut self, crew: &impl Crew, sorted: Sorted<'_>) -> Result<(RowTable, Findings)> {
        let (mut pile, mut done) = (None::<Pile>, 0u64);
        sorted.for_each(|row| {
            let row: &Row = row.try_into().expect("a sorted row");
            match &mut pile {
                Some(pile) if pile.0[0] == row[0] && pile.0[1] >> 1 == row[1] >> 1 => {
                    self.add_to(pile, row)?;
                }
                _ => {
                    let whole = pile.replace(Pile(*row, f64::from_bits(row[5]), 1));
                    whole.map_or(Ok(()), |whole| self.write(&whole))?;
                }
            }
            self.gathered.tick(crew, "ranking points", &mut done)
        })?;
        pile.map_or(Ok(()), |whole| self.write(&whole))?;
        self.found.repeats.push(self.repeats.finish()?);
        Ok((self.table.finish()?, self.found))
    }
}

/// Returns a flat table of vertex rows, by rank.
///
/// A point's id runs on from one input to the next, and those of the breaklines' vertices follow.
pub fn run<C: Crew>(
    crew: &C,
    ground: &Ground<'_>,
    gathered: &Gathered<'_>,
    rule: Option<Duplicates>,
) -> Result<(RowTable, Findings), C::Halt> {
    let mut firsts = vec![0];
    gathered.tiles.iter().for_each(|tile| firsts.push(firsts[firsts.len() - 1] + tile.points));
    let (plane, bits, store) = (&ground.plane, ground.plane.bits(), crew.store());
    let shape = (gathered.tables.len(), size_of::<Row>() / 8);
    let (_, mut buckets) = crew.sorting_round("cloud-curve", shape, |part, sorter| {
        let vertices = ground.lines.vertices().filter(|_| part == 0);
        for (id, &(at, [x, y, z])) in (firsts[firsts.len() - 1]..).zip(vertices) {
            let [place, fine] = curve(at, bits);
            sorter.push(&[place, fine << 1, id, x.to_bits(), y.to_bits(), z.to_bits()])?;
        }
        let with_keys = |rows: &[u64], keyed: &mut [u64]| {
            for (row, keyed) in rows.chunks_exact(gathered.width).zip(keyed.as_chunks_mut().0) {
                let [place, fine] = curve(plane.place(position(row)), bits);
                let z = row.get(3).copied().unwrap_or(0);
                *keyed = [place, fine << 1 | 1, row[2], row[0], row[1], z];
            }
        };
        let mut done = 0;
        gathered.tables[part].for_each_converted(store, (shape.1, with_keys), |keyed| {
            sorter.push(keyed)?;
            gathered.tick(crew, "sorting points", &mut done)
        })
    })?;
    let ranked = crew.round("cloud-rank", buckets.buckets(), |bucket| {
        let table = FlatWriter::new(store, &format!("cloud.ranked.{bucket}"), gathered.width);
        let repeats = TableWriter::new(store, &format!("cloud.repeats.{bucket}"), 1);
        let found = Findings::default();
        Ranker { ground, gathered, rule, firsts: &firsts, table, repeats, found }
            .run(crew, buckets.take(bucket)?)
    })?;
    let (mut tables, mut all) = (Vec::new(), Findings::default());
    for (table, found) in ranked {
        tables.push(table);
        all.heights.merge(&found.heights);
        all.repeats.extend(found.repeats);
        all.on_lines += found.on_lines;
    }
    Ok((RowTable::concatenate(store, "cloud.ranked", &tables)?, all))
}
