//! The sectors of a track in hex: the best copy of each, in their order from the index.

use std::rc::Rc;
use std::sync::Arc;

use egui::Ui;

use super::Request;
use super::scene::{Part, Scene, Selection, byte_at};
use super::track::{Aim, Doubt, Timeline};
use crate::Class;
use crate::floppy::{SectorRef, Status};
use crate::gui::app::commands::{Command, FloppyCommand, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::menus;
use crate::gui::widgets::details;
use crate::gui::widgets::hex::{Block, Blocks, ByteAt, ByteRange, Cell, Extent, HexView};
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::{capitalised, counted};

#[derive(Default)]
pub struct SectorBytes {
    view: HexView,
    /// With the track and the scene's revision that they were made for.
    blocks: Option<(Arc<Timeline>, u64, Vec<Rc<Block>>)>,
    /// Stays where it was while the selection is not in a sector.
    range: ByteRange,
}

impl SectorBytes {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, timeline: &Arc<Timeline>) -> Option<Request> {
        // An edit that leaves the sectors in their places leaves the view there too.
        let shape = |timeline: &Timeline| (timeline.track, timeline.doubts.iter().map(Vec::len).collect::<Vec<_>>());
        if self
            .blocks
            .as_ref()
            .is_some_and(|(known, ..)| !Arc::ptr_eq(known, timeline) && shape(known) != shape(timeline))
        {
            (self.view, self.range) = Default::default();
        }
        self.blocks.take_if(|(known, revision, _)| !Arc::ptr_eq(known, timeline) || *revision != scene.revision);
        let make =
            || (0..timeline.decoded.sectors.len()).map(|sector| Rc::new(block(scene, timeline, sector))).collect();
        let (.., blocks) = self.blocks.get_or_insert_with(|| (timeline.clone(), scene.revision, make()));
        let extents = Blocks::Listed(blocks.iter().map(|block| Extent::plain(block.cells.len())).collect());
        match scene.selection.part {
            _ if scene.selection.track != timeline.track => {}
            Part::Bytes(range) => self.range = range,
            Part::Sector(sector) => {
                self.range = ByteRange::at(byte_at(sector, timeline.first_doubt(sector).unwrap_or(0)))
            }
            _ => {}
        }
        let shown = self.view.show(ui, &extents, self.range, |index| blocks[index as usize].clone());
        if let Some(place) = shown.hovered {
            details::tooltip(&shown.response, || scene.describe_byte_and_field(timeline, place));
        }
        // The hex view reports only changes, but a click on its resting cursor selects that byte too.
        let selected = shown.selected.or(shown.hovered.filter(|_| shown.response.clicked()).map(|_| self.range));
        let request =
            selected.map(|range| Request::Select(Selection::new(timeline.track, Part::Bytes(range)), Aim::Cursor));
        let mut command = None;
        shown.response.context_menu(|ui| command = show_menu(ui, scene));
        command.map(Request::Command).or(request)
    }
}

fn show_menu(ui: &mut Ui, scene: &Scene) -> Option<Command> {
    let offer = Offer::unless(scene.selection.sector().is_none().then_some("No sector is selected"));
    let commands: [Command; _] = [
        ViewCommand::CopyHex.into(),
        ViewCommand::CopyText.into(),
        ViewCommand::SelectSector.into(),
        FloppyCommand::ZoomToSelection.into(),
    ];
    let mut chosen = None;
    for command in commands {
        if menus::show_entry(ui, command, &offer) {
            chosen = Some(command);
        }
    }
    chosen
}

/// The selected bytes, or all of the selected sector.
pub fn selected_bytes(scene: &Scene) -> Option<Vec<u8>> {
    let data = |sector: usize| scene.decoded().map(|decoded| &decoded.sectors[sector].stored.data);
    let Part::Bytes(range) = scene.selection.part else { return data(scene.selection.sector()?).cloned() };
    let cells =
        |index: u64| data(index as usize).into_iter().flatten().map(|byte| Cell::new(*byte, Ink::Data)).collect();
    range.bytes(|index| Rc::new(Block { cells: cells(index), ..Block::default() }))
}

pub fn block(scene: &Scene, timeline: &Timeline, index: usize) -> Block {
    let sector = &timeline.decoded.sectors[index];
    let stored = &sector.stored;
    let class = scene.report.as_ref().and_then(|report| report.class_of_sector(timeline.track, index));
    let fault = (!stored.status.is_sound()).then(|| class.unwrap_or(Class::Note));
    let cell = |(value, doubt): (&u8, &Option<Doubt>)| Cell {
        finding: fault.filter(|_| *doubt == Some(Doubt::InvalidCode)),
        ..Cell::new(*value, doubt.map_or(Ink::Data, |_| Ink::Finding(Class::Note)))
    };
    let here = timeline
        .view
        .find_sector(index)
        .map_or(Status::Missing, |sector| timeline.view.sectors[sector].reading.status());
    let detail = match stored.status {
        _ if let Some((mark, standing)) = sector.edited.as_ref().zip(sector.standing()) => {
            let is_elsewhere = mark.revolution != timeline.view.revolution;
            let place = is_elsewhere.then(|| format!("; read from revolution {}", mark.revolution + 1));
            standing.name().to_owned() + &place.unwrap_or_default()
        }
        Status::Unwritten => stored.status.name().into(),
        Status::Good if here != Status::Good => format!("best copy; in this revolution: {}", here.name()),
        _ if timeline.doubts[index].contains(&Some(Doubt::Varies)) => {
            "best copy; amber bytes vary between reads".into()
        }
        _ => counted(stored.data.len(), "byte"),
    };
    let mut block = Block {
        title: format!("Sector {}", stored.id.number),
        detail,
        finding: fault.map(|class| (class, capitalised(stored.status.name()))),
        cells: stored.data.iter().zip(&timeline.doubts[index]).map(cell).collect(),
        charset: scene.charset,
        ..Block::default()
    };
    for (_, cell) in block.cells.iter_mut().enumerate().filter(|(byte, _)| sector.is_changed_at(*byte)) {
        cell.outline = Some(Ink::CHANGED);
    }
    if let Some(differing) = scene.difference(timeline.track, index) {
        block.detail += &format!(" · against the other dump: {}", differing.kind.name());
        for (at, _) in &differing.bytes {
            block.cells[*at].outline = Some(Ink::DIFFERENCE);
        }
    }
    if let Some(fields) = scene.fields(SectorRef { track: timeline.track, sector: index }) {
        fields.mark(&mut block);
    }
    block
}

impl Scene {
    fn describe_byte_and_field(&self, timeline: &Timeline, place: ByteAt) -> Vec<Section> {
        let mut sections = vec![self.describe_byte(timeline, place)];
        if let Some(fields) = self.fields(SectorRef { track: timeline.track, sector: place.block as usize }) {
            sections.extend(fields.describe_cell(place.byte));
        }
        sections
    }

    pub fn describe_byte(&self, timeline: &Timeline, place: ByteAt) -> Section {
        let sector = place.block as usize;
        let byte = place.byte;
        let stored = &timeline.decoded.sectors[sector].stored;
        let section = Section::new(format!("Byte 0x{byte:02X} of sector {}", stored.id.number));
        let Some(&value) = stored.data.get(byte) else { return section.row("Value", "none was read") };
        let original = timeline.decoded.sectors[sector].edited.as_ref().and_then(|mark| mark.edit.original.get(byte));
        let other = self.difference(timeline.track, sector).and_then(|it| it.bytes.iter().find(|(at, _)| *at == byte));
        let section = section
            .row("Value", format!("{value:02X} (decimal {value})"))
            .optional("As text", self.charset.graphic(value))
            .optional(
                "Read here",
                timeline.value_of(sector, byte).filter(|read| *read != value).map(|read| format!("{read:02X}")),
            )
            .optional("Was", original.filter(|old| **old != value).map(|old| format!("{old:02X}")))
            .optional("Other dump", other.map(|(_, value)| format!("{value:02X}")))
            .optional("Revolutions", (timeline.doubts[sector][byte] == Some(Doubt::Varies)).then_some("differ on it"));
        timeline.describe_symbols(section, &timeline.symbols_of(sector, byte))
    }
}
