//! The fields of structures in the hex view, in the tooltip of a byte and in the details.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use crate::gui::widgets::hex::{Block, FIELD_INK, Label, NARROW_ROW};
use crate::present::details::{Section, Tone};
use crate::present::text::counted;
use crate::source::Field;
use crate::volume::{Contents, DecodedStructure};

/// More sectors than the tallest window shows.
const SECTORS_KEPT: usize = 16;
/// The fields of one structure that the details list, around the cursor. A table can have hundreds in a sector.
const MAX_ROWS: usize = 48;

/// A medium's contents, with the fields of the sectors that were last in view.
pub struct DecodedContents {
    contents: Arc<Contents>,
    kept: RefCell<VecDeque<Rc<FieldMap>>>,
}

impl DecodedContents {
    pub fn new(contents: Arc<Contents>) -> Self {
        Self { contents, kept: RefCell::default() }
    }

    pub fn contents(&self) -> &Contents {
        &self.contents
    }

    /// For a job.
    pub fn shared(&self) -> Arc<Contents> {
        self.contents.clone()
    }

    /// The fields in a sector's logical `bytes`, which its block in the hex view shows from `first_cell` on.
    pub fn fields(&self, bytes: Range<u64>, first_cell: usize) -> Rc<FieldMap> {
        let mut kept = self.kept.borrow_mut();
        if let Some(known) = kept.iter().find(|known| known.bytes == bytes && known.first_cell == first_cell) {
            return known.clone();
        }
        let map = Rc::new(FieldMap { structures: self.contents.fields_in(&bytes), bytes, first_cell });
        kept.truncate(SECTORS_KEPT - 1);
        kept.push_front(map.clone());
        map
    }
}

/// The decoded structures in one block of a hex view.
pub struct FieldMap {
    structures: Vec<DecodedStructure>,
    /// The positions that the block shows, counted as the fields count them.
    bytes: Range<u64>,
    first_cell: usize,
}

impl FieldMap {
    /// For a block of `len` bytes that is one structure, whose `fields` count from its start.
    pub fn of_structure(name: &str, fields: Vec<Field>, len: usize) -> Self {
        Self {
            structures: vec![DecodedStructure { name: name.to_owned(), fields }],
            bytes: 0..len as u64,
            first_cell: 0,
        }
    }

    /// Boxes the cells of each field, and names the first field of each row in the margin.
    pub fn mark(&self, block: &mut Block) {
        let mut number = 0;
        let mut starts = Vec::new();
        for field in self.structures.iter().flat_map(|structure| &structure.fields) {
            self.mark_cells(block, field, &mut number);
            let cells = self.cells_of(field);
            if !cells.is_empty() {
                // Records all have one name, and their summaries tell them apart.
                let text = if field.parts.is_empty() { &*field.name } else { &field.value };
                starts.push((cells.start, text));
            }
        }
        starts.sort_by_key(|(cell, _)| *cell);
        for row in starts.chunk_by(|(one, _), (next, _)| one / NARROW_ROW == next / NARROW_ROW) {
            let [(byte, first), others @ ..] = row else { continue };
            let text = if others.is_empty() { (*first).to_owned() } else { format!("{first} +{}", others.len()) };
            block.labels.push(Label { byte: *byte, text, ink: FIELD_INK });
        }
    }

    fn mark_cells(&self, block: &mut Block, field: &Field, number: &mut u16) {
        if field.parts.is_empty() {
            *number = number.wrapping_add(1);
            let cells = self.cells_of(field);
            for cell in block.cells.iter_mut().take(cells.end).skip(cells.start) {
                cell.field = Some(*number);
            }
        }
        for part in &field.parts {
            self.mark_cells(block, part, number);
        }
    }

    /// The structure that a cell lies in, with a row for each field around the cell, from the outermost.
    pub fn describe_cell(&self, cell: usize) -> Option<Section> {
        self.structures.iter().find_map(|structure| self.describe_path(structure, cell))
    }

    fn describe_path(&self, structure: &DecodedStructure, cell: usize) -> Option<Section> {
        let section = self.with_fields_at(Section::new(&structure.name), &structure.fields, cell);
        (!section.rows.is_empty()).then_some(section)
    }

    /// Several fields may share the bits of one byte.
    fn with_fields_at(&self, mut section: Section, fields: &[Field], cell: usize) -> Section {
        for field in fields.iter().filter(|field| self.cells_of(field).contains(&cell)) {
            section = self.with_fields_at(with_field(section, field), &field.parts, cell);
        }
        section
    }

    /// The record under the cursor, if there is one, and then each structure.
    pub fn describe(&self, cursor: Option<usize>) -> Vec<Section> {
        let mut sections = Vec::new();
        for structure in &self.structures {
            let path = cursor.map(|cell| self.path_to(&structure.fields, cell)).unwrap_or_default();
            if let Some(record) = path.iter().rfind(|field| !field.parts.is_empty()) {
                let title = format!("{}: {}", record.name, record.value);
                sections.push(self.tabulate(Section::new(title), &record.parts, cursor));
            }
            sections.push(self.tabulate(Section::new(&structure.name), &structure.fields, cursor));
        }
        sections
    }

    fn tabulate(&self, section: Section, fields: &[Field], cursor: Option<usize>) -> Section {
        let current = cursor.and_then(|cell| fields.iter().position(|field| self.cells_of(field).contains(&cell)));
        let first = current.unwrap_or(0).saturating_sub(MAX_ROWS / 2).min(fields.len().saturating_sub(MAX_ROWS));
        let shown = &fields[first..fields.len().min(first + MAX_ROWS)];
        let section = shown.iter().fold(section, with_field);
        match fields.len() - shown.len() {
            0 => section,
            more => section.toned("And", format!("{}; select one to see it", counted(more, "more field")), Tone::Faint),
        }
    }

    /// The field that holds a cell, then the part of that which holds it, and so on.
    fn path_to<'a>(&self, mut fields: &'a [Field], cell: usize) -> Vec<&'a Field> {
        let mut path = Vec::new();
        while let Some(field) = fields.iter().find(|field| self.cells_of(field).contains(&cell)) {
            path.push(field);
            fields = &field.parts;
        }
        path
    }

    fn cells_of(&self, field: &Field) -> Range<usize> {
        let offset = |position: u64| (position.clamp(self.bytes.start, self.bytes.end) - self.bytes.start) as usize;
        self.first_cell + offset(field.bytes.start)..self.first_cell + offset(field.bytes.end)
    }
}

fn with_field(section: Section, field: &Field) -> Section {
    if field.value.is_empty() {
        section.toned(field.name.as_ref(), "blank", Tone::Faint)
    } else {
        section.row(field.name.as_ref(), &field.value).leading_to(field.target.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gui::widgets::hex::Cell;
    use crate::present::palette::Ink;

    fn field(name: &'static str, bytes: Range<u64>, parts: Vec<Field>) -> Field {
        Field { name: name.into(), value: format!("at {}", bytes.start), bytes, parts, link: None, target: None }
    }

    fn map(fields: Vec<Field>) -> FieldMap {
        FieldMap { structures: vec![DecodedStructure { name: "Table".into(), fields }], bytes: 100..200, first_cell: 2 }
    }

    #[test]
    fn fields_are_cut_to_the_block_and_a_record_is_named_by_its_summary() {
        let record = field("Record", 114..118, vec![field("Size", 114..115, vec![]), field("Name", 116..118, vec![])]);
        let map = map(vec![field("Head", 98..101, vec![]), field("Kind", 101..102, vec![]), record]);
        let mut block = Block { cells: vec![Cell::new(0, Ink::Data); 19], ..Block::default() };
        map.mark(&mut block);
        let marked = [1, 2, 3, 4, 16, 17, 18].map(|at| block.cells[at].field);
        assert_eq!(marked, [None, Some(1), Some(2), None, Some(3), None, Some(4)]);
        let labels: Vec<_> = block.labels.iter().map(|label| (label.byte, label.text.as_str())).collect();
        assert_eq!(labels, [(2, "Head +1"), (16, "at 114")]);
        assert_eq!(map.describe_cell(18).unwrap().to_string(), "Table\n  Record  at 114\n  Name    at 116\n");
        assert!(map.describe_cell(4).is_none());
    }

    #[test]
    fn a_long_table_is_listed_around_the_cursor() {
        let map = map((100..200).map(|at| field("Entry", at..at + 1, vec![])).collect());
        let rows = &map.describe(Some(2 + 60))[0].rows;
        assert_eq!([&rows[0].value, &rows[MAX_ROWS].value], ["at 136", "52 more fields; select one to see it"]);
    }
}
