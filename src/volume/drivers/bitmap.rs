//! Maps with a bit for each block, in words.

use std::ops::RangeInclusive;

use crate::present::text::listed;

/// Such as "free: 0 to 4, 9", from the free blocks in rising order.
pub(super) fn free_in_words(free: impl IntoIterator<Item = u32>) -> String {
    let mut runs: Vec<RangeInclusive<u32>> = Vec::new();
    for block in free {
        match runs.last_mut() {
            Some(run) if run.end() + 1 == block => *run = *run.start()..=block,
            _ => runs.push(block..=block),
        }
    }
    if runs.is_empty() {
        return "all in use".to_owned();
    }
    format!("free: {}", listed(runs.iter().map(run_in_words), usize::MAX))
}

fn run_in_words(run: &RangeInclusive<u32>) -> String {
    if run.start() == run.end() { run.start().to_string() } else { format!("{} to {}", run.start(), run.end()) }
}
