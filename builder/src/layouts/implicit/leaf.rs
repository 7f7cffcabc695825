//! What the codes of all leaves share: the member records, the list of the borrowed ones, and
//! turning a code into an order.

use tinpack_core::implicit::raw::{ANYWHERE, FAR_GAP, Gauge, Key, MAX_BORROWED, MAX_LEAF, choices};
use tinpack_core::raw::{Bits, Xy, width};

use crate::support::bits::BitWriter;
use crate::support::geometry::bounds_of;

/// The records of a leaf.
pub struct Members {
    /// All of them, sorted.
    pub keys: Vec<Key>,
    /// The number by which the leaf's code refers to each.
    names: Vec<u32>,
    /// Those that it will own, sorted. They are an even number.
    pub own: Vec<Key>,
    /// The record left over if an odd number were new. It is put at the end of the array, and
    /// borrowed from there.
    pub odd: Option<Key>,
    /// The places of those that it borrows, sorted.
    borrowed: Vec<u32>,
}

impl Members {
    /// `place` gives the place of a record that an earlier leaf owns, and the odd record is to go
    /// to `odd_place`. Returns `None` if the records are too many for a leaf.
    pub fn new(
        mut keys: Vec<Key>,
        place: impl Fn(&Key) -> Option<u32>,
        odd_place: u32,
    ) -> Option<Self> {
        keys.sort_unstable();
        keys.dedup();
        let mut places: Vec<Option<u32>> = keys.iter().map(place).collect();
        let mut fresh: Vec<usize> = (0..keys.len()).filter(|&at| places[at].is_none()).collect();
        let odd = if fresh.len() % 2 == 1 { fresh.pop() } else { None };
        odd.inspect(|&at| places[at] = Some(odd_place));
        let mut lent: Vec<_> = (0..keys.len()).filter_map(|at| Some((places[at]?, at))).collect();
        lent.sort_unstable();
        let mut names = vec![0; keys.len()];
        (0..)
            .zip(fresh.iter().chain(lent.iter().map(|(_, at)| at)))
            .for_each(|(name, &at)| names[at] = name);
        let own = fresh.iter().map(|&at| keys[at]).collect();
        let odd = odd.map(|at| keys[at]);
        let borrowed = lent.iter().map(|&(place, _)| place).collect();
        (keys.len() <= MAX_LEAF && lent.len() <= MAX_BORROWED).then_some(Self {
            keys,
            names,
            own,
            odd,
            borrowed,
        })
    }

    /// The position of a point among the keys.
    pub fn rank(&self, xy: Xy) -> usize {
        self.keys.partition_point(|key| key[0] < xy)
    }

    /// The point at a position among the keys.
    pub fn xy(&self, rank: usize) -> Xy {
        self.keys[rank][0]
    }

    pub fn put_name(&self, code: &mut BitWriter, rank: usize) {
        code.put(self.names[rank], width(self.keys.len() as u64 - 1));
    }

    fn own_bounds(&self) -> Option<[Xy; 2]> {
        (!self.own.is_empty()).then(|| bounds_of(self.own.iter().map(|key| key[0])))
    }

    /// The scale that turns y into the leaf's levels, in an array whose numbers are `shift` more
    /// than the steps.
    pub fn gauge(&self, shift: Xy) -> Gauge {
        Gauge::new(self.own_bounds().unwrap_or([shift.map(|by| -by); 2]))
    }

    /// How far the members reach beyond the own ones, as a power of two.
    pub fn reach(&self) -> u32 {
        let [least, most] = bounds_of(self.keys.as_flattened().iter().copied());
        self.own_bounds().map_or(ANYWHERE, |[min, max]| {
            let beyond = [0, 1].map(|axis| (min[axis] - least[axis]).max(most[axis] - max[axis]));
            width(beyond[0].max(beyond[1]) as u64)
        })
    }

    /// The list of borrowed places that starts the code, in an array of `records`.
    pub fn list_borrowed(&self, records: u32) -> BitWriter {
        let list = |k: u32| {
            let mut code = BitWriter::default();
            let mut next = 0;
            code.put_golomb(self.borrowed.len() as u64, 4);
            self.borrowed.first().inspect(|_| code.put(k, 3));
            for &place in &self.borrowed {
                let gap = place - std::mem::replace(&mut next, place + 1);
                put_unary(&mut code, gap >> k, FAR_GAP);
                match gap >> k {
                    FAR_GAP.. => code.put(place, width(records.into())),
                    _ => code.put(gap % (1 << k), k),
                }
            }
            code
        };
        (0..8).map(list).min_by_key(BitWriter::len).unwrap_or_default()
    }

    /// Encodes as much of `code` as fits in the order of the leaf's own records. Returns that
    /// order, with the lesser of each pair first, and the bits that did not fit.
    pub fn encode_as_order(&self, code: BitWriter) -> (Vec<Key>, BitWriter) {
        let length = code.len() as u32;
        let mut bytes = Vec::new();
        code.finish(&mut bytes);
        bytes.extend([0; 8]);
        let mut bits = Bits::new(&bytes[..], 0);
        let (mut left, mut order): (Vec<u16>, _) =
            ((0..self.own.len() as u16).collect(), Vec::new());
        while !left.is_empty() {
            let (count, short) = choices(left.len() as u32);
            let mut choice = bits.take(count);
            if choice >= short {
                choice += bits.take(1) * ((1 << count) - short);
            }
            let high = (8 * choice + 1).isqrt().div_ceil(2);
            let [high, low] =
                [high, choice - high * (high - 1) / 2].map(|at| left.remove(at as usize));
            order.extend([low, high].map(|rank| self.own[usize::from(rank)]));
        }
        let mut rest = BitWriter::default();
        (bits.at..length).for_each(|_| rest.put(bits.take(1), 1));
        (order, rest)
    }
}

/// Appends `count` zeros and a one, or if they are `most` or more, just `most` zeros.
pub fn put_unary(code: &mut BitWriter, count: u32, most: u32) {
    if count < most { code.put(1u32 << count, count + 1) } else { code.put(0u8, most) }
}
