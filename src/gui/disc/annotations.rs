//! What the hex view adds to a sector: the right values of wrong bytes, and the bytes that another dump has otherwise.

use super::scene::Scene;
use crate::gui::widgets::hex::{Block, Cell};
use crate::optical::RAW_SIZE;
use crate::optical::describe::SectorFacts;
use crate::present::details::Section;
use crate::present::palette::Ink;
use crate::present::text::{counted, hex_start};

/// The bytes in the narrower form of a row, each of which gets one label.
const ROW: usize = 16;
/// What the margin has room for.
const MAX_SPELLED: usize = 3;
const SHOULD_BE: &str = "should be";

/// Says in the margin what the wrong bytes should be.
pub fn add_right_values(block: &mut Block, facts: &SectorFacts) {
    let values: Vec<_> = facts.wrong_bytes.iter().map(|wrong| (wrong.offset, wrong.right)).collect();
    label_rows(block, &values, SHOULD_BE, Ink::Checksum);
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

/// Boxes the bytes that differ, among the first `len`, and says in the margin what the other dump has.
pub fn add_differences(block: &mut Block, facts: &SectorFacts, scene: &Scene, len: usize) {
    let mut bytes = differing_bytes(facts, scene);
    bytes.retain(|(at, _)| *at < len);
    bytes.iter().for_each(|(at, _)| block.cells[*at].outline = Some(Ink::DIFFERENCE));
    if !bytes.is_empty() {
        block.detail += &format!(" · the other dump differs in {}", counted(bytes.len(), "byte"));
    }
    label_rows(block, &bytes[..bytes.partition_point(|(at, _)| *at < RAW_SIZE)], "other", Ink::DIFFERENCE);
}

/// The tooltip of a byte.
pub fn describe_byte(facts: &SectorFacts, byte: usize, scene: &Scene) -> Section {
    let other = differing_bytes(facts, scene).into_iter().find(|(at, _)| *at == byte);
    facts.describe_byte(byte).optional("Other dump", other.map(|(_, value)| format!("{value:02X}")))
}

fn differing_bytes(facts: &SectorFacts, scene: &Scene) -> Vec<(usize, u8)> {
    scene.compared.as_ref().map(|compared| compared.differing_bytes(&facts.sector)).unwrap_or_default()
}

/// A row has room for one such label, and a right value goes first.
fn label_rows(block: &mut Block, values: &[(usize, u8)], words: &str, ink: Ink) {
    for row in values.chunk_by(|one, next| one.0 / ROW == next.0 / ROW) {
        if !block.labels.iter().any(|(at, text, _)| at / ROW == row[0].0 / ROW && text.starts_with(SHOULD_BE)) {
            let spelled = hex_start(row.iter().map(|(_, value)| *value), MAX_SPELLED);
            block.labels.push((row[0].0, format!("{words} {spelled}"), ink));
        }
    }
}
