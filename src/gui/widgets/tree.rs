//! The structure of an image as a tree, with the findings under each node.

use std::collections::HashSet;
use std::hash::Hash;

use egui::{Key, Response, Shape, Ui, vec2};

use super::rows::{Row, Rows};
use crate::Class;
use crate::findings::Tally;
use crate::gui::widgets::style::{Palette, body_font, small_font};
use crate::present::palette::Ink;
use crate::present::text::grouped;

const INDENT: f32 = 12.0;

pub trait TreeModel {
    type Node: Copy + Eq + Hash;

    fn root(&self) -> Self::Node;
    fn children(&self, node: Self::Node) -> Vec<Self::Node>;
    fn starts_open(&self, node: Self::Node) -> bool;
    fn item(&self, node: Self::Node) -> Item;
}

pub struct Item {
    pub label: String,
    pub detail: String,
    /// What lies under findings of each class, worst first.
    pub findings: [Tally; 3],
}

pub struct Tree<N> {
    /// The nodes that are not as they started.
    toggled: HashSet<N>,
    rows: Rows,
}

impl<N> Default for Tree<N> {
    fn default() -> Self {
        Self { toggled: HashSet::new(), rows: Rows::default() }
    }
}

impl<N: Copy + Eq + Hash> Tree<N> {
    /// `path` leads from the root to the selection; its deepest node in view is marked. `decorate` can add a context
    /// menu to each row. Gives the node that the user chose.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        model: &impl TreeModel<Node = N>,
        path: &[N],
        mut decorate: impl FnMut(N, &Response),
    ) -> Option<N> {
        let mut nodes = Vec::new();
        self.flatten(model, model.root(), 0, &mut nodes);
        let current = path.iter().rev().find_map(|wanted| nodes.iter().position(|(node, _)| node == wanted));
        let mut toggle = None;
        let toggled = &self.toggled;
        let is_open = |node| model.starts_open(node) != toggled.contains(&node);
        ui.add_space(6.0);
        let response = self.rows.show(ui, "Structure", nodes.len() as u64, current.map(|row| row as u64), |row| {
            let (node, depth) = nodes[row.index as usize];
            row.take(f32::from(depth) * INDENT);
            let arrow = row.take(14.0);
            if !model.children(node).is_empty() {
                let turn = |x: f32, y: f32| {
                    arrow.left_center() + vec2(4.0, 0.0) + if is_open(node) { vec2(y, x) } else { vec2(x, y) }
                };
                let points = vec![turn(-1.8, -3.6), turn(1.8, 0.0), turn(-1.8, 3.6)];
                row.painter().add(Shape::line(points, (1.3, row.ui.faint())));
                let pointer = row.response.interact_pointer_pos().filter(|_| row.response.clicked());
                toggle = toggle.or(pointer.filter(|pointer| pointer.x < arrow.right()).map(|_| node));
            }
            show_item(row, &model.item(node));
            decorate(node, row.response);
        });
        let node_at = |row: u64| nodes[row as usize].0;
        let mut chosen = response.chosen.map(node_at).filter(|_| toggle.is_none());
        toggle = toggle.or(response.opened.map(node_at));
        if let Some(row) = current.filter(|_| response.has_focus) {
            let (node, depth) = nodes[row];
            let shows_children = nodes.get(row + 1).is_some_and(|(_, next)| *next > depth);
            match ui.input(|input| [Key::ArrowLeft, Key::ArrowRight].map(|key| input.key_pressed(key))) {
                [true, _] if shows_children => toggle = Some(node),
                [true, _] => chosen = nodes[..row].iter().rfind(|(_, above)| *above < depth).map(|(node, _)| *node),
                [_, true] if shows_children => chosen = Some(nodes[row + 1].0),
                [_, true] if !is_open(node) => toggle = Some(node),
                _ => {}
            }
        }
        if let Some(node) = toggle {
            if !self.toggled.remove(&node) {
                self.toggled.insert(node);
            }
            ui.request_repaint();
        }
        chosen
    }

    fn flatten(&self, model: &impl TreeModel<Node = N>, node: N, depth: u8, nodes: &mut Vec<(N, u8)>) {
        nodes.push((node, depth));
        if model.starts_open(node) != self.toggled.contains(&node) {
            for child in model.children(node) {
                self.flatten(model, child, depth + 1, nodes);
            }
        }
    }
}

fn show_item(row: &mut Row, item: &Item) {
    let counts = Class::ALL.into_iter().zip(item.findings).filter(|(_, tally)| !tally.is_empty());
    // Notes would crowd out the name, so they are counted only where there is nothing worse.
    let has_worse = counts.clone().any(|(class, _)| class != Class::Note);
    for (class, tally) in counts.clone().rev().filter(|(class, _)| !has_worse || *class != Class::Note) {
        // Every number in the tree counts sectors.
        let number = if tally.sectors > 0 { grouped(tally.sectors) } else { String::new() };
        row.count_at_end(class, &number);
    }
    row.fitted(&item.label, body_font(), row.ui.ink(Ink::Text));
    row.fitted(&item.detail, small_font(), row.ui.faint());
    for (class, tally) in counts {
        if tally.sectors > 0 {
            row.say(format!("{} {}", tally.sectors, class.name()));
        }
        let rest = Tally { sectors: 0, ..tally };
        if !rest.is_empty() {
            row.say(format!("{}: {}", class.name(), rest.in_words()));
        }
    }
}
