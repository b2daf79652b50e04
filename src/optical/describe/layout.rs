//! The properties of a disc and of each of its parts.

use crate::base::paths::name_of;
use crate::optical::{Coding, Disc, Fragment, FragmentKind, Language, Lba, Msf, Session, Span, Stream, Track};
use crate::present::details::{Section, Tone};
use crate::present::text::{counted, listed, size};

impl Disc {
    /// Such as `CD, 1 session, 3 tracks`.
    pub(crate) fn headline(&self) -> String {
        format!(
            "{}, {}, {}",
            self.medium.name(),
            counted(self.sessions.len(), "session"),
            counted(self.tracks().count(), "track")
        )
    }

    /// Such as `LBA 16 · 00:02:16`.
    pub(crate) fn place_name(&self, lba: Lba) -> String {
        if self.medium.has_cd_sectors() { format!("LBA {lba} · {}", lba.msf()) } else { format!("LBA {lba}") }
    }

    pub(crate) fn describe(&self) -> Vec<Section> {
        let stored =
            self.pieces(self.span()).map(|piece| u64::from(piece.span.len()) * u64::from(piece.fragment.main_size()));
        let files = self.files().iter().map(|file| name_of(file));
        let section = Section::new("Disc")
            .row("Medium", self.medium.name())
            .optional("Format", Some(self.provenance.format.to_uppercase()).filter(|format| !format.is_empty()))
            .optional("Files", (!self.files().is_empty()).then(|| listed(files, 6)))
            .row("Sessions", format!("{}, numbered from {}", self.sessions.len(), self.first_session))
            .row("Tracks", format!("{}, numbered from {}", self.tracks().count(), self.first_track));
        let dpm = self
            .dpm()
            .map(|dpm| format!("{}, every {}", counted(dpm.angles.len(), "angle"), counted(dpm.resolution, "sector")));
        let section = self.with_extent(section, self.span()).row("Stored", size(stored.sum())).optional("DPM", dpm);
        [vec![section], Vec::from_iter(self.describe_ids()), self.annex.describe()].concat()
    }

    pub(crate) fn describe_session(&self, session: &Session) -> Vec<Section> {
        let mut section = Section::new(format!("Session {}", session.number()))
            .optional("Type", self.medium.has_cd_sectors().then(|| session.session_type().name()))
            .row("Tracks", listed(session.tracks().iter().map(Track::number), 12));
        section = self.with_extent(section, session.span());
        if self.medium.has_cd_sectors() {
            let lead_out = (session.lead_out() > 0)
                .then(|| format!("{}, with the next lead-in", counted(session.lead_out(), "sector")));
            section = or_none(or_none(section, "Lead-out", lead_out), "Catalogue", session.catalog());
        }
        [with_text(section, session.languages()), session.annex.describe()].concat()
    }

    pub(crate) fn describe_track(&self, track: &Track) -> Vec<Section> {
        let mut section = Section::new(format!("Track {}", track.number())).row("Sector type", self.mode_name(track));
        section = self.with_extent(section, track.body());
        if self.medium.has_cd_sectors() {
            let later = track
                .indices()
                .filter(|(number, _)| *number > 1)
                .map(|(number, span)| format!("{number} at {}", span.start));
            let filled = |text: String| Some(text).filter(|text| !text.is_empty());
            section = or_none(section, "Pregap", (track.pregap() > 0).then(|| counted(track.pregap(), "sector")));
            section = or_none(section, "More indices", filled(listed(later, 8)));
            section = or_none(section, "Flags", filled(track.flags().words().join(", ").to_uppercase()));
            section = section.row("ADR, CTL", format!("{}, {:X}", track.adr(), track.control()));
            section = or_none(section, "ISRC", track.isrc());
        }
        [with_text(section, track.languages()), track.annex.describe()].concat()
    }

    pub(crate) fn describe_index(&self, track: &Track, number: u8, span: Span) -> Vec<Section> {
        let section = Section::new(format!("Track {}, index {number}", track.number()));
        let relative = format!("{} from index 1", span.start - track.start());
        vec![
            self.with_extent(section.optional("Role", (number == 0).then_some("Pregap")), span)
                .row("In the track", relative),
        ]
    }

    pub(crate) fn describe_fragment(&self, span: Span, fragment: &Fragment) -> Vec<Section> {
        let mut section = self.with_extent(Section::new("Fragment").row("Kind", fragment.kind_name()), span);
        let place = |stream: &Stream| format!("{} at 0x{:X}", stream.source.name(), stream.offset);
        if let Some(main) = fragment.main() {
            let coding = match fragment.coding() {
                Coding::Plain => "As read",
                Coding::Swapped => "Byte-swapped",
                Coding::Scrambled => "Scrambled",
            };
            section = section
                .row("File", place(main))
                .row("Main size", counted(fragment.main_size(), "byte"))
                .row("Bytes", coding);
        }
        if self.medium.has_cd_sectors() {
            let subchannel = fragment.subchannel().map(|(stream, form)| {
                let is_internal = fragment.main().is_some_and(|main| main.source.is(&stream.source));
                let place = if is_internal { "behind each sector".into() } else { format!("in {}", place(stream)) };
                format!("{} bytes, {}, {place}", form.size(), form.name())
            });
            section = or_none(section, "Subchannel", subchannel).optional("C2 flags", fragment.c2().map(place));
        }
        vec![section]
    }

    /// A DVD's or Blu-ray disc's data is not in any CD mode.
    pub(crate) fn mode_name(&self, track: &Track) -> &'static str {
        if self.medium.has_cd_sectors() { track.mode().name() } else { "Data" }
    }

    fn with_extent(&self, section: Section, span: Span) -> Section {
        let time = |time: Msf| if self.medium.has_cd_sectors() { format!(" · {time}") } else { String::new() };
        section
            .row("Start", format!("LBA {}{}", span.start, time(span.start.msf())))
            .row("Length", format!("{}{}", counted(span.len(), "sector"), time(Msf::from_frames(span.len()))))
    }
}

impl Fragment {
    pub(crate) fn kind_name(&self) -> &'static str {
        match self.kind() {
            FragmentKind::Gap => "Gap, not stored",
            FragmentKind::Binary => "Binary",
            FragmentKind::Audio => "Audio file",
        }
    }
}

fn or_none(section: Section, label: &str, value: Option<impl std::fmt::Display>) -> Section {
    match value {
        Some(value) => section.row(label, value),
        None => section.toned(label, "none", Tone::Faint),
    }
}

const LAST_LATIN: char = '\u{24F}';

fn with_text(first: Section, languages: &[Language]) -> Vec<Section> {
    let text = languages.iter().map(|language| {
        let name = language.name().map_or_else(|| format!("language {:02X}", language.code), str::to_owned);
        // A sheet names no language, and so implies English whatever its script.
        let is_latin =
            language.fields.values().flat_map(|text| text.chars()).all(|c| c <= LAST_LATIN || !c.is_alphabetic());
        let is_named = is_latin || language.code != Language::ENGLISH;
        let section = Section::new(if is_named { format!("CD-TEXT, {name}") } else { "CD-TEXT".into() });
        language.fields.iter().fold(section, |section, (field, text)| section.row(field.name(), text))
    });
    std::iter::once(first).chain(text).collect()
}
