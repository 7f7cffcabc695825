//! Writing and reading back the Features section: overlaps, labels and source ids.

use std::collections::HashMap;

use tinpack_core::raw::map::{Array, ArrayEntry, map_tables};
use tinpack_core::raw::width;
use tinpack_core::{FeatureId, Map};

use crate::model::arrangement::Arrangement;
use crate::model::verify::{Checked, require};
use crate::support::bits::BitWriter;

/// Where each of some runs starts, and where the last one ends.
fn starts(lengths: impl Iterator<Item = usize>) -> Vec<u64> {
    let mut starts = vec![0];
    lengths.for_each(|length| starts.push(starts[starts.len() - 1] + length as u64));
    starts
}

pub fn write(map: &Arrangement) -> (Vec<u8>, [ArrayEntry; 6]) {
    // Each feature takes at least a bit, even without labels, so that the size of a blob bounds its
    // number of features.
    let mut labels = vec![0; map.features as usize];
    let mut texts = Vec::<&str>::new();
    let mut numbers = HashMap::new();
    for (label, text) in labels.iter_mut().zip(map.labels.iter().flat_map(|(_, texts)| texts)) {
        *label = *numbers.entry(text).or_insert_with(|| {
            texts.push(text);
            texts.len() as u64 - 1
        });
    }
    let text_starts = map.labels.as_ref().map(|_| starts(texts.iter().map(|text| text.len())));
    let arrays: [(Vec<u64>, u64); 6] = [
        (starts(map.overlaps.iter().map(Vec::len)), 1),
        (map.overlaps.iter().flatten().map(|&feature| feature.into()).collect(), 1),
        (labels, 1),
        (text_starts.unwrap_or_default(), 1),
        (texts.concat().bytes().map(u64::from).collect(), 0xff),
        (map.source_ids.clone().unwrap_or_default(), 1),
    ];
    let mut bytes = Vec::new();
    let entries = arrays.map(|(values, least)| {
        let offset = bytes.len() as u64;
        let mut out = BitWriter::default();
        let bits = width(values.iter().fold(least, |all, value| all | value));
        values.iter().for_each(|&value| out.put(value, bits));
        out.finish(&mut bytes);
        ArrayEntry { offset: offset.into(), count: (values.len() as u32).into(), bits: bits as u8 }
    });
    (bytes, entries)
}

/// Fills in the overlaps, the labels and the source ids.
pub fn read(map: &Map<&[u8]>, section_bytes: u64, into: &mut Arrangement) -> Checked {
    let tables = map_tables(map);
    for ArrayEntry { offset, count, bits } in tables.header().arrays {
        let end =
            offset.get().saturating_add((u64::from(count.get()) * u64::from(bits)).div_ceil(8));
        require((1..=48).contains(&bits) && end <= section_bytes, "an array does not fit")?;
    }
    let all = |array: Array| Vec::from_iter((0..).map_while(|index| tables.get(array, index)));
    let members = all(Array::Members);
    let starts = all(Array::OverlapStarts);
    for range in starts.windows(2) {
        let features = members.get(range[0] as usize..range[1] as usize).unwrap_or_default();
        let rising = features.len() > 1 && features.is_sorted_by(|a, b| a < b);
        require(
            rising && features[features.len() - 1] < map.feature_count(),
            "an overlap is wrong",
        )?;
        into.overlaps.push(features.iter().map(|&feature| feature as u32).collect());
    }
    let label = |id| Ok(map.label(FeatureId(id))?.unwrap_or_default().to_owned());
    if let Some(name) = map.label_name()? {
        let texts: Checked<_> = (0..map.feature_count()).map(label).collect();
        into.labels = Some((name.to_owned(), texts?));
    }
    into.source_ids = Some(all(Array::SourceIds)).filter(|ids| !ids.is_empty());
    let whole = into.source_ids.as_ref().is_none_or(|ids| ids.len() as u64 == map.feature_count());
    require(whole, "some features have no source id")
}
