//! The Sector pane: the whole disc in hex, coloured by part.

use std::collections::VecDeque;
use std::rc::Rc;

use egui::Ui;

use super::scene::{Numbering, Scene, Selection};
use super::{Request, annotations, user_data};
use crate::gui::app::commands::{ByteSwitch, Command, DiscCommand, DiscEdit, ViewCommand};
use crate::gui::app::document::Offer;
use crate::gui::app::menus;
use crate::gui::widgets::hex::{Block, Blocks, ByteAt, ByteRange, Cell, Extent, HexView, Label};
use crate::gui::widgets::{details, layout, marks};
use crate::optical::describe::SectorFacts;
use crate::optical::search::Position;
use crate::optical::{BLOCK_SIZE, Checks, Lba, Parts, RAW_SIZE, SUBCHANNEL_SIZE, Sector, Subchannel};
use crate::present::palette::Ink;

/// The bytes of one channel, P to W.
const CHANNEL_SIZE: usize = SUBCHANNEL_SIZE / 8;
const Q_START: usize = RAW_SIZE + CHANNEL_SIZE;
/// More than the tallest window shows.
const BLOCKS_KEPT: usize = 6;
const LEGEND: [(Parts, &str); 8] = [
    (Parts::SYNC, "Sync"),
    (Parts::HEADER, "Header"),
    (Parts::SUBHEADER, "Subheader"),
    (Parts::DATA, "Data"),
    (Parts::EDC, "EDC"),
    (Parts::ECC_P, "P parity"),
    (Parts::ECC_Q, "Q parity"),
    (Parts::SUB_Q, "Subchannel"),
];

/// How a CD's bytes are shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Presentation {
    pub is_scrambled: bool,
    /// As a drive gives it, with a bit of each channel in every byte.
    pub is_interleaved: bool,
    /// With the right values in place of wrong bytes.
    pub is_repaired: bool,
    pub is_user_data: bool,
}

#[derive(Default)]
pub struct SectorPane {
    pub presentation: Presentation,
    pub view: HexView,
    kept: VecDeque<(Lba, Rc<Block>)>,
    kept_for: (u64, Presentation),
}

impl SectorPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Request> {
        let numbering = Numbering(&scene.disc);
        if numbering.count() == 0 {
            layout::message(ui, "This disc has no sectors", "", |_| {});
            return None;
        }
        if scene.disc.medium().has_cd_sectors() {
            layout::footer(ui, "legend of the bytes", |ui| show_legend(ui, scene));
        }
        let blocks = self.blocks(scene);
        let mut view = std::mem::take(&mut self.view);
        let shown = view.show(ui, &blocks, self.range(scene), |index| self.block(scene, numbering.lba_of(index)));
        self.view = view;
        if let Some(place) = shown.hovered {
            let Position { lba, byte } = self.position(scene, place);
            let cell = self.block(scene, lba).cells.get(place.byte).copied();
            let describe = |facts: &SectorFacts| annotations::describe_byte(facts, byte, cell, scene);
            details::tooltip(&shown.response, || scene.sector(lba).iter().flat_map(describe).collect());
        }
        let position = |place: ByteAt| self.position(scene, place);
        let request = shown
            .selected
            .map(|ByteRange { anchor, cursor }| Request::Select(Selection::bytes(position(anchor), position(cursor))));
        let mut command = None;
        shown.response.context_menu(|ui| command = self.show_menu(ui, scene));
        command.map(Request::Command).or(request)
    }

    fn show_menu(&self, ui: &mut Ui, scene: &Scene) -> Option<Command> {
        let always: [Command; _] = [
            ViewCommand::CopyHex.into(),
            ViewCommand::CopyText.into(),
            ViewCommand::SelectSector.into(),
            DiscEdit::Bytes.into(),
            DiscCommand::ExportRange.into(),
        ];
        let switches =
            [ByteSwitch::Scrambled, ByteSwitch::SplitSubchannel, ByteSwitch::AsRepaired, ByteSwitch::UserData];
        let switches = switches.map(|switch| (switch.into(), self.offer(switch, scene)));
        let mut chosen = None;
        for (command, offer) in always.map(|command| (command, Offer::Enabled)).into_iter().chain(switches) {
            if menus::show_entry(ui, command, &offer) {
                chosen = Some(command);
            }
        }
        chosen
    }

    pub fn offer(&self, switch: ByteSwitch, scene: &Scene) -> Offer {
        if !scene.disc.medium().has_cd_sectors() {
            return Offer::Unsuited("It is for CDs");
        }
        Offer::Checked(match switch {
            ByteSwitch::Scrambled => self.presentation.is_scrambled,
            ByteSwitch::AsRepaired => self.presentation.is_repaired,
            ByteSwitch::UserData => self.presentation.is_user_data,
            ByteSwitch::SplitSubchannel => !self.presentation.is_interleaved,
        })
    }

    /// The selected bytes as they are shown, unless they are too many to copy.
    pub fn selected_bytes(&mut self, scene: &Scene) -> Option<Vec<u8>> {
        self.range(scene).bytes(|index| self.block(scene, Numbering(&scene.disc).lba_of(index)))
    }

    pub fn blocks(&self, scene: &Scene) -> Blocks {
        let tail_width = if self.presentation.is_interleaved { 16 } else { CHANNEL_SIZE };
        let extent = match scene.disc.medium().has_cd_sectors() {
            true if self.presentation.is_user_data => Extent::plain(user_data::room(&scene.disc)),
            true => Extent { body: RAW_SIZE, tail: SUBCHANNEL_SIZE, tail_width },
            false => Extent::plain(BLOCK_SIZE),
        };
        Blocks::Alike(Numbering(&scene.disc).count(), extent)
    }

    pub fn range(&self, scene: &Scene) -> ByteRange {
        ByteRange {
            anchor: self.place(scene, scene.selection.anchor),
            cursor: self.place(scene, scene.selection.cursor),
        }
    }

    /// Where the view shows a byte, or the nearest that it does show.
    fn place(&self, scene: &Scene, Position { lba, mut byte }: Position) -> ByteAt {
        if self.presentation.is_user_data {
            let data = user_data::bytes_in(scene, lba);
            byte = byte.clamp(data.start, data.end - 1) - data.start;
        } else if self.presentation.is_interleaved && byte >= RAW_SIZE {
            byte = interleaved_place(byte);
        }
        ByteAt { block: Numbering(&scene.disc).index_of(lba), byte }
    }

    fn position(&self, scene: &Scene, place: ByteAt) -> Position {
        let numbering = Numbering(&scene.disc);
        let lba = numbering.lba_of(place.block);
        if !self.presentation.is_user_data {
            let is_moved = self.presentation.is_interleaved && place.byte >= RAW_SIZE;
            return Position { lba, byte: if is_moved { split_place(place.byte) } else { place.byte } };
        }
        let data = user_data::bytes_in(scene, lba);
        let is_moving_on = place > self.range(scene).cursor && place.block + 1 < numbering.count();
        if place.byte >= data.len() && is_moving_on {
            // The room that a shorter sector leaves empty is stepped over.
            return self.position(scene, ByteAt { block: place.block + 1, byte: 0 });
        }
        Position { lba, byte: (data.start + place.byte).min(data.end - 1) }
    }

    pub fn block(&mut self, scene: &Scene, lba: Lba) -> Rc<Block> {
        if std::mem::replace(&mut self.kept_for, (scene.revision, self.presentation)) != self.kept_for {
            self.kept.clear();
        }
        if let Some((_, known)) = self.kept.iter().find(|(known, _)| *known == lba) {
            return known.clone();
        }
        let title = scene.disc.place_name(lba);
        let block = Rc::new(match &*scene.sector(lba) {
            Ok(facts) => Block { title, ..self.presentation.block(scene, facts) },
            Err(cause) => Block { title, finding: Some((crate::Class::Damage, cause.clone())), ..Block::default() },
        });
        self.kept.truncate(BLOCKS_KEPT - 1);
        self.kept.push_front((lba, block.clone()));
        block
    }
}

/// Eight interleaved bytes hold the same bits as one byte of each channel, so the two orders pair off as a transpose.
fn interleaved_place(split: usize) -> usize {
    RAW_SIZE + (split - RAW_SIZE) % CHANNEL_SIZE * 8 + (split - RAW_SIZE) / CHANNEL_SIZE
}

fn split_place(interleaved: usize) -> usize {
    RAW_SIZE + (interleaved - RAW_SIZE) % 8 * CHANNEL_SIZE + (interleaved - RAW_SIZE) / 8
}

impl Presentation {
    pub fn toggle(&mut self, switch: ByteSwitch) {
        let flag = match switch {
            ByteSwitch::Scrambled => &mut self.is_scrambled,
            ByteSwitch::SplitSubchannel => &mut self.is_interleaved,
            ByteSwitch::AsRepaired => &mut self.is_repaired,
            ByteSwitch::UserData => &mut self.is_user_data,
        };
        *flag = !*flag;
    }

    fn block(self, scene: &Scene, facts: &SectorFacts) -> Block {
        let mut block = Block { detail: self.detail(scene, facts), charset: scene.charset, ..self.parts(facts) };
        mark_edits(&mut block, scene, &facts.sector);
        mark_findings(&mut block, facts);
        if let Some(subchannel) = facts.sector.subchannel() {
            self.lay_out_subchannel(&mut block, subchannel);
        }
        if !self.is_scrambled {
            self.annotate(&mut block, scene, facts);
        }
        if self.is_user_data {
            user_data::keep(&mut block, &user_data::bytes_in(scene, facts.sector.lba()));
        }
        block
    }

    /// The bytes in the colours of their parts, which the margin names.
    fn parts(self, facts: &SectorFacts) -> Block {
        let sector = &facts.sector;
        let mut block = Block::default();
        let mut bytes = if self.is_scrambled { sector.scrambled() } else { sector.main().to_vec() };
        bytes.extend(sector.subchannel().into_iter().flat_map(|subchannel| subchannel.0));
        while block.cells.len() < bytes.len() {
            let (part, range) = facts.part_at(block.cells.len());
            let is_generated = !sector.stored().contains(part);
            let cell = |byte: &u8| Cell { is_generated, ..Cell::new(*byte, part.ink()) };
            block.cells.extend(bytes[range.clone()].iter().map(cell));
            let needs_name = range.start < RAW_SIZE && range.len() < bytes.len();
            if let Some((_, name)) = LEGEND.iter().find(|(named, _)| *named == part && needs_name) {
                block.labels.push(Label { byte: range.start, text: (*name).to_owned(), ink: part.ink() });
            }
        }
        block
    }

    fn lay_out_subchannel(self, block: &mut Block, subchannel: &Subchannel) {
        let said = format!("Q   {}", subchannel.q().content());
        if self.is_interleaved {
            let q = block.cells[Q_START..][..CHANNEL_SIZE].to_vec();
            for (at, (cell, value)) in block.cells[RAW_SIZE..].iter_mut().zip(subchannel.interleaved()).enumerate() {
                *cell = Cell { value, ..q[at / 8] };
            }
            block.labels.push(Label { byte: RAW_SIZE, text: said, ink: Ink::Subchannel });
            return;
        }
        for (byte, name) in (RAW_SIZE..).step_by(CHANNEL_SIZE).zip('P'..='W') {
            let text = if name == 'Q' { said.clone() } else { name.to_string() };
            block.labels.push(Label { byte, text, ink: Ink::Subchannel });
        }
    }

    /// The margin goes to right values first, then to the other dump's, and then to the names of fields.
    fn annotate(self, block: &mut Block, scene: &Scene, facts: &SectorFacts) {
        let mut taken_rows = Vec::new();
        if self.is_repaired {
            annotations::show_as_repaired(block, facts);
        } else {
            taken_rows = annotations::add_right_values(block, facts);
        }
        let len = if self.is_interleaved { RAW_SIZE } else { block.cells.len() };
        annotations::add_differences(block, facts, scene, len, &taken_rows);
        if let Some(fields) = scene.fields(&facts.sector) {
            fields.mark(block);
        }
    }

    fn detail(self, scene: &Scene, facts: &SectorFacts) -> String {
        let sector = &facts.sector;
        let track = scene.disc.track_at(sector.lba()).map(|track| format!("Track {}", track.number()));
        let remarks = [
            (self.is_scrambled && sector.sector_type().mode_byte().is_some()).then_some("scrambled"),
            self.is_user_data.then_some("user data alone"),
            (!sector.stored().intersects(Parts::MAIN)).then_some("not stored"),
        ];
        let words =
            track.as_deref().into_iter().chain([sector.sector_type().name()]).chain(remarks.into_iter().flatten());
        words.collect::<Vec<_>>().join(" · ")
    }
}

fn mark_edits(block: &mut Block, scene: &Scene, sector: &Sector) {
    let Some(original) = scene.originals.of(&scene.disc, sector.lba()) else { return };
    for ((old, new), cell) in original.iter().zip(sector.select(Parts::all())).zip(&mut block.cells) {
        if *old != new && !cell.is_generated {
            cell.outline = Some(Ink::CHANGED);
        }
    }
}

fn mark_findings(block: &mut Block, facts: &SectorFacts) {
    for (found, class) in facts.failures() {
        for byte in found.bytes.iter().cloned().flatten() {
            block.cells[byte].finding = block.cells[byte].finding.max(Some(class));
        }
    }
    let failed: Checks = facts.failures().map(|(found, _)| found.check).collect();
    let worst = facts.failures().map(|(_, class)| class).max();
    block.finding = worst.map(|class| (class, format!("{}: {}", class.title(), failed.names())));
}

fn show_legend(ui: &mut Ui, scene: &Scene) {
    marks::legend(ui, |ui| {
        for (part, name) in LEGEND {
            marks::key_of_ink(ui, part.ink(), name);
        }
        marks::key_of_field(ui, "Field");
        marks::key_of_generated(ui, "Generated");
        if !scene.originals.is_empty() {
            marks::key_of_outline(ui, Ink::CHANGED, "Changed");
        }
    });
}
