//! Whole processes against each other: Sectorscope, the bare read, and whichever peers are on the PATH.
//!
//! `cargo bench --no-default-features --bench peers -- [DISC.ccd] [FLUX,FORMAT,EXTENSION]...`
//!
//! Against the peers, a disc stands in for the Mode 1 one that is built here. Each flux capture comes with
//! Greaseweazle's name for its format and the extension to convert to; without any, the sample floppy is used.
//! `--listing` times only the listing of files, on volumes that `genisoimage` and `mformat` make.
//! `--collection` times only a folder of 2,000 small images, with a DAT of 100,000 games.
//! `--opening IMAGE...` times only `info`, which reads a disc's first sectors and all of a floppy.

mod support;

use std::ffi::OsStr;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use sectorscope::optical::SectorType;
use sectorscope::{Arrangement, Destination, Existing, Progress};
use support::collection::Collection;
use support::{MODE_1, Recipe, Result, folder};

const SECTORSCOPE: &str = env!("CARGO_BIN_EXE_sectorscope");
const BARE_READ: &str = "--bare-read";
const LISTING_ALONE: &str = "--listing";
const COLLECTION_ALONE: &str = "--collection";
const OPENING_ALONE: &str = "--opening";
const MAX_RUNS: usize = 21;
/// A slow peer runs only until it has used this much time, and three times at least.
const TIME_FOR_EACH: Duration = Duration::from_secs(12);

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [flag, path] = &arguments[..]
        && flag == BARE_READ
    {
        return bare_read(path.as_ref());
    }
    if arguments == [LISTING_ALONE] {
        return compare_listing();
    }
    if arguments == [COLLECTION_ALONE] {
        return compare_collection();
    }
    if let [flag, images @ ..] = &arguments[..]
        && flag == OPENING_ALONE
    {
        return compare_containers(images);
    }
    let (captures, discs): (Vec<_>, Vec<_>) = arguments.into_iter().partition(|argument| argument.contains(','));
    let disc = discs.first().map_or_else(|| MODE_1.build(), |path| Ok(path.into()))?;
    compare_verifying(&disc)?;
    compare_kinds_of_disc()?;
    compare_chd(&disc)?;
    compare_opening(&disc)?;
    compare_listing()?;
    compare_collection()?;
    let captures = if captures.is_empty() { vec![sample_capture()?] } else { captures };
    captures.iter().try_for_each(|capture| compare_flux(capture))
}

/// Maps a file and reads every byte of it on all cores: the least that a verifier must do.
fn bare_read(path: &Path) -> Result<()> {
    #[allow(unsafe_code)]
    // SAFETY: the map is only read, and nothing changes the benchmark's files while it runs.
    let map = unsafe { memmap2::Mmap::map(&File::open(path)?)? };
    let sum = |part: &[u8]| part.as_chunks().0.iter().fold(0, |sum, word| sum ^ u128::from_ne_bytes(*word));
    let parts = map.chunks(map.len().div_ceil(std::thread::available_parallelism()?.get()));
    std::thread::scope(|scope| parts.for_each(|part| _ = scope.spawn(move || std::hint::black_box(sum(part)))));
    Ok(())
}

fn command(program: impl AsRef<OsStr>, arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(folder()).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

fn compare_verifying(disc: &Path) -> Result<()> {
    let disc = std::path::absolute(disc)?;
    let data = disc.with_extension("img");
    let rows = vec![
        ("sectorscope verify", command(SECTORSCOPE, &[&"verify", &disc])),
        ("bare read of the mapping", command(std::env::current_exe()?, &[&BARE_READ, &data])),
        ("edccchk", command("edccchk", &[&data])),
    ];
    race("Verifying a disc", rows)
}

/// All come from one builder, since the way a file was written decides how quickly the page cache maps it.
fn compare_kinds_of_disc() -> Result<()> {
    let kinds = [
        ("Mode 1", MODE_1),
        ("Mode 2", Recipe { name: "mode2", sector_type: SectorType::Mode2Form1, ..MODE_1 }),
        ("2448-byte sectors", Recipe { name: "interleaved", is_interleaved: true, ..MODE_1 }),
        ("every sector fails", Recipe { name: "every-sector-fails", fault_every: 1, ..MODE_1 }),
        ("a tenth of the size", Recipe { name: "tenth", sectors: MODE_1.sectors / 10, ..MODE_1 }),
    ];
    let row = |(name, recipe): (_, Recipe)| Ok((name, command(SECTORSCOPE, &[&"verify", &recipe.build()?])));
    race("Verifying other kinds of disc", kinds.into_iter().map(row).collect::<Result<_>>()?)
}

fn compare_chd(disc: &Path) -> Result<()> {
    let (disc, chd) = (std::path::absolute(disc.with_extension("cue"))?, folder().join("disc.chd"));
    if !chd.exists()
        && !command("chdman", &[&"createcd", &"-i", &disc, &"-o", &chd]).status().is_ok_and(|end| end.success())
    {
        println!("\nCHD: left out, as chdman is not on the PATH or could not make one");
        return Ok(());
    }
    let ours = command(SECTORSCOPE, &[&"verify", &chd]);
    race(
        "Verifying a CHD",
        vec![("sectorscope verify", ours), ("chdman verify", command("chdman", &[&"verify", &"-i", &chd]))],
    )
}

fn compare_opening(disc: &Path) -> Result<()> {
    let first_sector = |path: &Path| command(SECTORSCOPE, &[&"sector", &path, &"17"]);
    let mut rows = vec![("CD", first_sector(&std::path::absolute(disc)?))];
    for (name, sectors) in [("DVD, 8.5 GB", 4_173_824), ("Blu-ray, 50 GB", 24_438_784)] {
        let path = folder().join(format!("sparse-{sectors}.iso"));
        File::create(&path)?.set_len(sectors * 2048)?;
        rows.push((name, first_sector(&path)));
    }
    race("Opening an image and showing a sector", rows)
}

fn compare_containers(images: &[String]) -> Result<()> {
    let mut rows = Vec::new();
    for image in images {
        let name = image.rsplit('/').next().unwrap_or(image);
        rows.push((name, command(SECTORSCOPE, &[&"info", &std::path::absolute(image)?])));
    }
    race("Opening images", rows)
}

/// The disc has two hierarchies, which are both read. A run that needs more memory than it may have is left out.
fn compare_listing() -> Result<()> {
    const MEMORY_KB: u32 = 200_000_000 / 1024;
    let disc = many_files()?;
    let floppy = folder().join("listed.img");
    if !floppy.exists() && command("mformat", &[&"-C", &"-f", &"1440", &"-i", &floppy]).status().is_ok() {
        command("mcopy", &[&"-s", &"-i", &floppy, &"many/0", &"::"]).status()?;
    }
    let capped = format!("ulimit -d {MEMORY_KB} && exec \"$0\" files --json \"$1\"");
    let rows = vec![
        ("a disc of 200,000 files", command(SECTORSCOPE, &[&"files", &disc])),
        ("the same as JSON, in 200 MB", command("sh", &[&"-c", &capped, &SECTORSCOPE, &disc])),
        ("isoinfo -J -l", command("isoinfo", &[&"-J", &"-l", &"-i", &disc])),
        ("a floppy of 1,000 files", command(SECTORSCOPE, &[&"files", &floppy])),
    ];
    race("Listing files", rows)
}

fn many_files() -> Result<PathBuf> {
    let disc = folder().join("many.iso");
    if !disc.exists() {
        for number in 0..200_000 {
            let parent = folder().join(format!("many/{}", number / 1000));
            std::fs::create_dir_all(&parent)?;
            std::fs::write(parent.join(format!("The file {number}.txt")), "1")?;
        }
        // Without genisoimage the rows fail, and say so.
        let _ = command("genisoimage", &[&"-J", &"-l", &"-o", &disc, &"many"]).status();
    }
    Ok(disc)
}

fn compare_collection() -> Result<()> {
    let Collection { folder, dat } = Collection::build(2000)?;
    let rows = vec![
        ("verify", command(SECTORSCOPE, &[&"verify", &folder])),
        ("verify --dat", command(SECTORSCOPE, &[&"verify", &folder, &"--dat", &dat])),
        ("table --dat", command(SECTORSCOPE, &[&"table", &folder, &"--dat", &dat])),
    ];
    race("2,000 small images and a DAT of 100,000 games", rows)
}

fn sample_capture() -> Result<String> {
    let destination = Destination::new(folder().join("sample.scp"), Existing::Replace);
    sectorscope::Image::Floppy(sectorscope::floppy::sample::disk()).save(
        &destination,
        Arrangement::Together,
        &Progress::new(),
    )?;
    Ok(format!("{},commodore.1541,d64", destination.path().display()))
}

fn compare_flux(capture: &str) -> Result<()> {
    let [extension, format, path] = capture.rsplitn(3, ',').collect::<Vec<_>>()[..] else {
        return Err("give a capture as FLUX,FORMAT,EXTENSION".into());
    };
    let path = std::path::absolute(path)?;
    let output = format!("converted.{extension}");
    let ours = command(SECTORSCOPE, &[&"convert", &"--force", &path, &output]);
    let theirs = command("gw", &[&"convert", &"--format", &format, &path, &output]);
    race(&format!("Converting {}", path.display()), vec![("sectorscope convert", ours), ("gw convert", theirs)])
}

/// Runs the commands in turns, so that all meet the same machine, and prints each median and its ratio to the first.
fn race(title: &str, mut rows: Vec<(&str, Command)>) -> Result<()> {
    println!("\n{title}");
    // This first run also fills the page cache.
    rows.retain_mut(|(name, command)| match command.status().map(|status| status.code()) {
        Ok(Some(0 | 1)) => true,
        outcome => {
            println!("  {name:34} left out: {}", if outcome.is_ok() { "it failed" } else { "not on the PATH" });
            false
        }
    });
    let mut times = vec![Vec::new(); rows.len()];
    for _ in 0..MAX_RUNS {
        for ((_, command), times) in rows.iter_mut().zip(&mut times) {
            if times.len() < 3 || times.iter().sum::<Duration>() < TIME_FOR_EACH {
                let began = Instant::now();
                command.status()?;
                times.push(began.elapsed());
            }
        }
    }
    for times in times.iter_mut() {
        times.sort();
    }
    let medians: Vec<_> = times.iter().map(|times| times[times.len() / 2].as_secs_f64()).collect();
    for ((name, _), median) in rows.iter().zip(&medians) {
        println!("  {name:34} {:9.1} ms {:8.2} ×", median * 1e3, median / medians[0]);
    }
    Ok(())
}
