//! A disc's audio in the window: the Waveform pane, playing, and the sums in the details.

mod axis;
mod input;
mod lanes;
mod paint;
mod pane;
mod per_track;
mod samples;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use egui::{Context, Id};

use super::DiscView;
use super::scene::Scene;
use super::tree::Node;
use crate::Class;
use crate::gui::app::action::Actions;
use crate::gui::app::commands::{AudioCommand, DiscPane};
use crate::gui::app::document::Offer;
use crate::gui::app::notices::Notice;
use crate::gui::jobs::Latest;
use crate::gui::sound::Playback;
use crate::gui::widgets::hex::HexView;
use crate::gui::workbench::{Pane, Selecting};
use crate::optical::audio::TrackSums;
use crate::optical::audio::envelope::{Envelope, Excerpt, SAMPLE_RATE, samples_of};
use crate::optical::{Disc, Span, Track};
use crate::present::details::{Section, Tone};
use axis::Axis;
use per_track::PerTrack;

pub(super) const NO_AUDIO: &str = "This disc has no audio track";
/// A shorter selection is a place to play from, and not a stretch to play: a tenth of a second.
const MIN_PLAYED: i64 = SAMPLE_RATE as i64 / 10;
const PLAYHEAD_REFRESH: Duration = Duration::from_millis(33);

#[derive(Default)]
pub struct Audio {
    axis: Axis,
    /// The sample under the cursor as last drawn. The view goes to any other.
    followed: Option<i64>,
    read: Read,
    playback: Option<Playback>,
}

/// What has been read of one disc. An edit makes another.
#[derive(Default)]
struct Read {
    disc: Option<Arc<Disc>>,
    envelopes: PerTrack<Envelope>,
    sums: PerTrack<TrackSums>,
    excerpt: Latest<Span, Option<Excerpt>>,
}

impl Scene {
    /// The selected track, if it is audio.
    fn audio_track(&self) -> Option<&Track> {
        self.disc.audio_tracks().find(|track| track.span().contains(self.selection.lba()))
    }
}

impl Audio {
    pub fn zoom(&mut self, factor: f64, scene: &Scene) {
        self.axis.zoom_toward(factor, samples::cursor(&scene.selection));
    }

    pub fn fit(&mut self) {
        self.axis.fit();
    }

    /// Says why playing has ended, unless it came to its end.
    pub fn poll(&mut self, actions: &mut Actions) {
        let Some(outcome) = self.playback.as_mut().and_then(Playback::poll) else { return };
        self.playback = None;
        if let Err(cause) = outcome {
            actions.push(Notice::warning(cause));
        }
    }

    fn play(&mut self, ctx: &Context, scene: &Scene) {
        let Some(track) = scene.audio_track() else { return };
        let mut played = samples::selected(&scene.selection, track);
        if played.end - played.start < MIN_PLAYED {
            played.end = samples_of(track.span()).end;
        }
        self.playback = Some(Playback::start(ctx, scene.disc.clone(), played));
    }

    fn describe_sums(&self, track: &Track) -> Section {
        let section = Section::new(TrackSums::title(track.number()));
        match self.read.sums.get(track) {
            Some(Ok(sums)) => sums.describe(),
            Some(Err(cause)) => section.toned("Sums", cause, Tone::Failed(Class::Damage)),
            None => section.toned("Sums", "reading…", Tone::Faint),
        }
    }
}

impl DiscView {
    fn shows_waveform(&self) -> bool {
        self.pane == Pane::Own(DiscPane::Waveform)
    }

    /// After a jump the keys work the waveform, if that is shown.
    pub(super) fn pane_after_jump(&self) -> Id {
        if self.shows_waveform() { pane::id() } else { HexView::id() }
    }

    /// The track whose sums the details give.
    fn summed_track(&self) -> Option<&Track> {
        let is_asked_for = self.shows_waveform() || matches!(self.scene.selection.node, Some(Node::Track(_)));
        self.scene.audio_track().filter(|_| is_asked_for)
    }

    /// Starts to read what this frame shows.
    pub(super) fn prepare_audio(&mut self, ctx: &Context) {
        let disc = &self.scene.disc;
        if !self.audio.read.disc.as_ref().is_some_and(|known| Arc::ptr_eq(known, disc)) {
            self.audio.read = Read { disc: Some(disc.clone()), ..Read::default() };
            self.audio.playback = None;
        }
        if let Some(track) = self.summed_track().map(Track::number) {
            self.audio.read.sums.want(ctx, disc, track, Disc::track_sums);
        }
        if self.audio.playback.is_some() {
            ctx.request_repaint_after(PLAYHEAD_REFRESH);
        }
    }

    /// The selected samples, where the waveform is shown.
    pub(super) fn describe_samples(&self) -> Option<Vec<Section>> {
        let scene = &self.scene;
        let track = scene.audio_track().filter(|_| self.shows_waveform() && scene.selection.node.is_none())?;
        let selected = samples::describe_selected(scene, track);
        Some([selected].into_iter().chain(scene.disc.describe_ids()).collect())
    }

    /// Puts the track's sums after the first of `sections`, or after all that are about the whole disc.
    pub(super) fn with_sums(&self, mut sections: Vec<Section>) -> Vec<Section> {
        if let Some(track) = self.summed_track() {
            let is_of_disc = self.scene.selection.node == Some(Node::Disc);
            let before = if is_of_disc { sections.len() } else { sections.len().min(1) };
            sections.insert(before, self.audio.describe_sums(track));
        }
        sections
    }

    pub(super) fn has_audio(&self) -> bool {
        self.scene.disc.audio_tracks().next().is_some()
    }

    /// Goes to the first audio track, unless another is selected.
    pub(super) fn open_waveform(&mut self, ctx: &Context) {
        let first = self.scene.disc.audio_tracks().next().filter(|_| self.scene.audio_track().is_none());
        if let Some(number) = first.map(Track::number) {
            self.select(Node::Track(number).selection(&self.scene.disc));
        }
        self.pane = Pane::Own(DiscPane::Waveform);
        ctx.memory_mut(|memory| memory.request_focus(pane::id()));
    }

    pub(super) fn offer_audio(&self, command: AudioCommand) -> Offer {
        match command {
            _ if !self.has_audio() => Offer::Unsuited(NO_AUDIO),
            AudioCommand::Play if self.audio.playback.is_some() => Offer::Checked(true),
            AudioCommand::Play | AudioCommand::ZoomToSelection => {
                Offer::unless(self.scene.audio_track().is_none().then_some("No audio track is selected"))
            }
        }
    }

    pub(super) fn run_audio(&mut self, command: AudioCommand, ctx: &Context) {
        match command {
            AudioCommand::Play if self.audio.playback.is_some() => self.audio.playback = None,
            AudioCommand::Play => self.audio.play(ctx, &self.scene),
            AudioCommand::ZoomToSelection => {
                self.open_waveform(ctx);
                if let Some(track) = self.scene.audio_track() {
                    self.audio.axis.adopt(samples_of(track.span()));
                    self.audio.axis.frame(&samples::selected(&self.scene.selection, track));
                }
            }
        }
    }
}
