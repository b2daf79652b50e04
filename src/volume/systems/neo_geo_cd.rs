//! SNK's Neo Geo CD, by IPL.TXT, whose lines name a file, a bank and an offset to load it at.

use super::survey::Survey;
use super::system::{System, header_text};

pub(super) fn identify(survey: &mut Survey) -> Option<System> {
    let list = header_text(&survey.read("IPL.TXT")?);
    let loads_a_program =
        list.lines().any(|line| line.to_uppercase().contains(".PRG,") && line.split(',').count() == 3);
    loads_a_program.then(|| System { date: survey.mastering_date(), ..System::new("neo-geo-cd", "SNK Neo Geo CD") })
}
