//! The Disc structures pane: the lead-in of a DVD or Blu-ray disc, by layer and type.

use std::rc::Rc;

use egui::{Panel, Ui};

use crate::gui::panes::fields::FieldMap;
use crate::gui::widgets::hex::{Block, Blocks, ByteAt, ByteRange, Cell, Extent, HexView};
use crate::gui::widgets::rows::{self, REST, Rows};
use crate::gui::widgets::{details, layout};
use crate::optical::Structure;
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::counted;

const COLUMNS: [(&str, f32); 4] = [("Layer", 50.0), ("Type", 50.0), ("Structure", 210.0), ("Size", REST)];
const MAX_ROWS_IN_VIEW: usize = 4;

#[derive(Default)]
pub struct LeadInPane {
    rows: Rows,
    view: HexView,
    /// Each block is a structure.
    selection: ByteRange,
}

impl LeadInPane {
    pub fn show(&mut self, ui: &mut Ui, structures: &[Structure]) {
        let height = 26.0 + crate::gui::widgets::style::ROW_HEIGHT * structures.len().min(MAX_ROWS_IN_VIEW) as f32;
        Panel::top("structures")
            .frame(layout::ground(ui))
            .exact_size(height)
            .show(ui, |ui| self.show_list(ui, structures));
        let blocks = Blocks::Listed(structures.iter().map(|structure| Extent::plain(structure.bytes.len())).collect());
        let shown = self.view.show(ui, &blocks, self.selection, |index| block(structures, index));
        if let Some(place) = shown.hovered {
            details::tooltip(&shown.response, || describe_byte(&structures[place.block as usize], place.byte));
        }
        self.selection = shown.selected.unwrap_or(self.selection);
    }

    /// The selected structure, decoded.
    pub fn details(&self, structures: &[Structure]) -> Vec<Section> {
        structures.get(self.selection.cursor.block as usize).map(Structure::describe).into_iter().collect()
    }

    pub fn selected_bytes(&self, structures: &[Structure]) -> Option<Vec<u8>> {
        self.selection.bytes(|index| block(structures, index))
    }

    fn show_list(&mut self, ui: &mut Ui, structures: &[Structure]) {
        rows::headings(ui, &COLUMNS);
        let current = Some(self.selection.cursor.block);
        let response = self.rows.show(ui, "Structures of the lead-in", structures.len() as u64, current, |row| {
            let structure = &structures[row.index as usize];
            row.text(COLUMNS[0].1, &structure.layer.to_string());
            row.text(COLUMNS[1].1, &format!("{:02X}", structure.kind));
            row.text(COLUMNS[2].1, structure.name());
            row.faint(REST, &counted(structure.bytes.len(), "byte"));
        });
        self.selection = response.chosen.map_or(self.selection, |block| ByteRange::at(ByteAt { block, byte: 0 }));
    }
}

fn block(structures: &[Structure], index: u64) -> Rc<Block> {
    let Some(structure) = structures.get(index as usize) else { return Rc::default() };
    let mut block = Block {
        title: structure.name().into(),
        detail: format!("Layer {}", structure.layer),
        cells: structure.bytes.iter().map(|byte| Cell::new(*byte, Ink::Data)).collect(),
        ..Block::default()
    };
    fields_of(structure).mark(&mut block);
    Rc::new(block)
}

fn fields_of(structure: &Structure) -> FieldMap {
    FieldMap::of_structure(structure.name(), structure.fields(), structure.bytes.len())
}

fn describe_byte(structure: &Structure, byte: usize) -> Vec<Section> {
    let value = structure.bytes.get(byte).map(|value| Cell::new(*value, Ink::Data).spelled());
    let mut sections = vec![Section::new(format!("Byte 0x{byte:02X}")).optional("Value", value)];
    sections.extend(fields_of(structure).describe_cell(byte));
    sections
}
