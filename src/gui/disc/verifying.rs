//! The verifier's job for a disc.

use egui::Context;

use super::scene::Scene;
use crate::gui::panes::findings::Listing;
use crate::gui::workbench::verification::Verification;
use crate::optical::Report;
use crate::optical::verify::Statement;

/// A report, with what takes too long to work out from it in a frame.
pub struct Verified {
    pub report: Report,
    pub listing: Listing,
    pub statements: Vec<Statement>,
}

impl From<Report> for Verified {
    fn from(report: Report) -> Self {
        let statements = if report.is_complete() { report.statements() } else { Vec::new() };
        Self { listing: Listing::of_all(&report), statements, report }
    }
}

pub fn start_verifying(ctx: &Context, scene: &Scene) -> Verification<Verified> {
    let disc = scene.disc.clone();
    Verification::start(ctx, move |progress, show| {
        disc.verify_live(progress, |report| show(report.into())).map(Verified::from)
    })
}
