//! Facts about a part of an image, in the one shape that the details pane and the terminal both show.

use std::fmt::{self, Display};

use super::text::printable;
use crate::Class;

/// A titled list of facts.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub title: String,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub label: String,
    pub value: String,
    pub tone: Tone,
    pub target: Option<Target>,
}

/// Where a value that is an address leads.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Target {
    /// A logical byte of the medium.
    pub position: u64,
    /// Its sector, such as `LBA 20`.
    pub address: String,
}

/// How a value is to be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tone {
    Plain,
    /// Absent, generated or not checked.
    Faint,
    Passed,
    Failed(Class),
}

impl Section {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), rows: Vec::new() }
    }

    pub fn row(self, label: impl Into<String>, value: impl Display) -> Self {
        self.toned(label, value, Tone::Plain)
    }

    /// Adds the row only when there is a value.
    pub fn optional(self, label: impl Into<String>, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.row(label, value),
            None => self,
        }
    }

    pub fn toned(mut self, label: impl Into<String>, value: impl Display, tone: Tone) -> Self {
        let value = printable(&value.to_string()).into_owned();
        self.rows.push(Row { label: label.into(), value, tone, target: None });
        self
    }

    /// Makes the last row a link.
    pub fn leading_to(mut self, target: Option<Target>) -> Self {
        if let Some(row) = self.rows.last_mut() {
            row.target = target;
        }
        self
    }
}

impl Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", printable(&self.title))?;
        let width = self.rows.iter().map(|row| row.label.chars().count()).max().unwrap_or(0);
        for row in &self.rows {
            write!(f, "  {:width$}  {}", printable(&row.label), row.value)?;
            if let Some(target) = &row.target {
                write!(f, " → {}", target.address)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
