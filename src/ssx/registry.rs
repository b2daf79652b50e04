//! Every tag of the format, with the words that explain it in an archive's legend.

use crate::base::notes::Element;

bitflags::bitflags! {
    /// The kinds of medium in whose archives a tag occurs.
    #[derive(Clone, Copy)]
    pub(super) struct Family: u8 {
        const DISC = 1;
        const FLOPPY = 2;
        const WORDS = 4;
    }
}

pub(super) struct Tag {
    pub name: &'static str,
    family: Family,
    meaning: &'static str,
}

const ALL: Family = Family::all();
const DISC: Family = Family::DISC;
const FLOPPY: Family = Family::FLOPPY;
const WORDS: Family = Family::WORDS;

const RULES: [&str; 5] = [
    "This file is a copy of one storage medium. Line ends and runs of blanks count as one blank. Numbers are \
     decimal. What does not apply, or was never stored, is left out.",
    "In text, a percent sign and two hex digits stand for one octet of UTF-8. A percent sign and a hyphen join a \
     word to its rest on the next line.",
    "A payload is a row of words of word-bits bits each, as it or else the medium says. With coding hex, octal or \
     decimal, each word is one number. With coding base64 (RFC 4648), A-Z a-z 0-9 + / stand for 0 to 63, four \
     characters make three octets with the first bits first, and = pads the end. With offset and length, the octets \
     lie in the sidecar file. A word takes the fewest whole octets, in the byte-order of the medium.",
    "The crc of a payload is CRC-32 (polynomial 04C11DB7 reflected, start and final XOR FFFFFFFF; the ASCII digits \
     1 to 9 give CBF43926), in hex, over the octets of its words, the most significant first.",
    "Keep any element or attribute that you do not know.",
];

const RULE_OF_THE_RECORD: &str = "Keep the source and every edit, and add an edit for each change that you make. If you cannot, leave this rule out.";

const fn entry(name: &'static str, family: Family, meaning: &'static str) -> Tag {
    Tag { name, family, meaning }
}

/// A tag that means something else on another kind of medium has a row for each.
pub(super) const TAGS: &[Tag] = &[
    entry("archive", ALL, "The whole file, in this version of the format."),
    entry("note", ALL, "Remarks on the element around it, with author, date and label."),
    entry("source", ALL, "The image that the first archive was made from, with its name and format."),
    entry("file", ALL, "A file of the source, perhaps unpacked: name, size in octets, and crc32, md5 and sha1 in hex."),
    entry("edit", ALL, "A change since the source, the oldest first, and the date (UTC) and program that recorded it."),
    entry("medium", DISC, "An optical disc of some kind, whose sectors have addresses below end."),
    entry("medium", FLOPPY, "A floppy disk."),
    entry("medium", WORDS, "A medium of some kind."),
    entry(
        "dpm",
        DISC,
        "Payload: how far the disc had turned, in 1/256 turn, after every resolution sectors from first.",
    ),
    entry("structure", DISC, "Payload: the answer to READ DISC STRUCTURE (SCSI MMC) for a layer and a type."),
    entry("false-entry", DISC, "What the disc's table of contents stated that cannot be true, in words."),
    entry("session", DISC, "Tracks recorded together, from address first on, with their type and catalog number."),
    entry("cd-text", DISC, "Titles in one language (its code in EBU Tech 3258)."),
    entry("field", DISC, "One named title."),
    entry(
        "track",
        DISC,
        "Length sectors from address first on, of which the first pregap are index 0. Further indices count from \
         index 1. Control, adr and isrc are as in ECMA-130. Audio is 44100 Hz, left then right, each sample 16 bits, \
         signed, with the low octet first.",
    ),
    entry("gap", DISC, "Count sectors from address number on, of which nothing was stored."),
    entry(
        "sector",
        DISC,
        "The sector at address number, not scrambled. Its size stored octets are the payloads from sync to parity, \
         in the order below. Lost names what the source should have held and did not.",
    ),
    entry("property", FLOPPY, "Named text from the source image."),
    entry("loss", FLOPPY, "Why the source could not be read in full."),
    entry("side", FLOPPY.union(WORDS), "One surface, with its number."),
    entry(
        "track",
        FLOPPY,
        "One circle, step head steps from the outer edge and readable from reach-from to reach-to. Stored says \
         whether the source held flux, cells or sectors; beside flux or cells, sectors are what was decoded from \
         them. A turn has length cells of cell-ns nanoseconds, in the named encoding.",
    ),
    entry("track", WORDS, "One track, with its number."),
    entry(
        "flux",
        FLOPPY,
        "Payload: one read, as ticks of tick-ns nanoseconds from each flux reversal to the next. Indexes are the \
         ticks from its start to each index pulse, and turn those of one revolution.",
    ),
    entry(
        "cells",
        FLOPPY,
        "Payload: count bit cells of cell-ns nanoseconds, the high bit of each octet first; 1 is a flux reversal. \
         With framing nibbles, the zeros between octets were not stored.",
    ),
    entry("speed", FLOPPY, "From cell first on, cells last cell-ns nanoseconds."),
    entry("weak", FLOPPY, "Count cells from first on read differently each time."),
    entry("read-track", FLOPPY, "Payload: what a controller read of the whole track, from the index on."),
    entry(
        "sector",
        FLOPPY,
        "A sector in track order, with its number, any bad status, mark and D64 error-code. Its address mark passes \
         start-ns nanoseconds after the index, and read-ns has the time that each equal part of its data takes.",
    ),
    entry("sector", WORDS, "A sector, with its number. Lost names payloads that could not be read."),
    entry("sync", DISC.union(WORDS), "Payload: the pattern that opens a sector."),
    entry("header", DISC.union(WORDS), "Payload: the address of a sector."),
    entry(
        "header",
        FLOPPY,
        "The cylinder and head in the address field, and as detail its size code, volume, format or disk ID. Checksum, here and \
         on data, is the value that the disk has.",
    ),
    entry("subheader", DISC, "Payload: the subheader of CD-ROM XA."),
    entry("data", ALL, "Payload: the user data."),
    entry("checksum", DISC.union(WORDS), "Payload: the error detection code as it was on the medium, right or wrong."),
    entry("zeros", DISC, "Payload: the intermediate field of Mode 1."),
    entry("parity", DISC, "Payload: the error correction code, first P and then Q."),
    entry("subchannel", DISC, "Payload: twelve octets for each of the named channels, one channel after another."),
    entry("patch", DISC, "Payload: a frame from a side file that stands in for channel Q."),
    entry("c2", DISC, "Payload: a bit for each of 2352 octets, the high bit first; 1 if the drive misread it."),
    entry("tags", FLOPPY, "Payload: the tag or label octets beside the data."),
    entry("reread", FLOPPY, "Payload: the data as another read gave it."),
    entry("weak-mask", FLOPPY, "Payload: a 1 for each bit of the data that reads differently each time."),
    entry("edits", FLOPPY, "What was changed in this track by hand. With cell-ns, it is decoded at that cell time."),
    entry(
        "edited-sector",
        FLOPPY,
        "The sector with this number counts only as it passes at start-ns in this read (from 0). Checksum says if \
         that is the stored one, was blind to the change, chose the data, was rewritten, or is none.",
    ),
    entry("original", FLOPPY, "Payload: the data of an edited sector before its first edit."),
    entry("edited-signal", FLOPPY, "The length-ns nanoseconds from start-ns in this read were made by hand."),
];

/// Whether the format defines this tag.
pub(super) fn is_ours(name: &str) -> bool {
    matches!(name, "legend" | "rule" | "tag") || TAGS.iter().any(|tag| tag.name == name)
}

/// How deep a container lies. Containers are read as a stream, and all other elements whole.
pub(super) fn level(name: &str) -> Option<usize> {
    match name {
        "archive" => Some(0),
        "medium" => Some(1),
        "session" | "side" => Some(2),
        "track" => Some(3),
        _ => None,
    }
}

/// The level of the outermost container that holds such an element directly.
pub(super) fn holder_level(name: &str) -> Option<usize> {
    match name {
        "legend" => Some(0),
        "dpm" | "structure" | "property" | "loss" => Some(1),
        "cd-text" => Some(2),
        "sector" | "gap" | "flux" | "cells" | "read-track" => Some(3),
        _ => None,
    }
}

pub(super) fn legend(family: Family) -> Element {
    let rules = RULES.iter().map(|rule| Element::new("rule").with_text(*rule));
    let rules =
        rules.chain([Element::new("rule").with("name", super::lineage::RULE_NAME).with_text(RULE_OF_THE_RECORD)]);
    let tags = TAGS.iter().filter(|tag| tag.family.intersects(family));
    let tags = tags.map(|tag| Element::new("tag").with("name", tag.name).with_text(tag.meaning));
    Element::new("legend").with_children(rules.chain(tags))
}

/// Whether an entry of a legend is one that every writer makes anew.
pub(super) fn is_standard_entry(entry: &Element) -> bool {
    match entry.name.as_str() {
        "rule" => true,
        "tag" => entry.get("name").is_some_and(is_ours),
        _ => false,
    }
}

/// The words that an attribute may have, each with what it means.
pub(super) struct Words<T: 'static>(pub &'static [(T, &'static str)]);

impl<T: Copy + PartialEq> Words<T> {
    pub fn word(&self, value: T) -> Option<&'static str> {
        self.0.iter().find(|(known, _)| *known == value).map(|(_, word)| *word)
    }

    pub fn value(&self, word: &str) -> Option<T> {
        self.0.iter().find(|(_, known)| *known == word).map(|(value, _)| *value)
    }
}
