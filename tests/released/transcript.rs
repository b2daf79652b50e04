//! Runs the real program in a folder of its own, and writes down what a user would see.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use tempfile::TempDir;

use crate::shorten;

const MAX_SHOWN_LINES: usize = 40;

pub struct Transcript {
    folder: TempDir,
    text: String,
}

impl Transcript {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), text: String::new() }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.folder().join(name)).unwrap_or_else(|error| panic!("{name}: {error}\n{}", self.text))
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.folder().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// Runs a command that only makes inputs, and is not written down.
    pub fn prepare(&self, arguments: &str) {
        let output = self.output_of(arguments);
        assert!(matches!(output.status.code(), Some(0 | 1)), "{arguments}: {output:?}");
    }

    /// Writes down a command with its output, its warnings and errors, and its exit status.
    pub fn run(&mut self, arguments: &str) {
        let output = self.output_of(arguments);
        let printed = self.with_relative_paths(output.stdout);
        let complaints = self.with_relative_paths(output.stderr);
        writeln!(self.text, "$ sectorscope {arguments}").unwrap();
        if arguments.contains("--json") {
            self.text.extend(printed.lines().map(shorten::json));
        } else {
            self.text += &shorten::text(&printed);
        }
        for line in complaints.lines() {
            writeln!(self.text, "{}", format!("stderr: {line}").trim_end()).unwrap();
        }
        writeln!(self.text, "exit status {}\n", output.status.code().expect("no signal ends the program")).unwrap();
    }

    /// Runs a command for its text, and again for its JSON.
    pub fn run_as_text_and_json(&mut self, arguments: &str) {
        self.run(arguments);
        self.run(&format!("{arguments} --json"));
    }

    /// Writes down the start of a text file, and the sum of any more.
    pub fn show_text(&mut self, name: &str) {
        let text = self.with_relative_paths(self.read(name));
        let lines: Vec<&str> = text.lines().collect();
        let (shown, rest) = lines.split_at(lines.len().min(MAX_SHOWN_LINES));
        let line_ends = if text.contains("\r\n") { "CR LF" } else { "LF" };
        writeln!(self.text, "{name}, with {line_ends}:\n{}", shown.join("\n")).unwrap();
        if !rest.is_empty() {
            writeln!(self.text, "[{} more lines, {}]", rest.len(), shorten::sum(rest.concat().as_bytes())).unwrap();
        }
        self.text += "\n";
    }

    pub fn show_json(&mut self, name: &str) {
        let json = shorten::json(&self.with_relative_paths(self.read(name)));
        writeln!(self.text, "{name}:\n{json}").unwrap();
    }

    pub fn show_sum(&mut self, name: &str) {
        let bytes = self.read(name);
        writeln!(self.text, "{name}: {} bytes, {}\n", bytes.len(), shorten::sum(&bytes)).unwrap();
    }

    /// Writes down a picture's size. Its pixels depend on the system's trigonometry.
    pub fn show_picture(&mut self, name: &str) {
        let picture = image::load_from_memory(&self.read(name)).unwrap();
        writeln!(self.text, "{name}: {} by {} pixels\n", picture.width(), picture.height()).unwrap();
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    fn output_of(&self, arguments: &str) -> Output {
        let ours = PathBuf::from(env!("CARGO_BIN_EXE_sectorscope"));
        let program = env::var_os("SECTORSCOPE_PROGRAM").map_or(ours, PathBuf::from);
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(self.folder()).env("NO_COLOR", "1");
        command.output().unwrap()
    }

    fn with_relative_paths(&self, text: Vec<u8>) -> String {
        let folder = self.folder().canonicalize().unwrap();
        String::from_utf8(text).unwrap().replace(&format!("{}/", folder.display()), "")
    }
}
