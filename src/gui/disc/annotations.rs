//! What the hex view adds to a sector: the right values of wrong bytes, and the bytes that another dump has otherwise.

use super::scene::Scene;
use crate::gui::widgets::hex::{Block, Cell, Label, NARROW_ROW};
use crate::optical::RAW_SIZE;
use crate::optical::describe::SectorFacts;
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::{counted, hex_start};

/// What the margin has room for.
const MAX_SPELLED: usize = 3;

/// Says in the margin what the wrong bytes should be. Gives the rows that this takes.
pub fn add_right_values(block: &mut Block, facts: &SectorFacts) -> Vec<usize> {
    let values: Vec<_> = facts.wrong_bytes.iter().map(|wrong| (wrong.offset, wrong.right)).collect();
    label_rows(block, &values, "should be", Ink::Checksum);
    values.iter().map(|(at, _)| at / NARROW_ROW).collect()
}

/// Puts the right values in place of the wrong bytes.
pub fn show_as_repaired(block: &mut Block, facts: &SectorFacts) {
    for wrong in &facts.wrong_bytes {
        block.cells[wrong.offset] = Cell { outline: Some(Ink::Checksum), ..Cell::new(wrong.right, Ink::Checksum) };
    }
    if !facts.wrong_bytes.is_empty() {
        block.detail += &format!(" · {} shown as repaired", counted(facts.wrong_bytes.len(), "byte"));
    }
}

/// Boxes the bytes that differ, among the first `len`. The margin says what the other dump has, but for `taken_rows`.
pub fn add_differences(block: &mut Block, facts: &SectorFacts, scene: &Scene, len: usize, taken_rows: &[usize]) {
    let mut bytes = scene.differing_bytes(&facts.sector);
    bytes.retain(|(at, _)| *at < len);
    for (at, _) in &bytes {
        block.cells[*at].outline = Some(Ink::DIFFERENCE);
    }
    if !bytes.is_empty() {
        block.detail += &format!(" · the other dump differs in {}", counted(bytes.len(), "byte"));
    }
    bytes.retain(|(at, _)| *at < RAW_SIZE && !taken_rows.contains(&(at / NARROW_ROW)));
    label_rows(block, &bytes, "other", Ink::DIFFERENCE);
}

/// The tooltip of a byte, which the hex view shows as `cell`.
pub fn describe_byte(facts: &SectorFacts, byte: usize, cell: Option<Cell>, scene: &Scene) -> Vec<Section> {
    let other = scene.differing_bytes(&facts.sector).into_iter().find(|(at, _)| *at == byte);
    let section = facts.describe_byte(byte).optional("Other dump", other.map(|(_, value)| format!("{value:02X}")));
    let mut sections = vec![section.optional("Value", cell.map(Cell::spelled))];
    if let Some(fields) = scene.fields(&facts.sector) {
        sections.extend(fields.describe_cell(byte));
    }
    sections
}

fn label_rows(block: &mut Block, values: &[(usize, u8)], words: &str, ink: Ink) {
    for row in values.chunk_by(|(one, _), (next, _)| one / NARROW_ROW == next / NARROW_ROW) {
        let (byte, _) = row[0];
        let spelled = hex_start(row.iter().map(|(_, value)| *value), MAX_SPELLED);
        block.labels.push(Label { byte, text: format!("{words} {spelled}"), ink });
    }
}
