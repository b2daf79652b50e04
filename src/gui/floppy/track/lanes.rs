//! The lanes under the flux: cells, codes, fields and bytes. Each gains detail, then labels, as it gains room.

use std::ops::Range;

use egui::{Color32, FontId, Mesh, Rangef, Rect};

use super::canvas::Canvas;
use crate::Class;
use crate::floppy::decode::view::{Field, ViewSector};
use crate::floppy::edit::Standing;
use crate::floppy::encodings::FieldKind;
use crate::gui::widgets::style::{Palette, small_font};
use crate::present::palette::Ink;

/// Narrower things than this are summed, not drawn one by one.
const MIN_BOX: f32 = 4.0;
/// The width of the columns that they are summed in.
const COLUMN: f32 = 2.0;

/// Boxes in one mesh, and then the words on them.
#[derive(Default)]
struct Boxes {
    mesh: Mesh,
    labels: Vec<(Rect, Vec<String>, Color32)>,
}

impl Boxes {
    /// With a line before the next, if it is wide enough to spare one.
    fn add(&mut self, canvas: &Canvas, ns: &Range<f64>, lane: Rangef, color: Color32) -> Option<Rect> {
        let across = canvas.scale.place(ns, 1.0)?;
        let rect = canvas.rect(Rangef::new(across.min, across.max - f32::from(across.span() >= MIN_BOX - 1.0)), lane);
        self.mesh.add_colored_rect(rect, color);
        Some(rect)
    }

    /// `texts` gives the words for a box, longest first.
    fn label<const N: usize>(&mut self, rect: Option<Rect>, color: Color32, texts: impl FnOnce() -> [String; N]) {
        if let Some(rect) = rect.filter(|rect| rect.width() >= 7.0) {
            self.labels.push((rect, texts().into(), color));
        }
    }

    fn paint(self, canvas: &Canvas, font: &FontId) {
        canvas.painter.add(self.mesh);
        for (rect, texts, color) in self.labels {
            canvas.label(rect, texts, font, color);
        }
    }
}

fn digits_font(lane: Rangef) -> FontId {
    FontId::monospace((lane.span() * 0.62).clamp(11.0, 13.0).round())
}

impl Canvas<'_> {
    /// From far away, how close together the transitions are.
    pub fn paint_cells(&self, lane: Rangef) {
        let ui = self.ui;
        let view = &self.timeline.view;
        let mut boxes = Boxes::default();
        if self.cell_width() < 1.5 {
            let sparse = 0.7 / *self.timeline.runs.end() as f32;
            let dense = 1.0 / *self.timeline.runs.start() as f32;
            let columns: Vec<_> = self.scale.columns(COLUMN).collect();
            for (ns, points) in columns.iter().zip(self.timeline.own.indices_in_each(&columns)) {
                let ones = points.len() as f32 * self.cell_width() / COLUMN;
                let share = ((ones - sparse) / (dense - sparse)).clamp(0.0, 1.0);
                boxes.add(self, ns, lane, ui.tint(Ink::Sync, 0.1 + 0.6 * share));
            }
            return boxes.paint(self, &small_font());
        }
        let has_digits = self.cell_width() >= 9.0;
        let looks = [(0.1, ui.faint()), (if has_digits { 0.4 } else { 0.7 }, ui.ink(Ink::Text))];
        let looks = looks.map(|(share, color)| (ui.tint(Ink::Sync, share), color));
        for cell in view.cells_during(self.scale.ns.clone()) {
            let bit = usize::from(view.bits.get(cell));
            let rect = boxes.add(self, &view.time_of(cell..cell + 1), lane, looks[bit].0);
            boxes.label(rect.filter(|_| has_digits), looks[bit].1, || [bit.to_string()]);
        }
        boxes.paint(self, &digits_font(lane));
    }

    /// Each code over its value. Invalid ones show from any distance.
    pub fn paint_codes(&self, [codes, values]: [Rangef; 2]) {
        let ui = self.ui;
        let timeline = self.timeline;
        let mut boxes = Boxes::default();
        let both = Rangef::new(codes.min, values.max);
        let cells = timeline.view.cells_during(self.scale.ns.clone());
        if self.cell_width() * 8.0 < MIN_BOX {
            let rect = boxes.add(self, &timeline.view.time_of(cells.clone()), both, ui.tint(Ink::Text, 0.075));
            let shown = timeline.view.symbols_in(cells);
            let [first, end] =
                [shown.start, shown.end].map(|limit| timeline.invalid.partition_point(|symbol| *symbol < limit));
            let hint = ["Turn the wheel to zoom in, drag to pan, double-click to frame", "Zoom in to read these"];
            boxes.label(rect.filter(|_| first == end), ui.faint(), || hint.map(String::from));
            self.add_invalid_marks(&mut boxes, both);
            return boxes.paint(self, &small_font());
        }
        let shown = timeline.view.symbols_in(cells.clone());
        for field in &timeline.view.fields[timeline.view.fields_in(cells)] {
            for index in field.symbols.start.max(shown.start)..field.symbols.end.min(shown.end) {
                let symbol = &timeline.view.symbols[index];
                let ink = field.kind.ink();
                let (fill, color) = match symbol.valid {
                    true if ink == Ink::Data => (ui.tint(ink, 0.11), ui.ink(ink)),
                    true => (ui.tint(ink, 0.2), if ink == Ink::Filler { ui.faint() } else { ui.ink(ink) }),
                    false => (ui.ink(Ink::Finding(timeline.class_of_invalid(index))), ui.ink(Ink::Ground)),
                };
                let rect =
                    boxes.add(self, &timeline.time_of_symbol(index), both, fill).filter(|rect| rect.width() >= 14.0);
                let row = |lane| rect.map(|rect| self.rect(rect.x_range(), lane));
                boxes.label(row(codes), color, || [symbol.spelled()]);
                match symbol.value {
                    Some(value) => boxes.label(row(values), color, || [format!("{value:02X}")]),
                    None if !symbol.valid => boxes.label(row(values), color, || ["?".into()]),
                    None => {}
                }
            }
        }
        boxes.paint(self, &digits_font(codes));
    }

    /// A mark in each column that has an invalid code.
    fn add_invalid_marks(&self, boxes: &mut Boxes, lane: Rangef) {
        let timeline = self.timeline;
        let first_after =
            |ns: f64| timeline.invalid.partition_point(|symbol| timeline.time_of_symbol(*symbol).start < ns);
        for ns in self.scale.columns(COLUMN) {
            let symbol = timeline
                .invalid
                .get(first_after(ns.start))
                .filter(|symbol| timeline.time_of_symbol(**symbol).start < ns.end);
            if let Some(class) = symbol.map(|symbol| timeline.class_of_invalid(*symbol)) {
                // Ordinary ones are shorter, so that the two differ by more than colour.
                let lane = if class == Class::Note { lane.shrink(lane.span() * 0.3) } else { lane };
                boxes.add(self, &ns, lane, self.ui.ink(Ink::Finding(class)));
            }
        }
    }

    pub fn paint_fields(&self, lane: Rangef) {
        let ui = self.ui;
        let view = &self.timeline.view;
        let mut boxes = Boxes::default();
        let cells = view.cells_during(self.scale.ns.clone());
        let fields = &view.fields[view.fields_in(cells)];
        let is_filler = |field: &&Field| matches!(field.kind, FieldKind::Gap | FieldKind::Sync | FieldKind::Undecoded);
        let is_seen = |field: &&Field| field.cells.len() as f32 * self.cell_width() >= 0.7;
        // Marks and addresses are the smallest, so they go on top.
        let rank = |field: &&Field| (field.kind != FieldKind::Data, field.kind == FieldKind::Address);
        let mut others: Vec<_> = fields.iter().filter(|field| !is_filler(field)).collect();
        others.sort_by_key(rank);
        for field in fields.iter().filter(is_filler).filter(is_seen).chain(others) {
            let (fill, color) = match field.kind {
                FieldKind::Gap => (ui.tint(Ink::Filler, 0.2), ui.faint()),
                FieldKind::Data => (ui.tint(Ink::Data, 0.2), ui.ink(Ink::Text)),
                FieldKind::Undecoded => (ui.tint(Ink::Data, 0.1), ui.faint()),
                FieldKind::Sync => (ui.tint(Ink::Sync, 0.5), ui.ink(Ink::Text)),
                kind => (ui.ink(kind.ink()), ui.ink(Ink::Ground)),
            };
            let rect = boxes.add(self, &view.time_of(field.cells.clone()), lane, fill);
            boxes.label(rect.filter(|rect| rect.width() > 20.0), color, || self.names_of(field));
        }
        boxes.paint(self, &small_font());
    }

    fn names_of(&self, field: &Field) -> [String; 3] {
        let name = field.kind.name();
        let reading = field.sector.map(|sector| &self.timeline.view.sectors[sector].reading);
        let best = field.sector.and_then(|sector| self.timeline.view.sectors[sector].sector);
        let standing = best.and_then(|best| self.timeline.decoded.sectors[best].standing());
        let passed = if standing == Some(Standing::NotVerified) { "not verified" } else { "passed" };
        let sum = |holds: bool| format!("{name}: {}", if holds { passed } else { "failed" });
        let full = reading.and_then(|reading| match field.kind {
            FieldKind::Address => Some(format!("address: track {}, sector {}", reading.id.cylinder, reading.id.number)),
            FieldKind::Data => Some(format!("data of sector {}", reading.id.number)),
            FieldKind::AddressChecksum => Some(sum(reading.address_sum.holds())),
            FieldKind::DataChecksum => reading.data.as_ref().map(|data| sum(data.sum.holds())),
            _ => None,
        });
        let short = name.rsplit(' ').next().unwrap_or(name).replace("checksum", "sum");
        [full.unwrap_or_else(|| name.into()), name.into(), short]
    }

    /// How this revolution read a sector. A fault takes the class of its finding, and is a note if another read is good.
    pub fn ink_of_sector(&self, sector: &ViewSector) -> Ink {
        let best =
            sector.sector.map(|index| &self.timeline.decoded.sectors[index]).filter(|best| best.status().is_sound());
        let class = || self.scene.report.as_ref()?.class_of_sector(self.timeline.track, sector.sector?);
        match best {
            Some(best) if !best.is_good() || sector.reading.status().is_sound() => best.ink(),
            _ => Ink::Finding(class().unwrap_or(Class::Note)),
        }
    }

    /// The sector's stored timing in words, if it stands out.
    fn odd_pace(&self, sector: &ViewSector) -> Option<String> {
        let decoded = &self.timeline.decoded;
        let best = &decoded.sectors[sector.sector?];
        best.stored.pace(best.encoding, decoded.cell_ns).filter(|pace| pace.is_odd()).map(|pace| pace.briefly())
    }

    /// The sectors, until their bytes have room.
    pub fn paint_bytes(&self, lane: Rangef) {
        let ui = self.ui;
        let view = &self.timeline.view;
        let mut boxes = Boxes::default();
        let width = self.timeline.bytes.first().map_or(0.0, |byte| self.scale.width_of(byte.ns.end - byte.ns.start));
        let has_room = width >= 15.0;
        for sector in &view.sectors {
            let ink = self.ink_of_sector(sector);
            let reading = &sector.reading;
            let rect =
                boxes.add(self, &view.time_of(reading.cells()), lane, ui.tint(ink, if has_room { 0.15 } else { 1.0 }));
            let is_fault = matches!(ink, Ink::Finding(_));
            let number = reading.id.number;
            let fault = if is_fault { format!(": {}", reading.status().name()) } else { String::new() };
            let pace = self.odd_pace(sector).map(|pace| format!(", {pace}")).unwrap_or_default();
            let name = format!("Sector {number}");
            let texts = || [format!("{name}{fault}{pace}"), format!("{name}{pace}"), name.clone(), number.to_string()];
            boxes.label(rect.filter(|_| !has_room), ui.ink(if is_fault { Ink::Ground } else { Ink::Text }), texts);
        }
        std::mem::take(&mut boxes).paint(self, &small_font());
        for byte in self.timeline.bytes_during(&self.scale.ns).iter().take_while(|_| has_room) {
            let rect = boxes.add(self, &byte.ns, lane, ui.tint(Ink::Data, 0.16));
            let value = byte.value;
            let glyph = self.scene.charset.graphic(value).filter(|_| width > 44.0);
            let glyph = glyph.map(|glyph| format!(" {glyph}")).unwrap_or_default();
            boxes.label(rect, ui.ink(Ink::Text), || [format!("{value:02X}{glyph}"), format!("{value:02X}")]);
        }
        boxes.paint(self, &digits_font(lane));
    }
}
