//! A small file in every format that is read, for tests and as seeds for fuzzing.

use std::path::Path;

use prost::Message;

pub(crate) use super::standard::{content, standard_track};
use super::{atari, sector_lists};
use crate::Progress;
use crate::floppy::formats::{diskcopy, fluxengine};
use crate::floppy::{Capture, Cells, Content, Disk, DiskParts, Encoding, Position, SectorTrack, Track};
use crate::source::Provenance;

/// A disk of the front's first cylinders.
pub(crate) fn disk_of<T: Into<Content>>(contents: impl IntoIterator<Item = T>) -> Disk {
    let tracks =
        contents.into_iter().zip(0..).map(|(content, cylinder)| Track::new(Position::new(cylinder, 0), content));
    Disk::assemble(Provenance::default(), DiskParts { tracks: tracks.collect(), ..DiskParts::default() }, None)
}

/// Each with a name that suits it. Formats that must hold a whole disk do; the others hold one track.
pub(crate) fn specimens() -> Vec<(&'static str, Vec<u8>)> {
    [standard_specimens(), super::machine_specimens::all(), super::packed_specimens::all()].concat()
}

/// Those that begin with a [`standard_track`].
pub(crate) fn standard_specimens() -> Vec<(&'static str, Vec<u8>)> {
    let written = |name: &'static str, encoding, cylinders: u8| {
        let disk = disk_of((0..cylinders).map(|cylinder| standard_track(encoding, cylinder, 0)));
        (name, disk.convert(Path::new(name), &Progress::new()).expect("a standard disk fits its own format").bytes)
    };
    let cells = |encoding| standard_track(encoding, 0, 0).to_cells().0;
    let apple = cells(Encoding::Apple6And2);
    let pc = standard_track(Encoding::IbmMfm, 0, 0);
    let prodos = written("a.po", Encoding::Apple6And2, 35);
    let mac = written("a.img", Encoding::MacGcr, 80).1;
    let mut all = vec![
        written("a.scp", Encoding::IbmFm, 1),
        ("2.a2r", a2r_2(&apple.to_capture())),
        ("3.a2r", a2r_3(&apple.to_capture())),
        ("a.flux", flux(&cells(Encoding::CommodoreGcr).to_capture())),
        ("track00.0.raw", kryoflux(&cells(Encoding::AmigaMfm).to_capture())),
        ("1.woz", woz_1(&apple)),
        written("2.woz", Encoding::Apple5And3, 1),
        ("flux.woz", woz_flux(&apple.to_capture())),
        ("a.moof", moof(&cells(Encoding::MacGcr))),
        ("a.nib", nib()),
        written("a.g64", Encoding::CommodoreGcr, 1),
        written("a.g71", Encoding::CommodoreGcr, 1),
        written("1.hfe", Encoding::AmigaMfm, 1),
        ("3.hfe", hfe_3(&pc.to_cells().0)),
        written("a.dmk", Encoding::IbmMfm, 1),
        ("a.imd", imd(&pc)),
        ("standard.dsk", cpc(b"MV - CPCEMU Disk-File\r\nDisk-Info\r\n", &pc)),
        ("extended.dsk", cpc(b"EXTENDED CPC DSK File\r\nDisk-Info\r\n", &pc)),
        ("a.atr", atari::atr(128, &atari::side(40, 18, 128))),
        ("a.xfd", atari::xfd()),
        ("a.atx", atari::atx(&atari::protected_track())),
        written("a.msa", Encoding::IbmMfm, 40),
        written("a.d88", Encoding::IbmMfm, 1),
        ("a.stx", sector_lists::stx(&sector_lists::measured_track())),
        ("a.psi", sector_lists::psi(&sector_lists::measured_track())),
        ("spectrum.fdi", sector_lists::spectrum_fdi(&pc.sectors)),
        ("pc98.fdi", sector_lists::pc98_fdi(&pc.sectors)),
        ("a.2mg", two_img(&prodos.1)),
        ("a.dc42", disk_copy(&mac)),
        prodos,
        written("a.do", Encoding::Apple6And2, 35),
        written("a.d13", Encoding::Apple5And3, 35),
        written("a.d64", Encoding::CommodoreGcr, 35),
        written("a.d71", Encoding::CommodoreGcr, 35),
        ("a.d81", d81(&pc)),
        written("a.adf", Encoding::AmigaMfm, 1),
        written("a.st", Encoding::IbmMfm, 80),
        written("a.img", Encoding::IbmMfm, 40),
    ];
    all.extend(super::cell_specimens::all());
    all
}

pub(super) fn le(value: usize) -> [u8; 4] {
    (value as u32).to_le_bytes()
}

pub(super) fn padded(parts: &[&[u8]], len: usize) -> Vec<u8> {
    crate::floppy::model::sector::padded(&parts.concat(), len)
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &le(body.len()), body].concat()
}

/// The intervals in ticks of `tick_ns`, with no drift from rounding.
pub(super) fn ticks(capture: &Capture, tick_ns: f64) -> Vec<usize> {
    let times: Vec<_> =
        std::iter::once(0).chain(capture.times_ns().map(|ns| (ns / tick_ns).round() as usize)).collect();
    times.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn applesauce_flux(capture: &Capture) -> Vec<u8> {
    ticks(capture, 125.0)
        .into_iter()
        .flat_map(|ticks| std::iter::repeat_n(255, ticks / 255).chain([(ticks % 255) as u8]))
        .collect()
}

fn a2r_2(capture: &Capture) -> Vec<u8> {
    let flux = applesauce_flux(capture);
    let turn = capture.indexes[1] as usize / 5;
    let stream = [&[0, 1][..], &le(flux.len()), &le(turn), &flux, &[0xFF]].concat();
    [b"A2R2\xFF\n\r\n".to_vec(), chunk(b"INFO", &padded(&[&[1], &[b' '; 32], &[1]], 36)), chunk(b"STRM", &stream)]
        .concat()
}

fn a2r_3(capture: &Capture) -> Vec<u8> {
    let flux = applesauce_flux(capture);
    let solved =
        [&padded(&[&[2], &le(125_000)], 16)[..], &padded(&[b"T", &[0, 0, 0, 1]], 12), &le(flux.len()), &flux, b"X"]
            .concat();
    let info = chunk(b"INFO", &padded(&[&[1], &[b' '; 32], &[1]], 37));
    [b"A2R3\xFF\n\r\n".to_vec(), info, chunk(b"META", b"title\tSpecimen\n"), chunk(b"SLVD", &solved)].concat()
}

fn flux(capture: &Capture) -> Vec<u8> {
    let codes = |ticks: usize| std::iter::repeat_n(0x3F, ticks / 0x3F).chain([0x80 | (ticks % 0x3F) as u8]);
    let reads = vec![ticks(capture, 1000.0 / 12.0).into_iter().flat_map(codes).collect()];
    let file =
        fluxengine::File { tracks: vec![fluxengine::TrackReads { step: 0, head: 0, reads }], turn_ms: 200.0, drive: 0 };
    [fluxengine::MAGIC, &file.encode_to_vec()].concat()
}

fn kryoflux(capture: &Capture) -> Vec<u8> {
    let block = |kind: u8, body: &[u8]| [&[0x0D, kind][..], &le(body.len())[..2], body].concat();
    let codes = |ticks: usize| if ticks < 256 { vec![ticks as u8] } else { vec![(ticks >> 8) as u8, ticks as u8] };
    let stream: Vec<_> = ticks(capture, 25.0).into_iter().flat_map(codes).collect();
    let index = |place: usize| block(2, &padded(&[&le(place)], 12));
    [block(4, b"name=Specimen, sck=40000000\0"), index(0), stream.clone(), index(stream.len()), vec![0x0D; 4]].concat()
}

fn first_place_only() -> Vec<u8> {
    std::iter::once(0).chain([0xFF; 159]).collect()
}

fn woz_1(cells: &Cells) -> Vec<u8> {
    let track = padded(
        &[&padded(&[cells.bits.bytes()], 6646), &le(cells.bits.bytes().len())[..2], &le(cells.bits.len())[..2]],
        6656,
    );
    let chunks = [chunk(b"INFO", &padded(&[&[1, 1]], 60)), chunk(b"TMAP", &first_place_only()), chunk(b"TRKS", &track)];
    [padded(&[b"WOZ1\xFF\n\r\n"], 12), chunks.concat()].concat()
}

fn with_track_list(name: &[u8], info: &[u8], map: &[u8], (data, count): (&[u8], usize)) -> Vec<u8> {
    let list = [
        padded(&[&[3, 0], &le(data.len().div_ceil(512))[..2], &le(count)], 1280),
        padded(&[data], data.len().next_multiple_of(512)),
    ];
    [
        padded(&[name, b"\xFF\n\r\n"], 12),
        chunk(b"INFO", &padded(&[info], 60)),
        chunk(b"TMAP", map),
        chunk(b"TRKS", &list.concat()),
    ]
    .concat()
}

fn woz_flux(capture: &Capture) -> Vec<u8> {
    let flux = applesauce_flux(capture);
    [with_track_list(b"WOZ2", &[3, 1], &[0xFF; 160], (&flux, flux.len())), chunk(b"FLUX", &first_place_only())].concat()
}

fn moof(cells: &Cells) -> Vec<u8> {
    with_track_list(b"MOOF", &[1, 1, 0, 0, 16], &first_place_only(), (cells.bits.bytes(), cells.bits.len()))
}

fn nib() -> Vec<u8> {
    let track = |cylinder| {
        let bits = standard_track(Encoding::Apple6And2, cylinder, 0).to_cells().0.bits;
        let mut at = 0;
        let nibbles = std::iter::from_fn(|| bits.find(1, 1, at..bits.len()).inspect(|start| at = start + 8));
        nibbles.map(|start| bits.peek(start, 8) as u8).chain(std::iter::repeat(0xFF)).take(6656).collect::<Vec<_>>()
    };
    (0..35).flat_map(track).collect()
}

/// The header's rate is wrong, for the track to overrule. Three odd cells and a weak byte end the track.
fn hfe_3(cells: &Cells) -> Vec<u8> {
    let codes = [&[0xF1, 0xF2, 72, 0xF0], cells.bits.bytes(), &[0xF3, 5, 0x04, 0xF4]].concat();
    let blocks = codes.chunks(256).flat_map(|half| padded(&[half], 512)).map(u8::reverse_bits);
    let header = padded(&[b"HXCHFEV3", &[0, 1, 1, 0], &le(500), &[0, 1, 1, 0, 0xFF]], 512);
    [header, padded(&[&[2, 0], &le(2 * codes.len())], 512), blocks.collect()].concat()
}

fn imd(track: &SectorTrack) -> Vec<u8> {
    let mut bytes = [&b"IMD 1.18: specimen\r\n\x1A"[..], &[5, 0, 0, track.sectors.len() as u8, 2]].concat();
    bytes.extend(track.sectors.iter().map(|sector| sector.id.number));
    bytes.extend(track.sectors.iter().flat_map(|sector| [&[1], &sector.data[..]].concat()));
    bytes
}

fn cpc(signature: &[u8], track: &SectorTrack) -> Vec<u8> {
    let blocks = 1 + 2 * track.sectors.len() as u8;
    let list: Vec<_> = track.sectors.iter().flat_map(|sector| [0, 0, sector.id.number, 2, 0, 0, 0, 2]).collect();
    let header = padded(&[&padded(&[signature], 0x30), &[1, 1, 0, blocks, blocks]], 256);
    let info = padded(&[&padded(&[b"Track-Info\r\n"], 0x14), &[2, track.sectors.len() as u8, 0x4E, 0xE5], &list], 256);
    [header, info, track.sectors.iter().flat_map(|sector| sector.data.clone()).collect()].concat()
}

/// Blank but for the first track.
fn d81(track: &SectorTrack) -> Vec<u8> {
    let sectors: Vec<_> = track.sectors.iter().map(|sector| &sector.data[..]).collect();
    padded(&sectors, 80 * 2 * 10 * 512)
}

fn two_img(sectors: &[u8]) -> Vec<u8> {
    let fields = [1, 0, sectors.len() / 512, 64, sectors.len()].map(le).concat();
    [&padded(&[b"2IMGSPEC", &[64, 0, 1, 0], &fields], 64), sectors].concat()
}

fn disk_copy(sectors: &[u8]) -> Vec<u8> {
    let tags = vec![7; sectors.len() / 512 * 12];
    let fields =
        [sectors.len() as u32, tags.len() as u32, diskcopy::checksum(sectors), diskcopy::checksum(&tags[12..])];
    [&padded(&[b"\x08Specimen"], 64)[..], &fields.map(u32::to_be_bytes).concat(), &[0, 2, 1, 0], sectors, &tags]
        .concat()
}
