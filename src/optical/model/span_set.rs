//! Sets of sectors that answer range questions in logarithmic time.

use crate::optical::{Lba, Span};

/// Sectors, kept as sorted spans that neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SpanSet {
    spans: Vec<Span>,
    /// The sectors in the spans before each.
    before: Vec<u32>,
}

impl SpanSet {
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    /// The number of sectors.
    pub fn len(&self) -> u32 {
        self.count_below(Lba(i32::MAX))
    }

    pub fn count_in(&self, span: Span) -> u32 {
        self.count_below(span.end).saturating_sub(self.count_below(span.start))
    }

    pub fn contains(&self, lba: Lba) -> bool {
        self.within(Span::new(lba, 1)).next().is_some()
    }

    /// The members that lie in `span`.
    pub fn within(&self, span: Span) -> impl Iterator<Item = Span> {
        let first = self.spans.partition_point(|found| found.end <= span.start);
        self.spans[first..].iter().map_while(move |found| found.overlap(span))
    }

    /// Every address, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Lba> {
        self.spans.iter().flat_map(|span| span.iter())
    }

    /// The sectors in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.spans.iter().chain(&other.spans).copied().collect()
    }

    /// The sectors in both sets.
    pub fn common(&self, other: &Self) -> Self {
        let (few, many) = if self.spans.len() < other.spans.len() { (self, other) } else { (other, self) };
        few.spans.iter().flat_map(|span| many.within(*span)).collect()
    }

    /// The sectors that are not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        let mut kept = Vec::new();
        let mut cuts = other.spans.iter().peekable();
        for &Span { mut start, end } in &self.spans {
            while let Some(cut) = cuts.next_if(|cut| cut.end <= end) {
                kept.push(Span { start, end: cut.start });
                start = start.max(cut.end);
            }
            kept.push(Span { start, end: cuts.peek().map_or(end, |cut| cut.start.min(end)) });
        }
        kept.into_iter().collect()
    }

    fn count_below(&self, lba: Lba) -> u32 {
        let last = self.spans.partition_point(|span| span.start < lba).checked_sub(1);
        last.map_or(0, |last| self.before[last] + Span { end: self.spans[last].end.min(lba), ..self.spans[last] }.len())
    }
}

impl FromIterator<Span> for SpanSet {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<Span> = spans.into_iter().filter(|span| !span.is_empty()).collect();
        // Most input is one or two sorted lists, which this sort merges in linear time.
        spans.sort();
        spans.dedup_by(|later, earlier| {
            let joins = later.start <= earlier.end;
            if joins {
                earlier.end = earlier.end.max(later.end);
            }
            joins
        });
        spans.shrink_to_fit();
        let mut sum = 0;
        let before = spans
            .iter()
            .map(|span| {
                sum += span.len();
                sum - span.len()
            })
            .collect();
        Self { spans, before }
    }
}

impl FromIterator<Lba> for SpanSet {
    fn from_iter<I: IntoIterator<Item = Lba>>(sectors: I) -> Self {
        sectors.into_iter().map(|lba| Span::new(lba, 1)).collect()
    }
}

impl From<Span> for SpanSet {
    fn from(span: Span) -> Self {
        [span].into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_spans_are_counted_once() {
        let set: SpanSet =
            [(20, 5), (0, 4), (2, 4), (6, 1)].map(|(at, len)| Span::new(Lba(at), len)).into_iter().collect();
        assert_eq!(set.spans(), [Span::new(Lba(0), 7), Span::new(Lba(20), 5)]);
        assert_eq!((set.len(), set.count_in(Span::new(Lba(5), 17))), (12, 4));
        assert!(set.contains(Lba(24)) && !set.contains(Lba(7)));
    }

    #[test]
    fn set_operations_agree_with_each_sector_asked_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut any = || (0..9).map(|_| Span::new(Lba(random.i32(0..90)), random.u32(..12))).collect::<SpanSet>();
        for _ in 0..200 {
            let one = any();
            let other = any();
            let (common, without) = one.iter().partition::<Vec<_>, _>(|lba| other.contains(*lba));
            assert_eq!(one.common(&other), common.into_iter().collect());
            assert_eq!(one.without(&other), without.into_iter().collect());
            assert_eq!(one.union(&other).len(), other.len() + one.without(&other).len());
        }
    }
}
