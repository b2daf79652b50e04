//! What a medium says of itself. A new system is one file and one row of [`ROWS`].

mod amiga_cd;
mod audio_cd;
mod cd_i;
mod dreamcast;
mod dvd_video;
mod gamecube;
mod home_computer;
mod neo_geo_cd;
mod pc_engine;
mod playstation;
mod playstation_2;
mod psp;
mod saturn;
mod sega_cd;
#[cfg(any(test, fuzzing))]
pub(crate) mod specimens;
mod survey;
mod system;
#[cfg(test)]
mod tests;
mod three_do;
mod video_cd;
mod wii;
mod xbox;

use std::sync::Arc;

pub(crate) use audio_cd::Album;
use survey::Survey;
pub(crate) use system::System;

use super::Volume;
use super::reader::Reader;
use super::structure::Structure;

/// The first that knows the medium names it. An Xbox disc also holds a DVD-Video, and a Video CD is a CD-i Bridge.
const ROWS: &[fn(&mut Survey) -> Option<System>] = &[
    playstation::identify,
    playstation_2::identify,
    psp::identify,
    saturn::identify,
    sega_cd::identify,
    dreamcast::identify,
    pc_engine::identify,
    neo_geo_cd::identify,
    three_do::identify,
    xbox::identify,
    gamecube::identify,
    wii::identify,
    video_cd::identify,
    dvd_video::identify,
    cd_i::identify,
    amiga_cd::identify,
    audio_cd::identify,
    home_computer::identify,
];

/// The folders of the root that the rows look into, which are read even when little else is.
const TELLING_FOLDERS: [&str; 5] = ["PSP_GAME", "UMD_VIDEO", "VCD", "SVCD", "VIDEO_TS"];

pub(super) fn is_telling_folder(name: &str) -> bool {
    TELLING_FOLDERS.iter().any(|telling| telling.eq_ignore_ascii_case(name))
}

/// The medium's system, and the boot headers that tell it.
pub(super) fn identify(
    reader: &mut Reader,
    volumes: &[Arc<Volume>],
    main: Option<&Volume>,
) -> (Option<System>, Vec<Structure>) {
    let mut survey = Survey::new(reader, volumes, main);
    let system = ROWS.iter().find_map(|identify| identify(&mut survey));
    (system.map(|system| survey.completed(system)), survey.headers)
}
