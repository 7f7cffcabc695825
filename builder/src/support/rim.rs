//! How far outside a rounded shape a point of its source may lie: the *reach* that a blob records.

use tinpack_core::raw::{Container, Scale, Section};

/// A query is itself rounded to whole units, after its caller has rounded it to a float.
const SLACK_UNITS: u32 = 2;

/// The Rim section of a blob in which nothing moved farther than `displacement`, if it needs one.
pub fn section(displacement: f64, scale: &Scale) -> Option<[u8; 4]> {
    let units = displacement / scale.step() * f64::from(scale.per_step.get());
    // The test of a distance keeps 30 bits.
    let reach = ((units * (1.0 + 1e-8)).ceil() as u32).saturating_add(SLACK_UNITS);
    (displacement > 0.0).then_some(reach.to_le_bytes())
}

/// Whether a blob has no Rim section, or a whole one that reaches at most so many `steps`.
pub fn is_sound(container: Container<&[u8]>, scale: &Scale, steps: u32) -> bool {
    let most = scale.per_step.get().saturating_mul(steps).saturating_add(SLACK_UNITS);
    let length = container.section(Section::Rim).ok().map(|(_, length)| length);
    length.is_none_or(|length| length == 4 && (1..=most).contains(&container.rim()))
}
