//! A report as lines of text.

use std::fmt;

use crate::Class;
use crate::present::text::{counted, listed, printable};

/// That of the longest class's name.
const LABEL_WIDTH: usize = 10;
const MAX_LISTED_FILES: usize = 3;

/// The parts of a text report, in their order. Showing it makes each line printable.
#[derive(Default)]
pub(crate) struct Text {
    pub verdict: String,
    /// What the verdict rests on.
    pub evidence: Vec<String>,
    pub findings: Vec<String>,
    /// The number of lines of findings that there was no room for.
    pub left_out: usize,
    /// Facts, and what was checked.
    pub closing: Vec<String>,
}

/// A line for the findings of some `kinds` at one `place`.
pub(crate) fn finding_line(class: Class, place: &str, kinds: &str, reason: &str) -> String {
    labelled(class.name(), &format!("{place}  {kinds}: {reason}"))
}

/// The end of a line that names the first of the files at its place, if there are any.
pub(crate) fn in_files(paths: &[impl fmt::Display]) -> String {
    if paths.is_empty() { String::new() } else { format!("; in {}", listed(paths, MAX_LISTED_FILES)) }
}

/// A line whose `text` stands in the column of the findings' places.
pub(crate) fn labelled(label: &str, text: &str) -> String {
    format!("{label:LABEL_WIDTH$}  {text}")
}

/// The line that stands for `count` more of `noun`.
pub(crate) fn left_out_line(count: usize, noun: &str) -> String {
    format!("and {}; --all lists them", counted(count, &format!("more {noun}")))
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", printable(&self.verdict))?;
        let left_out = (self.left_out > 0).then(|| left_out_line(self.left_out, "finding"));
        for line in self.evidence.iter().chain(&self.findings).chain(&left_out).chain(&self.closing) {
            writeln!(f, "  {}", printable(line))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_come_in_order_and_text_from_an_image_forges_no_line() {
        let text = Text {
            verdict: "Damaged".into(),
            evidence: vec!["A scheme".into()],
            findings: vec![finding_line(Class::Note, "LBA 3", "EDC", "in A\nB")],
            left_out: 2,
            closing: vec!["Verified".into()],
        };
        let expected = "Damaged\n  A scheme\n  note        LBA 3  EDC: in A\\nB\n  and 2 more findings; --all lists them\n  Verified\n";
        assert_eq!(text.to_string(), expected);
    }
}
