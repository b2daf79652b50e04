//! The full report as plain text.

use super::{Block, FullReport, PROGRAM};
use crate::present::text::printable;

impl FullReport<'_> {
    pub fn text(&self) -> String {
        let mut lines = vec![format!("{}: {}", self.name, self.verdict)];
        lines.extend(self.coverage.iter().cloned());
        lines.push(format!("Report by {PROGRAM}"));
        for chapter in &self.chapters {
            lines.extend([String::new(), chapter.title.to_owned(), "=".repeat(chapter.title.len())]);
            for block in &chapter.blocks {
                lines.push(String::new());
                lines.append(&mut lines_of(block));
            }
        }
        lines.iter().map(|line| format!("{}\n", printable(line).trim_end())).collect()
    }
}

fn lines_of(block: &Block) -> Vec<String> {
    // Sections and tables have made their own text printable, so every line break in them is theirs.
    let split = |text: String| text.lines().map(str::to_owned).collect();
    match block {
        Block::Sentence(sentence) => vec![sentence.clone()],
        Block::Facts(sections) => split(sections.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")),
        Block::Table(table) => split(table.to_string()),
        Block::Listing(lines) => lines.clone(),
        Block::Map(map) => map.lines(),
    }
}
