//! Exporting a track, and pictures of it and of the surface.

use std::ops::Range;

use super::scene::Scene;
use crate::floppy::picture::Layer;
use crate::floppy::{Disk, TrackForm};
use crate::gui::app::notices::Notice;
use crate::gui::app::saving::{Save, beside, wrote};
use crate::present::palette::Theme;
use crate::present::text::listed;
use crate::{Progress, Result};

const SURFACE_SIDE: u32 = 1600;
const TRACK_SIZE: [u32; 2] = [2400, 800];

/// Why a track cannot be exported in this form.
pub fn obstacle(disk: &Disk, track: usize, form: TrackForm) -> Option<&'static str> {
    let is_unknown = disk.decoded_if_ready(track).is_some_and(|decoded| decoded.encoding.is_none());
    (is_unknown && form == TrackForm::Sectors).then_some("This track is in no known encoding")
}

/// The selected track, in the revolution and the framing and at the cell time in view. Flux is of every revolution.
pub fn track(scene: &Scene, form: TrackForm) -> Save {
    let disk = scene.disk.clone();
    let track = scene.selection.track;
    let cell_ns = scene.cell_ns;
    let framer = scene.framer;
    let revolution = scene.revolution.filter(|_| form != TrackForm::Flux);
    let name = match revolution {
        Some(revolution) => format!("{} revolution {}", disk.track_name(track), revolution + 1),
        None => disk.track_name(track),
    };
    let suggestion = beside(disk.path(), &format!(" - {name} {}", form.title()), form.extension());
    Save::file(format!("Export {name} as {}", form.title()), suggestion, move |destination, _| {
        let unsound = disk.write_track(track, revolution, cell_ns, framer, form, destination)?;
        let names = unsound.iter().map(|(number, status)| format!("sector {number} ({})", status.name()));
        let warning = (form == TrackForm::Sectors && !unsound.is_empty())
            .then(|| format!("not all of it is sound: {}", listed(names, 6)));
        Ok(Notice::done_but(wrote(destination), warning))
    })
}

/// The times `ns` of the selected track, or else all of it.
pub fn track_picture(scene: &Scene, ns: Option<Range<f64>>, theme: Theme) -> Save {
    let track = scene.selection.track;
    let revolution = scene.revolution;
    let cell_ns = scene.cell_ns;
    let findings: Vec<_> = scene.findings_on(track).cloned().collect();
    picture(&scene.disk, &scene.disk.track_name(track), move |disk, _| {
        let view = disk.view(track, revolution.unwrap_or_else(|| disk.decoded(track).best_revolution()), cell_ns);
        Ok(view.picture(ns.clone().unwrap_or(0.0..view.duration_ns), TRACK_SIZE, theme, findings.iter()))
    })
}

pub fn surface_picture(scene: &Scene, layer: Layer, theme: Theme) -> Save {
    let report = scene.report.clone();
    picture(&scene.disk, "surface", move |disk, progress| {
        disk.decode_all(progress)?;
        Ok(disk.surface_picture(SURFACE_SIDE, layer, theme, report.as_deref()))
    })
}

fn picture(
    disk: &Disk,
    name: &str,
    paint: impl Fn(&Disk, &Progress) -> Result<image::RgbaImage> + Send + Sync + 'static,
) -> Save {
    let disk = disk.clone();
    let suggestion = beside(disk.path(), &format!(" - {name}"), "png");
    Save::file("Export the picture", suggestion, move |destination, progress| {
        destination.write_png(&disk.provenance().files, &paint(&disk, progress)?)?;
        Ok(Notice::done(wrote(destination)))
    })
}
