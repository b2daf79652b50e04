//! What colour each sector has on a map. Each layer of the map is one way to make a [`Shading`].

use super::{MARK_WIDTH, strip_span};
use crate::Class;
use crate::optical::model::span_set::SpanSet;
use crate::optical::verify::Run;
use crate::optical::{Check, Lba, Report, SectorType, Span};
use crate::present::legend::Key;
use crate::present::palette::{Ink, Rgb, Theme};

/// The colours of a map: a ground, and marks on it that stay visible at any scale.
#[derive(Clone, Debug)]
pub(crate) struct Shading {
    pub theme: Theme,
    /// Sorted, and not overlapping. Sectors in none are shown as absent.
    pub ground: Vec<(Span, Rgb)>,
    pub ground_keys: Vec<Key>,
    /// Where they meet, the first wins.
    pub marks: Vec<(Key, SpanSet)>,
}

impl Shading {
    /// Findings by class, on a ground that tells checked sectors from unchecked ones.
    pub fn by_finding(report: Option<&Report>, theme: Theme) -> Self {
        const KEYS: [(Ink, &str); 2] = [(Ink::Passed, "Checked"), (Ink::Unchecked, "No checksum")];
        let mut shading = Self::from_runs(report, theme, |run| {
            let checked = run.outcome.checked;
            (!checked.is_empty()).then(|| KEYS[usize::from(!checked.has(Check::Edc))])
        });
        shading.ground_keys.push(Key { color: shading.absent(), shape: None, label: "Not stored".into() });
        shading.with_findings(report)
    }

    pub fn by_type(report: Option<&Report>, theme: Theme) -> Self {
        Self::from_runs(report, theme, |run| {
            let sector_type = run.outcome.sector_type;
            let ink = match sector_type {
                SectorType::Audio => Ink::Subchannel,
                SectorType::Mode0 => Ink::Filler,
                SectorType::Mode1 | SectorType::Block => Ink::Header,
                SectorType::Mode2Formless => Ink::Subheader,
                SectorType::Mode2Form1 => Ink::ParityP,
                SectorType::Mode2Form2 => Ink::Checksum,
            };
            Some((ink, sector_type.name()))
        })
    }

    /// Adds a mark for each class of finding.
    pub fn with_findings(mut self, report: Option<&Report>) -> Self {
        for class in Class::ALL {
            let key = Key::of_class(class, self.theme);
            self.marks.push((key, report.map(|report| report.marked(class).clone()).unwrap_or_default()));
        }
        self
    }

    fn from_runs(report: Option<&Report>, theme: Theme, key_of: impl Fn(&Run) -> Option<(Ink, &'static str)>) -> Self {
        let mut shading = Self { theme, ground: Vec::new(), ground_keys: Vec::new(), marks: Vec::new() };
        for (span, (ink, label)) in
            report.into_iter().flat_map(Report::runs).filter_map(|run| Some((run.span, key_of(run)?)))
        {
            let color = ink.rgb(theme);
            match shading.ground.last_mut() {
                Some((last, same)) if *same == color && last.end == span.start => last.end = span.end,
                _ => shading.ground.push((span, color)),
            }
            if shading.ground_keys.iter().all(|key| key.color != color) {
                shading.ground_keys.push(Key { color, shape: None, label: label.into() });
            }
        }
        shading
    }

    pub fn legend(&self) -> impl Iterator<Item = &Key> {
        self.marks.iter().map(|(key, _)| key).chain(&self.ground_keys)
    }

    /// The colour around the map.
    pub fn paper(&self) -> Rgb {
        Ink::Ground.rgb(self.theme)
    }

    pub fn absent(&self) -> Rgb {
        Ink::Absent.rgb(self.theme)
    }

    /// The ground in the middle of `span`.
    pub fn ground_of(&self, span: Span) -> Rgb {
        let middle = span.start + span.len() / 2;
        let found = self.ground.get(self.ground.partition_point(|(band, _)| band.end <= middle));
        found.filter(|(band, _)| band.contains(middle)).map_or(self.absent(), |(_, color)| *color)
    }

    /// The first sector of the worst mark in `span`.
    pub fn mark_in(&self, span: Span) -> Option<(Lba, &Key)> {
        self.marks.iter().find_map(|(key, set)| Some((set.within(span).next()?.start, key)))
    }

    /// The colour of the worst mark in `span` that runs over several sectors. A lone sector has only its shape.
    pub fn band_in(&self, span: Span) -> Option<Rgb> {
        let is_band = |(key, set): &&(Key, SpanSet)| {
            let has_neighbour = |part: Span| part.len() > 1 || set.contains(part.start - 1) || set.contains(part.end);
            set.within(span).next().is_some_and(|part| key.shape.is_none() || has_neighbour(part))
        };
        self.marks.iter().find(is_band).map(|(key, _)| key.color)
    }

    /// The worst mark under a strip's column, which reaches a little to each side while a sector is narrower than that.
    pub fn strip_mark(&self, view: Span, width: u32, column: u32) -> Option<(Lba, &Key)> {
        let reach = if view.len() > width / MARK_WIDTH { i64::from(MARK_WIDTH / 2) } else { 0 };
        self.mark_in(strip_span(view, width, i64::from(column) - reach..i64::from(column) + reach + 1))
    }

    /// The colour of each column of a strip.
    pub fn strip(&self, view: Span, width: u32) -> impl Iterator<Item = Rgb> {
        (0..width).map(move |column| match self.strip_mark(view, width, column) {
            Some((_, key)) => key.color,
            None => self.ground_of(strip_span(view, width, column.into()..i64::from(column) + 1)),
        })
    }
}
