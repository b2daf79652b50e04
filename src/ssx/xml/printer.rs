//! Writes elements as lines that fit a punched card.

use super::escape::{JOIN, escape, piece};
use crate::base::notes::{Element, Node};

/// One short of 80, so that words stay apart where records are joined without line ends.
const WIDTH: usize = 79;
const MAX_INDENT: usize = 12;

/// Collects text, which the caller takes away as often as it likes.
#[derive(Default)]
pub(in crate::ssx) struct Printer {
    text: String,
    column: usize,
    open: Vec<String>,
}

impl Printer {
    pub fn with_declaration() -> Self {
        Self { text: "<?xml version='1.0'?>\n".to_owned(), ..Self::default() }
    }

    /// An empty printer for elements at this one's depth, whose text can be made on another thread.
    pub fn branch(&self) -> Self {
        Self { open: self.open.clone(), ..Self::default() }
    }

    /// The text since the last call.
    pub fn take(&mut self) -> String {
        std::mem::take(&mut self.text)
    }

    /// Writes an element without its end tag, so that more children can follow.
    pub fn open(&mut self, element: &Element) {
        self.start_tag(element);
        self.fit(">");
        self.end_line();
        self.open.push(element.name.clone());
        for child in &element.children {
            match child {
                Node::Element(child) => self.element(child),
                Node::Text(text) => {
                    self.words(&escape(text));
                    self.end_line();
                }
            }
        }
    }

    pub fn close(&mut self) {
        if let Some(name) = self.open.pop() {
            self.indented(&format!("</{name}>"));
            self.end_line();
        }
    }

    pub fn element(&mut self, element: &Element) {
        let text = match element.children.as_slice() {
            [] => "".into(),
            [Node::Text(text)] => escape(text),
            _ => {
                self.open(element);
                return self.close();
            }
        };
        self.start_tag(element);
        let end = format!("</{}>", element.name);
        if text.is_empty() {
            self.fit("/>");
        } else if self.column + 1 + text.len() + end.len() <= WIDTH {
            for part in [">", &text, &end] {
                self.put(part);
            }
        } else {
            self.fit(">");
            self.end_line();
            self.words(&text);
            self.end_line();
            self.indented(&end);
        }
        self.end_line();
    }

    fn start_tag(&mut self, element: &Element) {
        self.indented(&format!("<{}", element.name));
        for (key, value) in &element.attributes {
            let value = escape(value);
            let whole = format!("{key}='{value}'");
            if self.column + 1 + whole.len() <= WIDTH {
                self.put(" ");
                self.put(&whole);
                continue;
            }
            self.end_line();
            if whole.len() <= WIDTH {
                self.indented(&whole);
            } else {
                self.put(&format!("{key}='"));
                self.words(&value);
                self.fit("'");
            }
        }
    }

    /// Fills lines with escaped text, and splits only words that no line can hold.
    fn words(&mut self, text: &str) {
        for (number, mut word) in text.split(' ').enumerate() {
            let gap = if number > 0 { " " } else { "" };
            if self.column + gap.len() + word.len() <= WIDTH {
                self.put(gap)
            } else {
                self.end_line()
            }
            while word.len() > WIDTH {
                let start = piece(word, WIDTH - JOIN.len());
                self.put(start);
                self.put(JOIN);
                self.end_line();
                word = &word[start.len()..];
            }
            self.put(word);
        }
    }

    fn indented(&mut self, text: &str) {
        let indent = self.open.len().min(MAX_INDENT).min(WIDTH.saturating_sub(text.len()));
        self.text.extend(std::iter::repeat_n(' ', indent));
        self.column += indent;
        self.put(text);
    }

    fn fit(&mut self, text: &str) {
        if self.column + text.len() > WIDTH {
            self.end_line();
        }
        self.put(text);
    }

    fn put(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += text.len();
    }

    fn end_line(&mut self) {
        if std::mem::take(&mut self.column) > 0 {
            self.text.push('\n');
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ssx::xml::{Event, Parser};

    #[test]
    fn any_text_comes_back_from_padded_lines_of_portable_characters() {
        let mut random = fastrand::Rng::with_seed(7);
        let alphabet: Vec<char> = "aaaaaaaaaaF0%%-- \n\t<&;'\"#![é語".chars().collect();
        for _ in 0..2000 {
            let letters = &alphabet[..random.usize(12..=alphabet.len())];
            let mut text =
                || (0..random.usize(1..300)).map(|_| letters[random.usize(..letters.len())]).collect::<String>();
            let inner = Element::new("b").with("c", text()).with_text(text());
            let element = Element::new("shelf").with("row", text()).with_text(text()).with_child(inner);
            let mut printer = Printer::default();
            printer.element(&element);
            let printed = printer.take();
            assert!(printed.lines().all(|line| line.len() < 80), "{printed}");
            assert!(printed.chars().all(|c| c.is_ascii_alphanumeric() || " \n+<=>%&*'(),_-./:;?".contains(c)));
            let records: String = printed.lines().map(|line| format!("{line:80}")).collect();
            match Parser::new(records.as_bytes(), "side").event() {
                Some(Event::Whole(back)) => assert_eq!(back, element, "{printed}"),
                other => panic!("{other:?} from {printed}"),
            }
        }
    }
}
