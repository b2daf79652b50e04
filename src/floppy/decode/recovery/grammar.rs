//! Which runs may follow at each place in a field, and how likely each is if all words are equally likely.

use std::ops::RangeInclusive;

use crate::floppy::encodings::{Alphabet, FieldCode};

/// The most cells from one transition to the next that a reading may have.
pub(super) const MAX_RUN: usize = 8;
/// The chance, outside a field, of a run that the encoding does not allow.
const UNLAWFUL_RUN: f32 = 1e-3;
/// The chance of an empty cell before a nibble. Some systems leave one beside a mark, and none among the data.
const PAUSE_BESIDE_MARK: f32 = 0.02;
const PAUSE_IN_DATA: f32 = 2e-6;
/// The chance that a nibble of an end mark is not the usual one.
const OTHER_END_MARK: f32 = 2e-3;
const NIBBLE_CELLS: usize = 8;

/// Just after a transition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    /// The cells of the field that lie behind, without pauses.
    pub position: u32,
    /// Those of them that bear on what may follow, the last in the lowest bit.
    pub history: u8,
}

/// One way to go on from a place.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub run: usize,
    pub chance: f32,
    pub place: Place,
}

/// One cell of the field.
#[derive(Clone, Copy)]
struct Slot {
    /// Where its chances begin in [`Grammar::chances`]. They are indexed by the history.
    table: u16,
    /// The bits of the history that bear on it.
    mask: u8,
    /// The chance of an empty cell before it that does not count.
    pause: f32,
}

/// A field, and free runs after it.
pub(super) struct Grammar {
    slots: Vec<Slot>,
    /// Of an empty cell, and of a transition.
    chances: Vec<[f32; 2]>,
    /// The cells up to the end of the checksum.
    checked_cells: usize,
    free_runs: [f32; MAX_RUN + 1],
}

impl Grammar {
    /// No field: any run may follow any, though `runs` are far likelier.
    pub fn free(runs: &RangeInclusive<usize>) -> Self {
        let lawful = 1.0 / runs.clone().count() as f32;
        let free_runs = std::array::from_fn(|run| if runs.contains(&run) { lawful } else { UNLAWFUL_RUN });
        // The first two tables are those of a cell that must be empty, and of one that must not.
        Self { slots: Vec::new(), chances: vec![[1.0, 0.0], [0.0, 1.0]], checked_cells: 0, free_runs }
    }

    pub fn of(code: &FieldCode, runs: &RangeInclusive<usize>) -> Self {
        let mut grammar = Self::free(runs);
        let has_pauses = matches!(code.alphabet, Alphabet::Nibbles(_));
        for cell in 0..code.mark_cells {
            let is_set = code.mark >> (code.mark_cells - 1 - cell) & 1;
            let pause = if has_pauses && cell % NIBBLE_CELLS == 0 { PAUSE_BESIDE_MARK } else { 0.0 };
            grammar.slots.push(Slot { table: is_set as u16, mask: 0, pause });
        }
        let word = grammar.add_alphabet(code.alphabet);
        for index in 0..code.words {
            let is_beside_mark = index == 0 || index + 1 == code.words;
            let pause = if is_beside_mark { PAUSE_BESIDE_MARK } else { PAUSE_IN_DATA };
            grammar.push_word(&word, if has_pauses { pause } else { 0.0 });
        }
        grammar.checked_cells = grammar.slots.len();
        for usual in code.end_mark.into_iter().flatten() {
            let others = (0x80..=0xFF).map(|nibble| (nibble, OTHER_END_MARK / 128.0));
            let word = grammar.add_words(NIBBLE_CELLS, others.chain([(usual, 1.0)]));
            grammar.push_word(&word, PAUSE_BESIDE_MARK);
        }
        grammar
    }

    fn push_word(&mut self, word: &[Slot], pause: f32) {
        self.slots.push(Slot { pause, ..word[0] });
        self.slots.extend(&word[1..]);
    }

    /// Returns the slots of one word.
    fn add_alphabet(&mut self, alphabet: Alphabet) -> Vec<Slot> {
        let equal = |codes: &'static [u8]| codes.iter().map(|&code| (code, 1.0));
        match alphabet {
            Alphabet::Nibbles(codes) | Alphabet::Quintets(codes) => self.add_words(alphabet.word_cells(), equal(codes)),
            Alphabet::Fm => self.add_words(alphabet.word_cells(), equal(&[0b10, 0b11])),
            Alphabet::Mfm => {
                // After a one, the clock cell is empty. After a zero, it is set unless a one follows.
                let clock = self.add_slot(&[[0.5, 0.5], [1.0, 0.0]]);
                let data = self.add_slot(&[[0.0, 1.0], [1.0, 0.0], [0.5, 0.5], [0.0, 0.0]]);
                vec![clock, data]
            }
        }
    }

    /// For words of `width` cells, each with its weight.
    fn add_words(&mut self, width: usize, words: impl Iterator<Item = (u8, f32)> + Clone) -> Vec<Slot> {
        let mut slots = Vec::new();
        for known in 0..width {
            let mut table = vec![[0.0; 2]; 1 << known];
            for (code, weight) in words.clone() {
                let start = usize::from(code) >> (width - 1 - known);
                table[start >> 1][start & 1] += weight;
            }
            for weights in &mut table {
                let sum = f32::max(weights[0] + weights[1], f32::MIN_POSITIVE);
                *weights = weights.map(|weight| weight / sum);
            }
            slots.push(self.add_slot(&table));
        }
        slots
    }

    fn add_slot(&mut self, table: &[[f32; 2]]) -> Slot {
        let slot = Slot { table: self.chances.len() as u16, mask: (table.len() - 1) as u8, pause: 0.0 };
        self.chances.extend(table);
        slot
    }

    /// The empty cells before the mark's first transition.
    pub fn leading_cells(&self) -> usize {
        self.slots.iter().take_while(|slot| slot.table == 0).count()
    }

    /// Just after the mark's first transition.
    pub fn start(&self) -> Place {
        self.place(self.leading_cells() + 1, 1)
    }

    pub fn is_past_end(&self, place: Place) -> bool {
        place.position as usize >= self.slots.len()
    }

    /// Whether the transition before `place` lies under the checksum or in the mark.
    pub fn is_checked(&self, place: Place) -> bool {
        place.position as usize <= self.checked_cells
    }

    /// All places past the end are one, so that the readings there join.
    #[inline]
    fn place(&self, position: usize, history: u8) -> Place {
        let history = self.slots.get(position).map_or(0, |slot| history & slot.mask);
        Place { position: position.min(self.slots.len() + 1) as u32, history }
    }

    /// Calls `each` with every run up to `longest` that may follow `from`.
    #[inline]
    pub fn steps(&self, from: Place, longest: usize, mut each: impl FnMut(Step)) {
        let mut position = from.position as usize;
        let mut history = from.history;
        let mut chance = 1.0;
        for run in 1..=longest {
            let Some(slot) = self.slots.get(position) else {
                each(Step { run, chance: chance * self.free_runs[run], place: self.place(position + 1, 0) });
                continue;
            };
            let [empty, set] = self.chances[usize::from(slot.table) + usize::from(history & slot.mask)];
            if set > 0.0 {
                each(Step { run, chance: chance * set, place: self.place(position + 1, history << 1 | 1) });
            }
            if empty > 0.0 {
                chance *= empty;
                position += 1;
                history <<= 1;
            } else if slot.pause > 0.0 {
                chance *= slot.pause;
            } else {
                return;
            }
        }
    }
}
