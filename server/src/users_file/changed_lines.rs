//! The lines that differ between two states of the file, safe to show.

use std::ops::Range;
use std::time::{Duration, Instant};

use rolecall_model::wire::ChangedLine;
use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::document::Document;
use super::excerpt::Masked;
use super::tag::offset_in;

const MOST_LINES: usize = 2000;

/// The first 2,000 lines that leave `before` or enter `after`, with passwords and comments masked.
pub fn changed_lines(before: &Document, after: &Document) -> Vec<ChangedLine> {
    let texts = [before.text.as_str(), after.text.as_str()];
    let lines = texts.map(|text| text.lines().collect::<Vec<_>>());
    let masks = texts.map(|text| Masked::new(text, text.len()));
    let side = |added: bool, numbers: Range<usize>| {
        let side = usize::from(added);
        let (text, lines, mask) = (texts[side], &lines[side], &masks[side]);
        numbers.map(move |index| {
            let start = offset_in(text, lines[index]);
            ChangedLine { added, number: index + 1, text: mask.show(start..start + lines[index].len()) }
        })
    };
    // Past the deadline the difference is still right, but no longer the shortest.
    let deadline = Instant::now() + Duration::from_secs(2);
    (capture_diff_slices_deadline(Algorithm::Patience, &lines[0], &lines[1], Some(deadline)).into_iter())
        .filter(|step| step.tag() != DiffTag::Equal)
        .flat_map(|step| side(false, step.old_range()).chain(side(true, step.new_range())))
        .take(MOST_LINES)
        .collect()
}
