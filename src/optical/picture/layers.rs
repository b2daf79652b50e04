//! The layers of the map that show files, differences and the evidence for a statement.

use super::Shading;
use crate::Class;
use crate::optical::verify::Statement;
use crate::optical::{Comparison, DifferenceKind, EntryKind, FileSystem, Report, Span};
use crate::present::legend::{Key, Shape};
use crate::present::palette::{Ink, Rgb, Theme, mix};

/// How far a ground is from the paper towards its ink, so that marks stand out on it.
const GROUND_STRENGTH: f32 = 0.55;

impl Shading {
    /// A colour for each file, under the findings.
    pub fn by_file(files: Option<&FileSystem>, report: Option<&Report>, theme: Theme) -> Self {
        let soft = |ink: Ink| mix(Ink::Ground.rgb(theme), ink.rgb(theme), GROUND_STRENGTH);
        let key = |color, label: &str| Key { color, shape: None, label: label.into() };
        let mut ground = Vec::<(Span, Rgb)>::new();
        let mut previous = None;
        let mut turn = 0;
        for (files, (span, id)) in files.into_iter().flat_map(|files| files.spans().map(move |found| (files, found))) {
            turn += usize::from(previous.replace(id) != Some(id));
            let is_folder = files.entry(id).kind() == EntryKind::Folder;
            let color = soft(if is_folder { Ink::STRUCTURE } else { Ink::of_file(turn) });
            // Where files share sectors, the first keeps them.
            let rest = Span { start: ground.last().map_or(span.start, |(last, _)| span.start.max(last.end)), ..span };
            ground.extend((!rest.is_empty()).then_some((rest, color)));
        }
        let ground_keys = vec![
            key(soft(Ink::of_file(0)), "Files, by turns"),
            key(soft(Ink::STRUCTURE), "Folders"),
            key(Ink::Absent.rgb(theme), "In no file"),
        ];
        Self { theme, ground, ground_keys, marks: Vec::new() }.with_findings(report)
    }

    pub fn by_difference(comparison: &Comparison, whole: Span, theme: Theme) -> Self {
        use DifferenceKind::*;
        let marks: [(&[DifferenceKind], _, _, _); 3] = [
            (&[Data, Frame], Ink::DIFFERENCE, Shape::Disc, "Differs"),
            (&[OnlyInFirst, OnlyInSecond], Ink::Header, Shape::Diamond, "Only in one"),
            (&[Subchannel], Ink::Subchannel, Shape::Square, "Subchannel"),
        ];
        let marks = marks.map(|(kinds, ink, shape, label)| {
            let chosen = comparison.differences.iter().filter(|found| kinds.contains(&found.kind));
            let key = Key { color: ink.rgb(theme), shape: Some(shape), label: label.into() };
            (key, chosen.map(|found| found.span).collect())
        });
        let same = Key { color: Ink::Unchecked.rgb(theme), shape: None, label: "No difference".into() };
        Self { theme, ground: vec![(whole, same.color)], ground_keys: vec![same], marks: marks.into() }
    }

    /// The sectors of the `chosen` statement alone, or else those of the schemes and the damage.
    pub fn by_evidence(statements: &[Statement], chosen: Option<usize>, theme: Theme) -> Self {
        let is_shown = |at, statement: &Statement| chosen.map_or(statement.is_decisive(), |only| at == only);
        let mut shown: Vec<_> = statements.iter().enumerate().filter(|(at, it)| is_shown(*at, it)).collect();
        shown.sort_by_key(|(_, statement)| std::cmp::Reverse(statement.class));
        let marks = shown.into_iter().map(|(_, Statement { section, class, places, .. })| {
            let color = class.map_or(Ink::Accent, Ink::Finding).rgb(theme);
            (Key { color, shape: class.map(Class::shape), label: section.title.clone() }, places.clone())
        });
        Self { theme, ground: Vec::new(), ground_keys: Vec::new(), marks: marks.collect() }
    }
}
