//! Checksums of a disc's tracks, and looking them up in a DAT.

use rayon::prelude::*;

use super::model::address::FIRST_PREGAP;
use super::{BLOCK_SIZE, Disc, FragmentKind, Lba, RAW_SIZE, Report, Sector, SectorType, Span, Track, TrackMode};
use crate::dat::{Hashed, Hasher, Identity, MIN_SHARED_BYTES, is_companion};
use crate::{Dat, DatMatch, Part, Progress, Result, Source};

/// Sectors hashed at a time.
const CHUNK: u32 = 512;
/// Where the system area ends.
const FIRST_DESCRIPTOR: Lba = Lba(16);

/// The sectors that a DAT would list as one file.
#[derive(Clone, PartialEq)]
struct Cut {
    name: String,
    spans: Vec<Span>,
    /// 2352, or 2048 for user data alone.
    sector_size: usize,
    flagged: Flagged,
}

/// What is hashed for a sector in which the drive flagged bytes.
#[derive(Clone, Copy, PartialEq)]
enum Flagged {
    AsRead,
    /// Its header and 0x55, as the dumpers split it. The flagged bytes of a protection differ from dump to dump.
    Filled,
}

impl Disc {
    /// The checksums of each track as Redump cuts it: raw sectors from its pregap on, less the 150 that open a session.
    /// A DVD or Blu-ray disc is one part. A CD stored as user data alone gets the sums of that as a further part.
    pub fn checksums(&self, progress: &Progress) -> Result<Vec<Part>> {
        let mut cuts = self.redump_cuts();
        cuts.extend(self.user_data_cut().filter(|_| self.is_cooked()));
        self.hash(&cuts, progress)
    }

    /// Its sums, for when it is closed.
    pub(crate) fn hashed(&self, report: &Report, progress: &Progress) -> Result<Hashed> {
        let tracks = self.redump_cuts();
        // An ISO file opens as Mode 1, so only by its user data is it the same as a raw dump of Mode 2.
        let data_cut = self.user_data_cut().filter(|_| self.is_cooked() || is_all_form_1(report));
        let known: Vec<_> = tracks.iter().cloned().chain(data_cut.clone()).collect();
        let mut parts = self.hash(&known, progress)?;
        let is_dvd = !self.medium.has_cd_sectors();
        let user_data = if is_dvd { parts.first().cloned() } else { data_cut.as_ref().and_then(|_| parts.pop()) };
        let mut other_ways = self.other_ways(&tracks);
        other_ways.retain(|cuts| *cuts != tracks && cuts != data_cut.as_slice());
        let mut other_cuts: Vec<Vec<_>> = other_ways.iter().map(|cuts| cuts.iter().map(Cut::size).collect()).collect();
        other_cuts.push(self.files_unlike_any_cut().iter().map(Source::len).collect());
        other_cuts.retain(|sizes| !sizes.is_empty());
        Ok(Hashed { parts, user_data, other_cuts })
    }

    /// Whether it stores some sectors as user data alone.
    pub(crate) fn is_cooked(&self) -> bool {
        self.pieces(self.span()).any(|piece| usize::from(piece.fragment.main_size()) == BLOCK_SIZE)
    }

    /// Looks the disc up in `dat`: cut as Redump cuts it, and failing that in the other ways that DATs list discs.
    pub fn identify(&self, dat: &Dat, progress: &Progress) -> Result<DatMatch> {
        self.look_up(dat, &self.hash(&self.redump_cuts(), progress)?, progress)
    }

    /// The disc's [`checksums`](Self::checksums), `hashes`, with what `dat` says of them.
    pub(crate) fn identity_from(&self, hashes: Vec<Part>, dat: Option<&Dat>, progress: &Progress) -> Result<Identity> {
        let dat = dat.map(|dat| self.look_up(dat, &hashes, progress)).transpose()?;
        Ok(Identity { hashes, dat })
    }

    /// `hashed` are the parts of Redump's cut, and perhaps the user data after them.
    fn look_up(&self, dat: &Dat, hashed: &[Part], progress: &Progress) -> Result<DatMatch> {
        let tracks = self.redump_cuts();
        let other_ways = self.other_ways(&tracks);
        let (of_tracks, of_user_data) = hashed.split_at(tracks.len());
        let mut best = dat.identify(of_tracks);
        let mut tried = vec![tracks];
        for cuts in other_ways {
            if best.is_match() || tried.contains(&cuts) || !cuts.iter().all(|cut| dat.lists_size(cut.size())) {
                continue;
            }
            let is_known = !of_user_data.is_empty() && cuts == self.user_data_cut().as_slice();
            let parts = if is_known { of_user_data.to_vec() } else { self.hash(&cuts, progress)? };
            best = best.or_better(dat.identify(&parts));
            tried.push(cuts);
        }
        let files = self.files_unlike_any_cut();
        if !best.is_match() && !files.is_empty() && files.iter().all(|file| dat.lists_size(file.len())) {
            best = best.or_better(dat.identify(&Identity::of_files(&files, None, progress)?.hashes));
        }
        Ok(best)
    }

    /// Its files as they are, as TOSEC lists a CDI, an NRG or WAV tracks. Nothing if they have the sizes of a cut.
    fn files_unlike_any_cut(&self) -> Vec<Source> {
        let sources = self.provenance.sources.iter();
        let files: Vec<_> = sources.filter(|file| !is_companion(file.path())).cloned().collect();
        let size: u64 = files.iter().map(Source::len).sum();
        let is_alike = |cuts: &Vec<Cut>| cuts.len() == files.len() && cuts.iter().map(Cut::size).sum::<u64>() == size;
        let tracks = self.redump_cuts();
        if is_alike(&tracks) || self.other_ways(&tracks).iter().any(is_alike) { Vec::new() } else { files }
    }

    /// The other ways in which DATs list a disc with these `tracks`, the likeliest first.
    fn other_ways(&self, tracks: &[Cut]) -> Vec<Vec<Cut>> {
        let stored: Vec<_> = tracks.iter().map(|cut| self.without_gaps(cut)).collect();
        let user_data = self.user_data_cut().into_iter().collect();
        let ways = [self.filled(tracks), user_data, joined(tracks), joined(&stored), stored];
        ways.into_iter().filter(|cuts| !cuts.is_empty()).collect()
    }

    fn redump_cuts(&self) -> Vec<Cut> {
        if !self.medium.has_cd_sectors() {
            return vec![Cut::new("Disc", vec![self.span()], BLOCK_SIZE)];
        }
        let cut = |(number, span)| Cut::new(format!("Track {number}"), vec![span], RAW_SIZE);
        self.redump_spans().map(cut).collect()
    }

    /// Each track's number, and its sectors less the 150 that open a session.
    pub(crate) fn redump_spans(&self) -> impl Iterator<Item = (u8, Span)> {
        let cut = |(position, track): (usize, &Track)| {
            let skipped = if position == 0 { track.pregap().min(FIRST_PREGAP) } else { 0 };
            (track.number(), Span { start: track.span().start + skipped, ..track.span() })
        };
        self.sessions().iter().flat_map(move |session| session.tracks().iter().enumerate().map(cut))
    }

    /// What follows the game's name in that of a track's file, such as ` (Track 02).bin`.
    pub(crate) fn redump_ending(&self, track: &Track) -> String {
        if self.tracks().count() == 1 {
            return ".bin".to_owned();
        }
        let digits = self.tracks().next_back().unwrap_or(track).number().to_string().len();
        format!(" (Track {:0digits$}).bin", track.number())
    }

    /// What an ISO file of a CD with one data track holds.
    fn user_data_cut(&self) -> Option<Cut> {
        let track = self.tracks().next().filter(|track| track.mode() != TrackMode::Audio)?;
        let cut = Cut::new("User data (ISO)", vec![track.body()], BLOCK_SIZE);
        (self.medium.has_cd_sectors() && self.tracks().count() == 1).then_some(cut)
    }

    /// The same cuts with flagged sectors filled; nothing for a disc without C2 flags.
    fn filled(&self, cuts: &[Cut]) -> Vec<Cut> {
        if self.pieces(self.span()).all(|piece| piece.fragment.c2().is_none()) {
            return Vec::new();
        }
        cuts.iter().map(|cut| Cut { flagged: Flagged::Filled, ..cut.clone() }).collect()
    }

    fn without_gaps(&self, cut: &Cut) -> Cut {
        let mut spans = Vec::new();
        let pieces = cut.spans.iter().flat_map(|span| self.pieces(*span));
        for piece in pieces.filter(|piece| piece.fragment.kind() != FragmentKind::Gap) {
            piece.span.append_to(&mut spans);
        }
        Cut { spans, ..cut.clone() }
    }

    fn hash(&self, cuts: &[Cut], progress: &Progress) -> Result<Vec<Part>> {
        let size = cuts.iter().map(Cut::size).sum();
        progress.begin("Hashing", size);
        if size < MIN_SHARED_BYTES {
            return cuts.iter().map(|cut| self.hash_cut(cut, progress)).collect();
        }
        cuts.par_iter().map(|cut| self.hash_cut(cut, progress)).collect()
    }

    /// Each chunk is read while the one before it is hashed.
    fn hash_cut(&self, cut: &Cut, progress: &Progress) -> Result<Part> {
        let mut hasher = Hasher::default();
        let mut ready = Vec::new();
        for chunk in cut.spans.iter().flat_map(|span| span.chunks(CHUNK)) {
            let read = || self.bytes_of(chunk, cut);
            ready = if ready.is_empty() { read()? } else { rayon::join(|| hasher.add(&ready), read).1? };
            progress.advance(ready.len() as u64)?;
        }
        hasher.add(&ready);
        Ok(Part::new(&cut.name, hasher.finish()))
    }

    fn bytes_of(&self, span: Span, cut: &Cut) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(span.len() as usize * cut.sector_size);
        for sector in self.sectors(span) {
            let mut sector = sector?;
            if cut.flagged == Flagged::Filled && sector.c2().is_some_and(|flags| flags.iter().any(|flag| *flag != 0)) {
                sector = Sector::complete(sector.lba, sector.mode, [0; RAW_SIZE], 0..0);
                sector.mark_missing();
            }
            bytes.extend_from_slice(if cut.sector_size == RAW_SIZE { sector.main() } else { sector.logical_block() });
        }
        Ok(bytes)
    }
}

/// Whether a disc is of Mode 2, and its user data holds all of it. A PlayStation's system area has empty Form 2 sectors.
fn is_all_form_1(report: &Report) -> bool {
    let mut runs = report.runs().iter().filter(|run| run.span.end > FIRST_DESCRIPTOR).peekable();
    runs.peek().is_some() && runs.all(|run| run.outcome.sector_type == SectorType::Mode2Form1)
}

/// Several tracks as one file; nothing for a single track.
fn joined(cuts: &[Cut]) -> Vec<Cut> {
    let [first, _, ..] = cuts else { return Vec::new() };
    let spans = cuts.iter().flat_map(|cut| cut.spans.clone()).collect();
    vec![Cut::new("All tracks", spans, first.sector_size)]
}

impl Cut {
    fn new(name: impl Into<String>, spans: Vec<Span>, sector_size: usize) -> Self {
        Self { name: name.into(), spans, sector_size, flagged: Flagged::AsRead }
    }

    fn size(&self) -> u64 {
        self.spans.iter().map(|span| u64::from(span.len()) * self.sector_size as u64).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::optical::Fragment;
    use crate::optical::testing::{noise_sectors, one_track_disc, raw_fragment};

    fn dat(files: &[Vec<u8>]) -> Dat {
        let rom = |bytes: &Vec<u8>| format!("rom ( name a.bin size {} crc {:x} )", bytes.len(), crc32fast::hash(bytes));
        let text = format!("game ( name Game {} )", files.iter().map(rom).collect::<Vec<_>>().join(" "));
        Dat::read(&Source::from_bytes("a.dat", text.into())).unwrap()
    }

    fn matches(disc: &Disc, files: &[Vec<u8>]) -> bool {
        disc.identify(&dat(files), &Progress::new()).unwrap().game.is_some()
    }

    #[test]
    fn a_track_begins_with_its_pregap_whether_or_not_that_is_stored() {
        let [data, music] = [SectorType::Mode1, SectorType::Audio].map(|t| noise_sectors(t, Span::new(Lba(0), 600), 1));
        let mut disc = one_track_disc(TrackMode::Mode1, raw_fragment(&data));
        let fragments = vec![Fragment::gap(20), raw_fragment(&music)];
        disc.sessions[0].tracks.push(Track { pregap: 20, fragments, ..Track::new(TrackMode::Audio) });
        let disc = disc.laid_out().unwrap();
        let data = data.concat();
        let music = music.concat();
        let with_pregap = [vec![0; 20 * RAW_SIZE], music.clone()].concat();
        let sums: Vec<_> = disc.checksums(&Progress::new()).unwrap().iter().map(|part| part.checksums.crc32).collect();
        assert_eq!(sums, [&data, &with_pregap].map(|bytes| crc32fast::hash(bytes)));
        assert!(matches(&disc, &[data.clone(), with_pregap]) && matches(&disc, &[data.clone(), music.clone()]));
        assert!(matches(&disc, &[[data.clone(), music].concat()]) && !matches(&disc, &[data]));
    }

    #[test]
    fn a_raw_dump_matches_the_iso_of_its_user_data() {
        let sectors = noise_sectors(SectorType::Mode2Form1, Span::new(Lba(0), 9), 2);
        let iso = sectors.iter().flat_map(|raw| raw[24..2072].to_vec()).collect();
        assert!(matches(&one_track_disc(TrackMode::Mode2, raw_fragment(&sectors)), &[iso]));
    }
}
