//! clrmamepro's text form: `game ( name "…" rom ( name … size … crc … ) )`.

use super::{Fault, Game, Meter, Rom};

const MAX_DEPTH: usize = 8;

#[derive(Clone, Copy)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
}

pub(super) fn parse(text: &str, meter: &mut Meter) -> Result<Vec<Game>, Fault> {
    let mut rest = text;
    let mut games = Vec::<Game>::new();
    let mut blocks = Vec::new();
    let mut key = None;
    loop {
        rest = rest.trim_start();
        let at = text.len() - rest.len();
        meter.reach(at)?;
        let fault = |cause: &str| Fault { at, cause: cause.to_owned() };
        match (next_token(&mut rest), key.take()) {
            (None, _) if blocks.is_empty() => return Ok(games),
            (None, _) => return Err(fault("ends inside a bracket; the file may be cut off")),
            (Some(Token::Open), _) if blocks.len() > MAX_DEPTH => {
                return Err(fault("brackets nest too deep for a DAT file"));
            }
            (Some(Token::Open), name) => {
                blocks.push(name.map_or("", |name| if matches!(name, "machine" | "set") { "game" } else { name }));
                match (&blocks[..], games.last_mut()) {
                    (["game"], _) => games.push(Game::default()),
                    (["game", "rom"], Some(game)) => game.roms.push(Rom::default()),
                    _ => {}
                }
            }
            (Some(Token::Close), _) => drop(blocks.pop()),
            // A word with no value, such as `baddump`, must not swallow the key after it.
            (Some(Token::Word(word)), None | Some("baddump" | "nodump" | "verified")) => key = Some(word),
            (Some(Token::Word(word)), _) if rest.trim_start().starts_with('(') => key = Some(word),
            (Some(Token::Word(value)), Some(key)) => match (&blocks[..], games.last_mut()) {
                (["game"], Some(game)) if key == "name" => value.clone_into(&mut game.name),
                (["game", "rom"], Some(Game { roms, .. })) => {
                    roms.last_mut().map_or(Ok(()), |rom| rom.set(key, value)).map_err(|cause| fault(&cause))?;
                }
                _ => {}
            },
        }
    }
}

fn next_token<'a>(rest: &mut &'a str) -> Option<Token<'a>> {
    let (token, after) = match rest.chars().next()? {
        '(' => (Token::Open, &rest[1..]),
        ')' => (Token::Close, &rest[1..]),
        '"' => {
            let (word, after) = rest[1..].split_once('"').unwrap_or((&rest[1..], ""));
            (Token::Word(word), after)
        }
        _ => {
            let (word, after) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
            (Token::Word(word), after)
        }
    };
    *rest = after;
    Some(token)
}
