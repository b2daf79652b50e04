//! Adding a session, a track or a fragment, of blank sectors or from a file.

use std::path::{Path, PathBuf};
use std::task::Poll;

use egui::Ui;

use super::MODES;
use crate::base::paths::parent_of;
use crate::gui::jobs::Job;
use crate::gui::widgets::picker::{Picker, Wanted};
use crate::gui::workbench::editor::Form;
use crate::gui::workbench::editor::fields::{self, SHORT, number};
use crate::gui::workbench::editor::form::Problem;
use crate::optical::{BLOCK_SIZE, Disc, EditError, Fragment, Lba, RAW_SIZE, Session, Stream, Track, TrackMode};
use crate::present::text::{counted, printable};
use crate::{Image, Progress, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NewPart {
    Session,
    Track,
    Fragment,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Before,
    After,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Filling {
    Blank,
    File,
}

struct ChosenFile {
    source: Source,
    /// Its samples, if it is an audio file.
    audio: Option<Fragment>,
}

impl ChosenFile {
    fn open(path: &Path, progress: &Progress) -> crate::Result<Self> {
        Ok(Self { source: Source::open(path)?, audio: Fragment::from_audio_file(path, progress)? })
    }
}

pub struct Addition {
    part: NewPart,
    /// A sector of the part that the new one goes beside.
    beside: Lba,
    side: Side,
    is_on_cd: bool,
    mode: TrackMode,
    pregap: String,
    filling: Filling,
    length: String,
    file: Option<Result<ChosenFile, String>>,
    opening: Option<Job<ChosenFile>>,
    size: String,
    offset: String,
    folder: PathBuf,
    picker: Option<Picker>,
}

impl Addition {
    pub fn new(part: NewPart, disc: &Disc, beside: Lba) -> Self {
        let is_on_cd = disc.medium().has_cd_sectors();
        Self {
            part,
            beside,
            side: Side::After,
            is_on_cd,
            mode: disc.track_at(beside).map_or(TrackMode::Mode1, Track::mode),
            pregap: if is_on_cd { "150" } else { "0" }.into(),
            filling: Filling::Blank,
            length: "300".into(),
            file: None,
            opening: None,
            size: if is_on_cd { RAW_SIZE } else { BLOCK_SIZE }.to_string(),
            offset: "0".into(),
            folder: parent_of(disc.path()).to_owned(),
            picker: None,
        }
    }

    fn audio(&self) -> Option<&Fragment> {
        self.file.as_ref().filter(|_| self.filling == Filling::File)?.as_ref().ok()?.audio.as_ref()
    }

    fn show_file(&mut self, ui: &mut Ui) {
        if let Some(opened) = Job::take(&mut self.opening) {
            self.file = Some(opened.map_err(|failure| failure.to_string()));
            self.mode = self.audio().map_or(self.mode, |_| TrackMode::Audio);
        }
        fields::row(ui, "File", |ui, _| {
            if ui.button("Choose…").clicked() {
                self.picker =
                    Some(Picker::new(ui, Wanted::Files, "Choose an audio file or a file of sectors", &self.folder));
            }
            if let Some(Ok(file)) = &self.file {
                ui.label(printable(&file.source.name()));
            }
            if let Some(audio) = self.audio() {
                ui.weak(format!("{} of audio", counted(audio.length(), "sector")));
            }
        });
        if self.audio().is_none() {
            fields::text(ui, "Sector size", &mut self.size, SHORT, "bytes");
            fields::text(ui, "Offset", &mut self.offset, SHORT, "bytes to skip at the start of the file");
        }
        if let Some(Poll::Ready(paths)) = self.picker.as_mut().map(|picker| picker.show(ui)) {
            let open = |path: PathBuf| Job::start(ui, move |progress| ChosenFile::open(&path, progress));
            self.opening = paths.into_iter().next().map(open);
            self.picker = None;
        }
    }

    /// With the file that it is read from.
    fn fragment(&self) -> Result<(Fragment, Option<&Path>), Problem> {
        if self.filling == Filling::Blank {
            return Ok((Fragment::gap(number("Length", &self.length)?), None));
        }
        if self.opening.is_some() {
            return Err("the file is being read".into());
        }
        let ChosenFile { source: file, audio } =
            self.file.as_ref().ok_or("choose a file")?.as_ref().map_err(String::as_str)?;
        if let Some(audio) = audio {
            return Ok((audio.clone(), Some(file.path())));
        }
        let size = number::<std::num::NonZeroU16>("Sector size", &self.size)?.get();
        let offset = number("Offset", &self.offset)?;
        let length = u32::try_from(file.len().saturating_sub(offset) / u64::from(size)).unwrap_or(u32::MAX);
        Ok((Fragment::binary(Stream::new(file.clone(), offset, size.into()), size, length), Some(file.path())))
    }

    fn track(&self, fragment: Fragment) -> Result<Track, Problem> {
        let mut track = Track::new(self.mode);
        let pregap = number("Pregap", &self.pregap)?;
        track.push_fragment(Fragment::gap(pregap));
        track.push_fragment(fragment);
        track.set_pregap(pregap);
        Ok(track)
    }

    fn added(&self, disc: &Disc, fragment: Fragment) -> Result<Disc, Problem> {
        let (session, track) =
            disc.session_at(self.beside).zip(disc.track_at(self.beside)).ok_or(EditError::NoSector(self.beside))?;
        let place = |before: usize| before + usize::from(self.side == Side::After);
        Ok(match self.part {
            NewPart::Session => {
                let before = usize::from(session.number() - disc.first_session);
                disc.with_session(place(before), Session::new(vec![self.track(fragment)?]))?
            }
            NewPart::Track => {
                let before = usize::from(track.number() - session.tracks()[0].number());
                let new = self.track(fragment)?;
                disc.edit_session(session.number(), |session| session.insert_track(place(before), new))?
            }
            NewPart::Fragment => {
                let before = track.fragments().take_while(|(span, _)| span.end <= self.beside).count();
                disc.edit_track(track.number(), |track| track.insert_fragment(place(before), fragment))?
            }
        })
    }
}

impl Form for Addition {
    fn title(&self) -> String {
        match self.part {
            NewPart::Session => "Add a session with one track",
            NewPart::Track => "Add a track",
            NewPart::Fragment => "Add a fragment",
        }
        .into()
    }

    fn show(&mut self, ui: &mut Ui) {
        let sides = [(Side::Before, "Before the selected one"), (Side::After, "After the selected one")];
        fields::choice(ui, "Place", &mut self.side, sides);
        if self.part != NewPart::Fragment && self.is_on_cd {
            fields::choice(ui, "Sector type", &mut self.mode, MODES.map(|mode| (mode, mode.name())));
            fields::text(ui, "Pregap", &mut self.pregap, SHORT, "blank sectors before index 1");
        }
        fields::choice(ui, "Sectors", &mut self.filling, [(Filling::Blank, "Blank"), (Filling::File, "From a file")]);
        match self.filling {
            Filling::Blank => fields::text(ui, "Length", &mut self.length, SHORT, "sectors"),
            Filling::File => self.show_file(ui),
        }
    }

    fn outcome(&self, image: &Image) -> Result<Option<Image>, Problem> {
        let (fragment, file) = self.fragment()?;
        if fragment.length() == 0 {
            return Err("that would add no sector".into());
        }
        let mut disc = self.added(image.disc_for("this edit")?, fragment)?;
        // It is an input from now on, which saving must not replace.
        disc.provenance.files.extend(file.map(Path::to_owned));
        Ok(Some(Image::Disc(disc)))
    }
}
