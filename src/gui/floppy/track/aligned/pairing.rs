//! Two revolutions laid out on one axis of columns, worked out once in a job.

use std::ops::Range;

use crate::floppy::Disk;
use crate::floppy::align::{Alignment, Pair};
use crate::floppy::decode::view::TrackView;
use crate::floppy::encodings::FieldKind;
use crate::gui::floppy::track::cloud::{Cloud, Point};
use crate::gui::floppy::track::timeline::{Timeline, Wanted};
use crate::present::text::{counted, grouped};

pub struct Pairing {
    pub first: Side,
    pub second: Side,
    pub columns: usize,
    /// In order.
    pub differences: Vec<Difference>,
}

/// One of the two revolutions.
pub struct Side {
    /// Its times are those of the columns: each lasts one of its cells. Its intervals are the true ones.
    pub timeline: Timeline,
    /// The columns of one turn from its own index, which begins before 0 unless that lies beside the first's.
    pub turn: Range<f64>,
    /// When each cell truly begins.
    edges: Vec<f64>,
}

pub struct Difference {
    pub columns: Range<usize>,
    /// How many cells each has there.
    pub counts: Pair<usize>,
    /// The first field that it touches which is no gap or sync, with the number of its sector.
    pub field: Option<(FieldKind, u8)>,
}

impl Pairing {
    pub fn new(first: (&Disk, Wanted), second: (&Disk, Wanted)) -> Self {
        let (first, second) = rayon::join(|| Timeline::new(first.0, first.1), || Timeline::new(second.0, second.1));
        let alignment = Alignment::of_views(&first.view, &second.view);
        let columns = alignment.columns();
        let of_first = alignment.pieces.iter().flat_map(|piece| piece.columns.clone().take(piece.cells.first.len()));
        let of_second = alignment.pieces.iter().flat_map(|piece| piece.columns.clone().take(piece.cells.second.len()));
        let first = Side::new(first, &Vec::from_iter(of_first), 0, columns);
        let second = Side::new(second, &Vec::from_iter(of_second), alignment.start, columns);
        let mut differences = Vec::new();
        for piece in alignment.pieces.iter().filter(|piece| piece.differs) {
            let counts = Pair::new(piece.cells.first.len(), piece.cells.second.len());
            let field = [&first, &second].into_iter().find_map(|side| side.field_in(&piece.columns, columns));
            differences.push(Difference { columns: piece.columns.clone(), counts, field });
        }
        Self { first, second, columns, differences }
    }

    /// The outcome in one sentence.
    pub fn summary(&self) -> String {
        if self.differences.is_empty() {
            return "Every cell is alike".into();
        }
        let unlike: usize = self.differences.iter().map(|difference| difference.columns.len()).sum();
        // Rounded down, so that only the same cells make it 100.
        let alike = (1000 * (self.columns - unlike) / self.columns) as f64 / 10.0;
        let in_sectors = self.differences.iter().filter(|difference| difference.field.is_some()).count();
        let count = counted(self.differences.len(), "difference");
        format!("{count}, {} in sectors; {alike:.1}% of the cells are alike", grouped(in_sectors as u64))
    }
}

impl Difference {
    pub fn describe(&self) -> String {
        let cells = match self.counts {
            Pair { first, second } if first == second => counted(first, "cell"),
            Pair { first, second: 0 } => format!("{} only above", counted(first, "cell")),
            Pair { first: 0, second } => format!("{} only below", counted(second, "cell")),
            Pair { first, second } => format!("{} against {}", counted(first, "cell"), grouped(second as u64)),
        };
        match self.field {
            Some((kind, number)) => format!("{cells}, in the {} of sector {number}", kind.name()),
            None => format!("{cells}, outside the sectors"),
        }
    }
}

impl Side {
    /// `places` has the column of each cell of the turn, from its cell `start` on and going round.
    fn new(mut timeline: Timeline, places: &[usize], start: usize, columns: usize) -> Self {
        let view = &timeline.view;
        let turn = view.turn_cells();
        let column_of = |cell: usize| {
            let along = cell as i64 - (turn.start + start) as i64;
            let Some(laps) = along.checked_div_euclid(places.len() as i64) else { return along as f64 };
            places[along.rem_euclid(places.len() as i64) as usize] as f64 + laps as f64 * columns as f64
        };
        let cell_ns = view.cell_ns;
        let edges: Vec<_> = (0..view.edges.len()).map(|cell| column_of(cell) * cell_ns).collect();
        let moved = |ns: f64| moved_to(&edges, view, ns);
        let point = |pair: &[f64]| Point { ns: moved(pair[1]), interval_ns: (pair[1] - pair[0]) as f32 };
        timeline.own = Cloud::new(view.transitions.windows(2).map(point).collect(), timeline.tallest_ns);
        timeline.others = Cloud::default();
        for byte in &mut timeline.bytes {
            byte.ns = moved(byte.ns.start)..moved(byte.ns.end);
        }
        let first_column = if start == 0 { 0.0 } else { column_of(turn.start) };
        let true_edges = std::mem::replace(&mut timeline.view.edges, edges);
        timeline.view.duration_ns = columns as f64 * cell_ns;
        Self { timeline, turn: first_column..first_column + columns as f64, edges: true_edges }
    }

    /// The times of the timeline at which `columns` lie.
    pub fn ns_of(&self, columns: &Range<f64>) -> Range<f64> {
        columns.start * self.timeline.view.cell_ns..columns.end * self.timeline.view.cell_ns
    }

    /// When the middle of the cell in a column truly passes the head.
    pub fn true_time_of(&self, column: f64) -> f64 {
        let cell = self.timeline.view.cells_during(self.ns_of(&(column..column))).start;
        self.edges[cell].midpoint(self.edges[(cell + 1).min(self.edges.len() - 1)])
    }

    /// The column of the cell that truly passes at `ns`.
    pub fn column_at(&self, ns: f64) -> f64 {
        let cell = self.edges.partition_point(|edge| *edge <= ns).saturating_sub(1);
        self.timeline.view.edges[cell] / self.timeline.view.cell_ns
    }

    /// The cells that lie in `columns` of the axis, which is `lap` long.
    pub fn cells_in(&self, columns: &Range<usize>, lap: usize) -> Range<usize> {
        let shift = if columns.start as f64 >= self.turn.end { lap as f64 } else { 0.0 };
        self.timeline
            .view
            .cells_during(self.ns_of(&(columns.start as f64 - shift + 0.5..columns.end as f64 - shift - 0.5)))
    }

    fn field_in(&self, columns: &Range<usize>, lap: usize) -> Option<(FieldKind, u8)> {
        let view = &self.timeline.view;
        let fields = view.fields[view.fields_in(self.cells_in(columns, lap))].iter();
        let mut written = fields.filter(|field| !matches!(field.kind, FieldKind::Gap | FieldKind::Sync));
        written.find_map(|field| Some((field.kind, view.sectors[field.sector?].reading.id.number)))
    }
}

/// Where the time `ns` of `view` lies once its cells begin at `edges`.
fn moved_to(edges: &[f64], view: &TrackView, ns: f64) -> f64 {
    let cell = view.cells_during(ns..ns).start;
    let own = view.time_of(cell..cell + 1);
    let share = if own.is_empty() { 0.0 } else { (ns - own.start) / (own.end - own.start) };
    edges[cell] + share * view.cell_ns
}
