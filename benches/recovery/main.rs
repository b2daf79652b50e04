//! How many sectors come back from simulated wear, for Sectorscope and for Greaseweazle if `gw` is on the PATH.
//!
//! `cargo bench --no-default-features --bench recovery -- [--seed N] [--tracks N] [--write FOLDER] [FILTER]...`

mod greaseweazle;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Parser;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sectorscope::benchmarking::simulation::{self, ENCODINGS, MAX_TRACKS, Score, Wear, WornDisk};
use sectorscope::floppy::{Disk, Encoding};
use sectorscope::{Image, Progress};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const NOISE: &str = "noise";
const NOISE_CYLINDERS: u8 = 80;
const NO_FIGURE: &str = "–";

#[derive(Parser)]
struct Options {
    /// Run only what has all of these in its name, such as `ibm-mfm_jitter` or `noise`
    filters: Vec<String>,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The tracks of each disk
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=i64::from(MAX_TRACKS)))]
    tracks: u8,
    /// Measure nothing, but save each capture as NAME.scp, and its true sectors by track and number as NAME.img
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

/// One row of the table.
#[derive(Clone, Copy)]
struct Case {
    encoding: Encoding,
    wear: Wear,
}

struct Verified {
    disk: Disk,
    good: u32,
    /// Opening included.
    time: Duration,
}

fn main() -> Result<()> {
    let options = Options::parse();
    if options.cases().is_empty() && !options.wants(NOISE) {
        return Err("no name holds all of the filters".into());
    }
    if let Some(folder) = &options.write {
        return write(&options, folder);
    }
    let folder = tempfile::tempdir()?;
    measure_wear(&options, folder.path())?;
    if options.wants(NOISE) {
        measure_noise(&options, folder.path())?;
    }
    Ok(())
}

impl Options {
    fn wants(&self, name: &str) -> bool {
        self.filters.iter().all(|filter| name.contains(filter))
    }

    fn cases(&self) -> Vec<Case> {
        let all = Wear::ALL.into_iter().flat_map(|wear| ENCODINGS.map(|encoding| Case { encoding, wear }));
        all.filter(|case| self.wants(&case.name())).collect()
    }

    fn disk(&self, case: Case) -> WornDisk {
        WornDisk::new(case.encoding, case.wear, self.tracks, self.seed)
    }
}

impl Case {
    fn name(self) -> String {
        format!("{}_{}", self.encoding.name(), self.wear.name())
    }
}

fn write(options: &Options, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    for case in options.cases() {
        let worn = options.disk(case);
        let path = folder.join(case.name());
        let truth: Vec<u8> = worn.sectors().iter().flat_map(|sector| sector.data.iter().copied()).collect();
        fs::write(path.with_extension("scp"), worn.capture(0))?;
        fs::write(path.with_extension("img"), truth)?;
    }
    if options.wants(NOISE) {
        write_noise(options, folder)?;
    }
    Ok(())
}

fn write_noise(options: &Options, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(NOISE).with_extension("scp");
    fs::write(&path, simulation::noise(NOISE_CYLINDERS, options.seed))?;
    Ok(path)
}

fn measure_wear(options: &Options, folder: &Path) -> Result<()> {
    let cases = options.cases();
    if cases.is_empty() {
        return Ok(());
    }
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build()?;
    println!("Seed {}. Sectors counted good and right; in brackets, counted good but wrong.\n", options.seed);
    println!("| Wear | Encoding | Sectors | Sectorscope | Greaseweazle | ms a failed sector |");
    println!("|---|---|---|---|---|---|");
    for case in cases {
        print_row(options, case, folder, &one_thread)?;
    }
    println!();
    Ok(())
}

fn print_row(options: &Options, case: Case, folder: &Path, one_thread: &ThreadPool) -> Result<()> {
    let worn = options.disk(case);
    let path = folder.join("worn.scp");
    fs::write(&path, worn.capture(0))?;
    let verified = one_thread.install(|| verify(&path))?;
    let ours = spelled(worn.score(&verified.disk));
    let theirs = greaseweazle::score(&worn, case.encoding, options.tracks, &path)?.map_or(NO_FIGURE.into(), spelled);
    let cost = match worn.failed_at_first(&verified.disk) {
        0 => NO_FIGURE.into(),
        failed => format!("{:.1}", verified.time.as_secs_f64() * 1000.0 / failed as f64),
    };
    let sectors = worn.sectors().len();
    println!("| {} | {} | {sectors} | {ours} | {theirs} | {cost} |", case.wear.name(), case.encoding.title());
    Ok(())
}

fn measure_noise(options: &Options, folder: &Path) -> Result<()> {
    let Verified { good, time, .. } = verify(&write_noise(options, folder)?)?;
    let threads = rayon::current_num_threads();
    println!("Pure noise, {NOISE_CYLINDERS} × 2 tracks: {time:.2?} on {threads} threads, {good} sectors counted good");
    Ok(())
}

fn verify(path: &Path) -> Result<Verified> {
    let progress = Progress::new();
    let start = Instant::now();
    let Image::Floppy(disk) = sectorscope::open(path, &progress)? else {
        return Err("the capture did not open as a floppy".into());
    };
    let good = disk.verify(&progress)?.sectors().good;
    Ok(Verified { disk, good, time: start.elapsed() })
}

fn spelled(score: Score) -> String {
    match score.wrong {
        0 => score.right.to_string(),
        wrong => format!("{} ({wrong})", score.right),
    }
}
