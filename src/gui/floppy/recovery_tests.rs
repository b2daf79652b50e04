//! Reconstructed sectors in the window.

use super::tests::floppy;
use crate::Image;
use crate::dev::simulation::{Wear, WornDisk};
use crate::floppy::testing::open;
use crate::floppy::{Encoding, Status};
use crate::gui::testing::Window;

#[test]
fn the_window_goes_on_from_its_first_look_and_shows_what_was_believed() {
    let worn = WornDisk::new(Encoding::IbmMfm, Wear::SplitRun, 2, 1);
    let mut window = Window::new().with_image(Image::Floppy(open("worn.scp", worn.capture(0))));
    assert!(!floppy(&window).scene.disk.is_first_look());
    window.expect("sectors reconstructed from worn flux");
    let sectors = &floppy(&window).scene.disk.decoded(0).sectors;
    let index = sectors.iter().position(|sector| sector.is_reconstructed()).unwrap();
    let number = sectors[index].stored.id.number;
    window.go_to(&format!("0/{number}"));
    window.expect("good, reconstructed");
    window.expect("worked out from 3 revolutions");

    let shown = |window: &Window| {
        let view = &floppy(window).scene.selected_timeline().unwrap().view;
        (view.sectors[view.find_sector(index).unwrap()].reading.status(), view.corrections.is_empty())
    };
    assert_eq!(shown(&window), (Status::Good, false));
    window.click("As reconstructed");
    assert_eq!(shown(&window), (Status::BadData, true));
}
