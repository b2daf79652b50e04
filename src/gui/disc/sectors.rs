//! The Sector pane: the whole disc in hex, coloured by part.

use std::collections::VecDeque;
use std::rc::Rc;

use egui::Ui;

use super::scene::{Numbering, Scene, Selection};
use super::{Request, annotations};
use crate::gui::app::commands::Command;
use crate::gui::app::document::Offer;
use crate::gui::app::menus;
use crate::gui::widgets::hex::{Block, Blocks, ByteAt, ByteRange, Cell, Extent, HexView};
use crate::gui::widgets::{details, layout, marks};
use crate::optical::describe::SectorFacts;
use crate::optical::search::Position;
use crate::optical::{BLOCK_SIZE, Checks, Lba, Parts, RAW_SIZE, SUBCHANNEL_SIZE};
use crate::present::palette::Ink;

/// The bytes of one channel, P to W.
const CHANNEL_SIZE: usize = SUBCHANNEL_SIZE / 8;
const Q_START: usize = RAW_SIZE + CHANNEL_SIZE;
/// More than the tallest window shows.
const BLOCKS_KEPT: usize = 6;
/// The box around a byte that an edit has changed.
const CHANGED: Ink = Ink::Text;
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
        let (numbering, is_cd) = (Numbering(&scene.disc), scene.disc.medium().has_cd_sectors());
        if numbering.count() == 0 {
            layout::message(ui, "This disc has no sectors", "", |_| {});
            return None;
        }
        if is_cd {
            layout::footer(ui, "legend of the bytes", |ui| show_legend(ui, scene));
        }
        let (blocks, mut view) = (self.blocks(scene), std::mem::take(&mut self.view));
        let shown = view.show(ui, &blocks, self.range(scene), |index| self.block(scene, numbering.lba_of(index)));
        self.view = view;
        if let Some(place) = shown.hovered {
            let Position { lba, byte } = self.position(numbering.lba_of(place.block), place.byte);
            details::tooltip(&shown.response, || {
                let value = self.block(scene, lba).cells.get(place.byte).map(|cell| cell.spelled());
                let describe = |facts| annotations::describe_byte(facts, byte, scene).optional("Value", value.as_ref());
                scene.sector(lba).iter().map(describe).collect()
            });
        }
        let position = |place: ByteAt| self.position(numbering.lba_of(place.block), place.byte);
        let mut request = shown
            .selected
            .map(|ByteRange { anchor, cursor }| Request::Select(Selection::bytes(position(anchor), position(cursor))));
        shown.response.context_menu(|ui| {
            let switches = [Command::Scrambled, Command::SplitSubchannel, Command::AsRepaired]
                .map(|switch| (switch, self.offer(switch, scene)));
            let always =
                [Command::CopyHex, Command::CopyText, Command::SelectSector, Command::EditBytes, Command::ExportRange];
            for (command, offer) in always.map(|command| (command, Offer::Enabled)).into_iter().chain(switches) {
                if menus::show_entry(ui, command, &offer) {
                    request = Some(Request::Command(command));
                }
            }
        });
        request
    }

    /// For the switches of this pane.
    pub fn offer(&self, switch: Command, scene: &Scene) -> Offer {
        match switch {
            _ if !scene.disc.medium().has_cd_sectors() => Offer::Hidden,
            Command::Scrambled => Offer::Checked(self.presentation.is_scrambled),
            Command::AsRepaired => Offer::Checked(self.presentation.is_repaired),
            _ => Offer::Checked(!self.presentation.is_interleaved),
        }
    }

    /// The selected bytes as they are shown, unless they are too many to copy.
    pub fn selected_bytes(&mut self, scene: &Scene) -> Option<Vec<u8>> {
        self.range(scene).bytes(|index| self.block(scene, Numbering(&scene.disc).lba_of(index)))
    }

    pub fn blocks(&self, scene: &Scene) -> Blocks {
        let tail_width = if self.presentation.is_interleaved { 16 } else { CHANNEL_SIZE };
        let extent = match scene.disc.medium().has_cd_sectors() {
            true => Extent { body: RAW_SIZE, tail: SUBCHANNEL_SIZE, tail_width },
            false => Extent::plain(BLOCK_SIZE),
        };
        Blocks::Alike(Numbering(&scene.disc).count(), extent)
    }

    pub fn range(&self, scene: &Scene) -> ByteRange {
        let place = |Position { lba, byte }| ByteAt {
            block: Numbering(&scene.disc).index_of(lba),
            byte: if self.presentation.is_interleaved && byte >= RAW_SIZE { interleaved_place(byte) } else { byte },
        };
        ByteRange { anchor: place(scene.selection.anchor), cursor: place(scene.selection.cursor) }
    }

    fn position(&self, lba: Lba, byte: usize) -> Position {
        Position {
            lba,
            byte: if self.presentation.is_interleaved && byte >= RAW_SIZE { split_place(byte) } else { byte },
        }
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
    fn block(self, scene: &Scene, facts: &SectorFacts) -> Block {
        let sector = &facts.sector;
        let (mut cells, mut labels) = (Vec::new(), Vec::new());
        let mut bytes = if self.is_scrambled { sector.scrambled() } else { sector.main().to_vec() };
        bytes.extend(sector.subchannel().into_iter().flat_map(|subchannel| subchannel.0));
        while cells.len() < bytes.len() {
            let (part, range) = facts.part_at(cells.len());
            let is_generated = !sector.stored().contains(part);
            cells.extend(bytes[range.clone()].iter().map(|byte| Cell { is_generated, ..Cell::new(*byte, part.ink()) }));
            let name =
                LEGEND.iter().find(|(named, _)| *named == part && range.start < RAW_SIZE && range.len() < bytes.len());
            labels.extend(name.map(|(_, name)| (range.start, (*name).to_owned(), part.ink())));
        }
        if let Some(original) = scene.originals.of(&scene.disc, sector.lba()) {
            let pairs = original.iter().zip(sector.select(Parts::all())).zip(&mut cells);
            pairs
                .filter(|((old, new), cell)| **old != *new && !cell.is_generated)
                .for_each(|(_, cell)| cell.outline = Some(CHANGED));
        }
        for (found, class) in facts.failures() {
            for byte in found.bytes.iter().cloned().flatten() {
                cells[byte].finding = cells[byte].finding.max(Some(class));
            }
        }
        if let Some(subchannel) = sector.subchannel() {
            let said = format!("Q   {}", subchannel.q().content());
            if self.is_interleaved {
                let q = cells[Q_START..][..CHANNEL_SIZE].to_vec();
                for (at, (cell, value)) in cells[RAW_SIZE..].iter_mut().zip(subchannel.interleaved()).enumerate() {
                    *cell = Cell { value, ..q[at / 8] };
                }
                labels.push((RAW_SIZE, said, Ink::Subchannel));
            } else {
                let names = ('P'..='W').map(|name| if name == 'Q' { said.clone() } else { name.to_string() });
                labels.extend(
                    (RAW_SIZE..).step_by(CHANNEL_SIZE).zip(names).map(|(at, name)| (at, name, Ink::Subchannel)),
                );
            }
        }
        let failed: Checks = facts.failures().map(|(found, _)| found.check).collect();
        let finding = facts.failures().map(|(_, class)| class).max();
        let finding = finding.map(|class| (class, format!("{}: {}", class.title(), failed.names())));
        let mut block = Block { title: String::new(), detail: self.detail(scene, facts), finding, cells, labels };
        if !self.is_scrambled {
            let annotate = if self.is_repaired { annotations::show_as_repaired } else { annotations::add_right_values };
            annotate(&mut block, facts);
            annotations::add_differences(
                &mut block,
                facts,
                scene,
                if self.is_interleaved { RAW_SIZE } else { bytes.len() },
            );
        }
        block
    }

    fn detail(self, scene: &Scene, facts: &SectorFacts) -> String {
        let sector = &facts.sector;
        let track = scene.disc.track_at(sector.lba()).map(|track| format!("Track {}", track.number()));
        let remarks = [
            (self.is_scrambled && sector.sector_type().mode_byte().is_some()).then_some("scrambled"),
            (!sector.stored().intersects(Parts::MAIN)).then_some("not stored"),
        ];
        let words =
            track.as_deref().into_iter().chain([sector.sector_type().name()]).chain(remarks.into_iter().flatten());
        words.collect::<Vec<_>>().join(" · ")
    }
}

fn show_legend(ui: &mut Ui, scene: &Scene) {
    marks::legend(ui, |ui| {
        LEGEND.iter().for_each(|(part, name)| marks::key_of_ink(ui, part.ink(), name));
        marks::key_of_generated(ui, "Generated");
        if !scene.originals.is_empty() {
            marks::key_of_outline(ui, CHANGED, "Changed");
        }
    });
}
