//! Keeps snapshots short enough to read. Bytes that are left out are still pinned, by their CRC-32.

use serde_json::Value;

const MAX_LIST_ITEMS: usize = 12;
const MAX_HEX_CHARACTERS: usize = 64;

/// One line of JSON, indented, with long lists cut and long hex as a sum.
pub fn json(line: &str) -> String {
    let mut value: Value = serde_json::from_str(line).unwrap_or_else(|error| panic!("{error} in {line}"));
    shorten_value(&mut value);
    format!("{value:#}\n")
}

fn shorten_value(value: &mut Value) {
    match value {
        Value::String(text) if text.len() > MAX_HEX_CHARACTERS && is_hex(text) => {
            *text = format!("[{} characters of hex, {}]", text.len(), sum(text.as_bytes()));
        }
        Value::Array(items) => {
            if items.len() > MAX_LIST_ITEMS {
                let rest = items.split_off(MAX_LIST_ITEMS);
                items.push(format!("[and {} more]", rest.len()).into());
            }
            for item in items {
                shorten_value(item);
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                shorten_value(field);
            }
        }
        _ => {}
    }
}

/// Text in which each run of hex rows is its first row and a sum. A row that names a part starts a new run.
pub fn text(text: &str) -> String {
    let lines: Vec<&str> = text.lines().collect();
    let mut short = String::new();
    for run in lines.chunk_by(|one, next| is_hex_row(one) && is_hex_row(next) && !names_a_part(next)) {
        short += run[0];
        short += "\n";
        if run.len() > 1 {
            short += &format!("[{} more rows, {}]\n", run.len() - 1, sum(run[1..].concat().as_bytes()));
        }
    }
    short
}

pub fn sum(bytes: &[u8]) -> String {
    format!("CRC-32 {:08x}", crc32fast::hash(bytes))
}

fn is_hex(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b' ')
}

fn is_hex_row(line: &str) -> bool {
    const START: &str = "0000  00 00";
    !line.starts_with(' ') && line.get(..START.len()).is_some_and(is_hex)
}

fn names_a_part(row: &str) -> bool {
    row.ends_with('>') && row.contains(" <")
}
