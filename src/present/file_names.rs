//! Names of files that are made from text in an image.

use super::text::is_unprintable;

/// Below the 255 bytes that file systems allow, with room for a number or an extension.
const MAX_NAME_BYTES: usize = 240;
const SPECIAL_ON_WINDOWS: &str = r#":*?"<>|"#;
const WINDOWS_DEVICES: [&str; 8] = ["CON", "CONIN$", "CONOUT$", "PRN", "AUX", "NUL", "COM", "LPT"];

/// A name that this system takes as one ordinary file in a folder.
pub(crate) fn local_name(name: &str) -> String {
    if cfg!(windows) { portable_name(name) } else { one_step(name) }
}

/// A name that every system takes so, for files that may be copied to Windows or written to a share of it.
pub(crate) fn portable_name(name: &str) -> String {
    let mut name = one_step(name).replace(|c| SPECIAL_ON_WINDOWS.contains(c), "_");
    if name.ends_with(['.', ' ']) {
        name.push('_');
    }
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    if WINDOWS_DEVICES.contains(&stem.trim_end_matches(char::is_numeric)) { format!("_{name}") } else { name }
}

fn one_step(name: &str) -> String {
    let is_special = |c: char| is_unprintable(c) || matches!(c, '/' | '\\');
    let mut name = name[..name.floor_char_boundary(MAX_NAME_BYTES)].replace(is_special, "_");
    if matches!(name.as_str(), "" | "." | "..") {
        name.push('_');
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_name_is_one_step_down() {
        assert_eq!(["..", "a\n/b", ""].map(local_name), [".._", "a__b", "_"]);
    }

    #[test]
    fn a_portable_name_keeps_the_rules_of_windows() {
        let names = [r#"a:b*c?"<d>|"#, "Etc.", "nul.wav", "COM¹", "a\u{202E}vaw.exe", "Café"];
        assert_eq!(names.map(portable_name), ["a_b_c___d__", "Etc._", "_nul.wav", "_COM¹", "a_vaw.exe", "Café"]);
    }
}
