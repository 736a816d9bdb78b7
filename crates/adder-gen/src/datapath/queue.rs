//! The bits of one column, the earliest first.

use std::collections::VecDeque;

use adder_ir::Net;

use crate::timing::Ticks;

/// A tall column has many bits for each time, so a bit joins those of its time and moves no others.
#[derive(Default)]
pub(super) struct Queue {
    /// None is empty.
    groups: VecDeque<(Ticks, VecDeque<Net>)>,
    len: usize,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Behind the others of its time.
    pub fn push(&mut self, time: Ticks, bit: Net) {
        match self.groups.binary_search_by_key(&time, |group| group.0) {
            Ok(group) => self.groups[group].1.push_back(bit),
            Err(group) => self.groups.insert(group, (time, [bit].into())),
        }
        self.len += 1;
    }

    pub fn iter(&self) -> impl Iterator<Item = (Ticks, Net)> {
        self.groups.iter().flat_map(|(time, bits)| bits.iter().map(|&bit| (*time, bit)))
    }

    /// The group that has the bit at `place`, and its place there.
    fn find(&self, mut place: usize) -> (usize, usize) {
        let mut group = 0;
        while place >= self.groups[group].1.len() {
            (place, group) = (place - self.groups[group].1.len(), group + 1);
        }
        (group, place)
    }

    pub fn time(&self, place: usize) -> Ticks {
        self.groups[self.find(place).0].0
    }

    /// How many bits are ready by `time`.
    pub fn ready_by(&self, time: Ticks) -> usize {
        self.groups.iter().take_while(|group| group.0 <= time).map(|group| group.1.len()).sum()
    }

    pub fn take(&mut self, place: usize) -> Net {
        let (group, place) = self.find(place);
        let bit = self.groups[group].1.remove(place).unwrap_or(Net::ZERO);
        if self.groups[group].1.is_empty() {
            self.groups.remove(group);
        }
        self.len -= 1;
        bit
    }
}
