//! The structures in which a medium and its volumes say what they are, for a saved report.

use super::drivers::BLOCK;
use super::structure::Structure;
use super::{Contents, Volume};
use crate::present::details::Section;
use crate::present::text::{capitalised, counted, hex, size};

/// High Sierra has four path tables of each kind. More fields of one name are a table of the volume's blocks.
const MAX_FIELDS_OF_A_NAME: usize = 4;
const PRIMARY_BLOCK: u64 = 16;
const PRIMARY_SIGNATURE: &[u8] = b"\x01CD001";
/// The part of ISO 9660's primary descriptor that has the dates.
const DATES: std::ops::Range<usize> = 0x320..0x380;
const BYTES_IN_A_LINE: usize = 16;

impl Contents {
    /// A console's boot headers, which belong to no volume.
    pub fn describe_headers(&self) -> Vec<Section> {
        self.describe_each_once(self.ownership().headers.iter())
    }

    /// What kind of volume it is and what it holds, then its descriptors.
    pub fn describe_volume(&self, volume: &Volume) -> Vec<Section> {
        let (files, bytes) = volume.total(Volume::ROOT);
        let start = self.device().sector_at(volume.start).filter(|_| volume.start > 0);
        let mut summary = Section::new(&volume.format)
            .optional("Label", Some(&volume.label).filter(|label| !label.is_empty()))
            .optional(
                "Begins at",
                start.map(|sector| format!("{} {}", self.device().address_heading(), sector.address)),
            )
            .row("Holds", format!("{}, {}", counted(files, "file"), size(bytes)))
            .optional("Root modified", volume.entry(Volume::ROOT).modified());
        for warning in &volume.warnings {
            summary = summary.row("Warning", warning);
        }
        let mut sections = vec![summary];
        sections.extend(self.describe_each_once(volume.descriptors()));
        sections
    }

    /// The lines of the first primary volume descriptor that a Redump submission takes as its "PVD".
    pub fn primary_descriptor_lines(&self) -> Option<Vec<String>> {
        let block = self.volumes().iter().find_map(|volume| self.primary_descriptor(volume))?;
        let offsets = DATES.step_by(BYTES_IN_A_LINE);
        Some(offsets.map(|offset| dump_line(offset, &block[offset..][..BYTES_IN_A_LINE])).collect())
    }

    fn primary_descriptor(&self, volume: &Volume) -> Option<Vec<u8>> {
        let mut block = vec![0; BLOCK as usize];
        let health = self.device().read(volume.start + PRIMARY_BLOCK * BLOCK, &mut block);
        (health.is_usable() && block.starts_with(PRIMARY_SIGNATURE)).then_some(block)
    }

    /// Spare copies have the name of the first, and are left out.
    fn describe_each_once<'a>(&self, structures: impl Iterator<Item = &'a Structure>) -> Vec<Section> {
        let mut names = Vec::new();
        let mut sections = Vec::new();
        for structure in structures {
            if !names.contains(&structure.name) {
                names.push(structure.name);
                sections.extend(self.describe_structure(structure));
            }
        }
        sections
    }

    fn describe_structure(&self, structure: &Structure) -> Option<Section> {
        let fields = structure.parser.as_ref()?.fields_in(self.device(), &structure.bytes, &structure.bytes);
        let mut section = Section::new(capitalised(structure.name));
        for field in fields.iter().filter(|field| !field.value.is_empty()) {
            if fields.iter().filter(|other| other.name == field.name).count() <= MAX_FIELDS_OF_A_NAME {
                section = section.row(field.name.clone(), &field.value);
            }
        }
        Some(section).filter(|section| !section.rows.is_empty())
    }
}

fn dump_line(offset: usize, bytes: &[u8]) -> String {
    let (left, right) = bytes.split_at(bytes.len() / 2);
    let letter = |byte: &u8| if byte.is_ascii_graphic() || *byte == b' ' { char::from(*byte) } else { '.' };
    let text: String = bytes.iter().map(letter).collect();
    format!("{offset:04X} : {}  {}   {text}", hex(left), hex(right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_of_the_descriptor_is_laid_out_as_redumper_does() {
        let expected = "0330 : 38 30 39 32 38 31 32 30  30 30 30 30 30 24 00 20   8092812000000$. ";
        assert_eq!(dump_line(0x330, b"8092812000000$\0 "), expected);
    }
}
