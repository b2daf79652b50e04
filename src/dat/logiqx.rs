//! Logiqx XML, as Redump, No-Intro and TOSEC publish it.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Fault, Game, Meter, Rom};

pub(super) fn parse(text: &str, meter: &mut Meter) -> Result<Vec<Game>, Fault> {
    let mut reader = Reader::from_str(text);
    let mut games = Vec::new();
    let mut depth = 0_usize;
    loop {
        let at = reader.buffer_position() as usize;
        meter.reach(at)?;
        let fault = |cause: String| Fault { at, cause };
        match reader.read_event().map_err(|cause| fault(cause.to_string()))? {
            Event::Start(element) => {
                depth += 1;
                take(&element, &mut games).map_err(fault)?;
            }
            Event::Empty(element) => take(&element, &mut games).map_err(fault)?,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof if depth == 0 => return Ok(games),
            Event::Eof => return Err(fault("ends inside an element; the file may be cut off".into())),
            _ => {}
        }
    }
}

fn take(element: &BytesStart, games: &mut Vec<Game>) -> Result<(), String> {
    let is_game = matches!(element.name().0, "game" | "machine" | "software");
    if !is_game && element.name().0 != "rom" {
        return Ok(());
    }
    let mut fields = Rom::default();
    for attribute in element.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| cause.to_string())?;
        // A bare ampersand in a title is common enough to let pass.
        let value = attribute.normalized_value(XmlVersion::Implicit1_0).unwrap_or_else(|_| attribute.value.clone());
        fields.set(attribute.key.0, &value)?;
    }
    match games.last_mut() {
        _ if is_game => games.push(Game { name: fields.name, roms: Vec::new() }),
        Some(game) => game.roms.push(fields),
        None => {}
    }
    Ok(())
}
