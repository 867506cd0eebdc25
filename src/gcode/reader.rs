//! The machine, together with the tags, settings and object labels in force.

use super::dialect::{Dialect, Label};
use super::machine::{Effect, Machine, State};
use super::modal::Modal;

#[derive(Clone, Debug)]
pub struct Reader<'a> {
    pub machine: Machine,
    pub modal: Modal<'a>,
    /// The open label of each `LabelStyle`.
    labels: [Option<&'a [u8]>; 4],
}

impl<'a> Reader<'a> {
    pub fn new(dialect: &'static Dialect) -> Self {
        Self { machine: Machine::new(dialect), modal: Modal::default(), labels: [None; 4] }
    }

    pub fn read(&mut self, line: &'a [u8]) -> Effect<'a> {
        let effect = self.machine.read(line);
        match effect {
            Effect::Sets(slots) => slots.iter().for_each(|slot| self.modal[slot] = line.trim_ascii()),
            Effect::Label(Label::Start(style, name)) => self.labels[style as usize] = Some(name),
            Effect::Label(Label::Stop(style)) => self.labels[style as usize] = None,
            _ => {}
        }
        effect
    }

    pub fn state(&self) -> &State {
        &self.machine.state
    }

    pub fn label(&self) -> Option<&'a [u8]> {
        self.labels.into_iter().flatten().next()
    }
}
