//! What is said of a moment of a revolution: its code, cells and intervals.

use std::ops::Range;

use super::timeline::Timeline;
use crate::Class;
use crate::floppy::encodings::Framer;
use crate::present::details::{Section, Tone};
use crate::present::text::{capitalised, counted};

/// The cells on each side of a moment that has no code.
const AROUND: usize = 4;

impl Timeline {
    /// What one of its symbols is called.
    pub fn code_name(&self) -> &'static str {
        let has_gcr_codes = self.view.symbols.iter().any(|symbol| symbol.value.is_some());
        match self.view.framer {
            Framer::Commodore if has_gcr_codes => Framer::CommodoreGcr.symbol_name(),
            framer => framer.symbol_name(),
        }
    }

    pub fn describe_moment(&self, ns: f64) -> Section {
        let view = &self.view;
        let cells = self.view.cells_during(ns..ns);
        let Some((symbol, field)) = self.symbol_at(ns).zip(view.fields_in(cells.clone()).next()) else {
            let around = cells.start.saturating_sub(AROUND)..(cells.end + AROUND).min(view.bits.len());
            let section = Section::new(format!("Cell {}", crate::present::text::grouped(cells.start as u64)));
            return self.describe_cells(section, &[around], ns);
        };
        let field = &view.fields[field];
        let owner = field.sector.map(|sector| format!(" of sector {}", view.sectors[sector].reading.id.number));
        self.describe_symbols(Section::new(capitalised(field.kind.name()) + &owner.unwrap_or_default()), &[symbol])
    }

    /// Adds the codes of `symbols`, and the cells and intervals that they are made of.
    pub fn describe_symbols(&self, mut section: Section, symbols: &[usize]) -> Section {
        let Some(first) = symbols.first() else { return section.toned("Flux", "not in this revolution", Tone::Faint) };
        for &index in symbols {
            let symbol = &self.view.symbols[index];
            let name = self.code_name();
            let meaning = symbol.value.map(|value| format!(", which is {value:02X}")).unwrap_or_default();
            section = match symbol.valid {
                true => section.row(name, symbol.spelled() + &meaning),
                false => {
                    section.toned(name, symbol.spelled() + ", invalid", Tone::Failed(self.class_of_invalid(index)))
                }
            };
            let skipped = self.view.skipped_after(index);
            let noun = if self.view.framer == Framer::Apple { "zero" } else { "skipped cell" };
            section = section.optional("Followed by", (skipped > 0).then(|| counted(skipped, noun)));
        }
        let cells: Vec<_> = symbols.iter().map(|symbol| self.view.symbols[*symbol].cells.clone()).collect();
        self.describe_cells(section, &cells, self.time_of_symbol(*first).start)
    }

    /// An invalid code is damage in a sector that it spoils. Where a write began or ended, it is ordinary.
    pub fn class_of_invalid(&self, symbol: usize) -> Class {
        let cell = self.view.symbols[symbol].cells.start;
        let field =
            self.view.fields[self.view.fields_in(cell..cell + 1)].first().filter(|field| field.kind.is_checked());
        let reading = field.and_then(|field| field.sector).map(|sector| &self.view.sectors[sector].reading);
        if reading.is_some_and(|reading| !reading.status().is_sound()) { Class::Damage } else { Class::Note }
    }

    fn describe_cells(&self, section: Section, stretches: &[Range<usize>], ns: f64) -> Section {
        let view = &self.view;
        let digits =
            |cells: &Range<usize>| cells.clone().map(|cell| if view.bits.get(cell) { '1' } else { '0' }).collect();
        let intervals = |cells: &Range<usize>| {
            let points = self.own.during(&view.time_of(cells.clone())).iter().take(16);
            points.map(|point| format!("{:.2}", point.interval_ns / 1000.0)).collect::<Vec<_>>().join("  ")
        };
        let corrected = stretches.iter().find_map(|cells| self.corrections_in_words(&view.time_of(cells.clone())));
        let tone = |is_generated| if is_generated { Tone::Faint } else { Tone::Plain };
        let intervals = stretches.iter().map(intervals).collect::<Vec<_>>().join("  |  ");
        let unit = if view.is_flux_generated { "µs, generated" } else { "µs" };
        let intervals = if intervals.is_empty() { "none".into() } else { format!("{intervals} {unit}") };
        section
            .toned(
                "Cells",
                stretches.iter().map(digits).collect::<Vec<String>>().join(" "),
                tone(view.are_cells_generated),
            )
            .toned("Intervals", intervals, tone(view.is_flux_generated))
            .optional("Reconstruction", corrected.map(|words| format!("transitions here: {words}")))
            .row("Time", format!("{:.4} ms from the index", ns / 1e6))
    }
}
