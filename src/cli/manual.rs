//! `completions` and `man`: what a shell and a package need, made from the command line's own definition.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{CommandLine, Console, Status};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The shell to complete in
    shell: Shell,
}

pub(super) fn completions(arguments: Arguments, console: &Console) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut CommandLine::command(), env!("CARGO_PKG_NAME"), &mut script);
    console.print(String::from_utf8_lossy(&script)).map(|()| Status::Sound)
}

pub(super) fn man(console: &Console) -> Result<Status> {
    let page = page().map_err(|cause| Error::write("standard output".as_ref(), cause))?;
    console.print(page).map(|()| Status::Sound)
}

/// One page, with a section for each command.
fn page() -> std::io::Result<String> {
    let mut program = CommandLine::command().disable_help_subcommand(true);
    program.build();
    let whole = Man::new(program.clone());
    let mut page = Vec::new();
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_options_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned() + ".SH COMMANDS\n";
    for command in program.get_subcommands() {
        let part = Man::new(command.clone());
        let mut text = Vec::new();
        part.render_synopsis_section(&mut text)?;
        part.render_description_section(&mut text)?;
        part.render_options_section(&mut text)?;
        page += &format!(".SS {}\n", command.get_name());
        let text = String::from_utf8_lossy(&text);
        page.extend(
            text.lines().map(|line| if line.starts_with(".SH") { ".PP\n".into() } else { format!("{line}\n") }),
        );
    }
    Ok(page + ".SH \"EXIT STATUS\"\n" + super::EXIT_STATUS.trim_start_matches("Exit status: ") + "\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_man_page_has_every_command_with_its_flags() {
        let page = page().unwrap();
        assert!(CommandLine::command().get_subcommands().all(|command| page.contains(&format!(".SS {command}\n"))));
        assert!(page.contains(r"\-\-strict") && page.contains(r"\-\-pregap"));
    }
}
