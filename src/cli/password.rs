//! Where the password of an encrypted image comes from: a flag, the environment, or whoever sits at the terminal.

use std::io::{self, IsTerminal};

use super::signals;
use crate::present::text::printable;
use crate::{Error, Password};

pub(super) const VARIABLE: &str = "SECTORSCOPE_PASSWORD";

#[derive(clap::Args, Clone)]
pub(super) struct PasswordFlag {
    /// The password of encrypted images; other users may see it, so prefer SECTORSCOPE_PASSWORD or the prompt
    #[arg(long, global = true, value_name = "PASSWORD")]
    password: Option<String>,
}

impl PasswordFlag {
    /// The password to try after `refusal`. One that was given is tried once, and then nobody is asked.
    pub fn answer(&self, refusal: &Error) -> Option<Password> {
        let in_environment = || std::env::var(VARIABLE).ok().filter(|text| !text.is_empty());
        match self.password.clone().or_else(in_environment) {
            Some(given) => matches!(refusal, Error::PasswordNeeded(_)).then(|| Password::new(given)),
            None if io::stdin().is_terminal() && io::stderr().is_terminal() => ask(refusal),
            None => None,
        }
    }
}

/// An empty line gives up.
fn ask(refusal: &Error) -> Option<Password> {
    match rpassword::prompt_password(format!("{}\nPassword: ", printable(&refusal.to_string()))) {
        Ok(typed) => (!typed.is_empty()).then(|| Password::new(typed)),
        // The prompt reads Ctrl+C as a key.
        Err(error) if error.kind() == io::ErrorKind::Interrupted => signals::die_of_interrupt(),
        Err(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_given_password_is_tried_once() {
        let flag = PasswordFlag { password: Some("sesame".into()) };
        assert_eq!(flag.answer(&Error::PasswordNeeded("a".into())).unwrap().bytes(), b"sesame");
        assert!(flag.answer(&Error::WrongPassword("a".into())).is_none());
    }
}
