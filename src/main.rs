//! The Sectorscope program: the window and the command line.

fn main() -> std::process::ExitCode {
    sectorscope::cli::run()
}
