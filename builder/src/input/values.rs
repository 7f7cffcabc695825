//! What a build has to say about the values of a column.

use crate::model::options::Recipe;
use crate::model::remarks::Remarks;
use crate::support::scale::{Spread, Step};

/// A number as a user would type it.
fn typed(value: f64) -> String {
    if (1e-6..1e12).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// Notes how many values the column `name` lacks, and warns of one that is likely no true value.
/// The column has this `spread` over so many `inputs`, and is stored in multiples of `step`.
pub fn review(
    recipe: &Recipe,
    (name, spread, step): (&str, &Spread, f64),
    inputs: usize,
    remarks: &mut Remarks,
) {
    if spread.missing > 0 {
        let values = if spread.missing == 1 { "value" } else { "values" };
        let text = format!("the column {name:?} lacks {} {values}", spread.missing);
        remarks.about_all(false, inputs, &text);
    }
    let asked = recipe.column_precision.iter().any(|(column, _)| column == name);
    let coarsened = !asked && Step::exact(&[*spread]).is_none();
    let mark = spread.outliers.likely_mark().filter(|_| !recipe.nodata.of(name).are_settled());
    let text = if let Some(mark) = mark.map(typed) {
        format!(
            "the column {name:?} has {mark}, which looks like a mark for a missing value; if it \
             is, add --nodata {name}={mark}, and otherwise --nodata {name}=nan"
        )
    } else if let Some(outlier) = spread.outliers.far_out().filter(|_| coarsened).map(typed) {
        format!(
            "the column {name:?} has the outlier {outlier}, so its other values are rounded to \
             multiples of {step}; if it marks a missing value, add --nodata {name}={outlier}, and \
             otherwise --column-precision {name}={step}",
            step = typed(step)
        )
    } else {
        return;
    };
    remarks.about_all(true, inputs, &text);
}
