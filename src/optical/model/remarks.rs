//! What a ripper wrote in a cue sheet's REM lines. They are kept as the lines of a note, which an archive holds too.

use crate::base::notes::{Annex, Element, NOTE, Node};

const LABEL: &str = "REM";
/// Remarks that start with one of these describe the disc, and are read into the model.
const KEYWORDS: [&str; 8] =
    ["SESSION", "SINGLE-DENSITY", "HIGH-DENSITY", "LEAD-OUT", "LEAD-IN", "PREGAP", "COMPOSER", "ARRANGER"];

/// Whether what follows REM says something, and nothing that a reader acts on.
pub(crate) fn is_free_text(remark: &str) -> bool {
    let remark = remark.trim();
    let first_word = remark.split(|c: char| c.is_whitespace() || c == '"').next().unwrap_or_default();
    !remark.is_empty() && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(first_word))
}

pub(crate) fn add(annex: &mut Annex, remark: &str) {
    let note = annex.elements.last_mut().filter(|element| holds_remarks(element));
    if let Some(Node::Text(text)) = note.and_then(|note| note.children.last_mut()) {
        text.push('\n');
        text.push_str(remark);
    } else {
        annex.elements.push(Element::new(NOTE).with("label", LABEL).with_text(remark));
    }
}

pub(crate) fn of(annex: &Annex) -> impl Iterator<Item = &str> {
    annex.elements.iter().filter(|element| holds_remarks(element)).flat_map(|note| note.text().lines())
}

/// All else that the annex holds.
pub(crate) fn without(annex: &Annex) -> Annex {
    let mut rest = annex.clone();
    rest.elements.retain(|element| !holds_remarks(element));
    rest
}

/// A note that has gained an author, a date or markup is more than a sheet can hold.
fn holds_remarks(element: &Element) -> bool {
    let has_label_alone = element.attributes.len() == 1 && element.get("label") == Some(LABEL);
    element.name == NOTE && has_label_alone && matches!(element.children[..], [Node::Text(_)])
}
