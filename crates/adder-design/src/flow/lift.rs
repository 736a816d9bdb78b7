//! Gathers the arithmetic of a design into datapaths, each as large as it can be.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use adder_base::Result;
use adder_ir::Function;

use super::logic::{Driver, Logic};
use super::operands::Lifter;
use crate::flat::{Bit, Operation, Operator};

pub(super) struct Part {
    pub function: Arc<Function>,
    /// The bits of all its input ports, and of all its output ports.
    pub inputs: Vec<Bit>,
    pub outputs: Vec<Bit>,
    pub operations: Vec<usize>,
}

fn is_sum(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply)
}

fn is_arithmetic(operator: Operator) -> bool {
    is_sum(operator) || matches!(operator, Operator::Less | Operator::LessOrEqual)
}

/// Whether it is worth lifting where it stands next to arithmetic.
fn may_join(operation: &Operation) -> bool {
    match operation.operator {
        Operator::Equal | Operator::NotEqual => true,
        Operator::Choose(_) | Operator::Not => operation.y.len() > 1,
        operator => is_arithmetic(operator),
    }
}

impl Logic<'_> {
    fn word(&self, bit: Bit) -> Option<usize> {
        if let Driver::Word(index) = self.drivers[bit] { Some(index) } else { None }
    }

    /// The operations among `bits`, in their order.
    fn words(&self, bits: &[Bit]) -> Vec<usize> {
        bits.iter()
            .filter_map(|&bit| self.word(bit).filter(|&index| self.module.operations[index].y[0] == bit))
            .collect()
    }

    /// Breaks down all that is no arithmetic, and all that reads its own result. Gives the bits in order.
    fn sift(&mut self, ends: &[Bit]) -> Vec<Bit> {
        let operations = &self.module.operations;
        (0..operations.len()).filter(|&index| !may_join(&operations[index])).for_each(|index| self.lower(index));
        let order = loop {
            let order = self.order(ends);
            let circular: BTreeSet<usize> = order.cycles.iter().flatten().filter_map(|&bit| self.word(bit)).collect();
            // A choice or a negation on the circle is likelier to be what closes it.
            let others: Vec<usize> =
                circular.iter().copied().filter(|&index| !is_arithmetic(operations[index].operator)).collect();
            match (circular.is_empty(), others.is_empty()) {
                (true, _) => break order.nodes,
                (_, true) => circular.into_iter().for_each(|index| self.lower(index)),
                _ => others.into_iter().for_each(|index| self.lower(index)),
            }
        };
        let (words, mut gives_sum, mut is_wanted) =
            (self.words(&order), vec![false; operations.len()], vec![false; operations.len()]);
        // The table of a ROM has a few bits of its address.
        let has_sum = |gives_sum: &[bool], this: &Self, bits: &[Bit]| {
            let own =
                BTreeSet::from_iter(bits.iter().filter(|&&bit| this.word(bit).is_some_and(|source| gives_sum[source])));
            own.len() > 1 && 2 * own.len() >= BTreeSet::from_iter(bits).len() && 4 * own.len() >= bits.len()
        };
        for &index in &words {
            let Operation { operator, a, b, .. } = &operations[index];
            let passes = matches!(operator, Operator::Choose(_) | Operator::Not);
            gives_sum[index] = is_sum(*operator) || passes && [a, b].iter().any(|bits| has_sum(&gives_sum, self, bits));
        }
        for &index in words.iter().rev() {
            let operation = &operations[index];
            let [a, b] = [&operation.a, &operation.b].map(|bits| has_sum(&gives_sum, self, bits));
            let stays = match operation.operator {
                Operator::Equal | Operator::NotEqual => a || b,
                Operator::Choose(_) | Operator::Not => a && b || (a || b) && is_wanted[index],
                _ => true,
            };
            if stays {
                operation.data().filter_map(|bit| self.word(bit)).for_each(|source| is_wanted[source] = true);
            } else {
                self.lower(index);
            }
        }
        self.order(ends).nodes
    }

    /// For each bit, how often a path from it to an end can leave glue for arithmetic. Operations of
    /// the same height have no glue between them, so any of them can be one datapath.
    fn heights(&self, order: &[Bit]) -> Vec<usize> {
        let mut heights = vec![0; self.drivers.len()];
        for &bit in order.iter().rev() {
            for source in self.sources(bit) {
                let enters = self.word(bit).is_some() && self.word(source).is_none();
                heights[source] = heights[source].max(heights[bit] + usize::from(enters));
            }
        }
        heights
    }

    /// Each after those that it reads. Operations join if one reads the other, or both read the same word.
    fn clusters(&self, order: &[Bit]) -> Vec<Vec<usize>> {
        let (operations, heights, words) = (&self.module.operations, self.heights(order), self.words(order));
        let (height, mut leaders) =
            (|index: usize| heights[operations[index].y[0]], Vec::from_iter(0..operations.len()));
        fn leader(leaders: &mut [usize], mut index: usize) -> usize {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        }
        let mut readers = BTreeMap::new();
        for &index in &words {
            let operation = &operations[index];
            let word = |bits: &[Bit]| BTreeSet::from_iter(bits.iter().copied().filter(|&bit| bit > 1));
            let shared = [&operation.a, &operation.b].map(|bits| word(bits)).into_iter().filter(|bits| bits.len() > 1);
            let fellows: Vec<usize> =
                shared.map(|bits| *readers.entry((height(index), bits)).or_insert(index)).collect();
            for other in operation
                .inputs()
                .filter_map(|bit| self.word(bit))
                .chain(fellows)
                .filter(|&other| height(other) == height(index))
            {
                let (own, other) = (leader(&mut leaders, index), leader(&mut leaders, other));
                leaders[own] = other;
            }
        }
        let mut clusters: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for index in words {
            clusters.entry((std::cmp::Reverse(height(index)), leader(&mut leaders, index))).or_default().push(index);
        }
        clusters.into_values().collect()
    }

    /// Leaves gates alone, between the datapaths that it gives.
    pub fn lift(&mut self, ends: &[Bit]) -> Result<Vec<Part>> {
        let order = self.sift(ends);
        let (mut clusters, mut cluster_of) = (self.clusters(&order), BTreeMap::new());
        let operations = &self.module.operations;
        // Choices that glue has cut off from their sums.
        for cluster in
            clusters.extract_if(.., |cluster| !cluster.iter().any(|&index| is_arithmetic(operations[index].operator)))
        {
            cluster.into_iter().for_each(|index| self.lower(index));
        }
        let order = self.order(ends).nodes;
        for (number, cluster) in clusters.iter().enumerate() {
            cluster_of.extend(cluster.iter().map(|&index| (index, number)));
        }
        let home = |bit: Bit| self.word(bit).map(|index| cluster_of[&index]);
        let crossing = order
            .iter()
            .flat_map(|&bit| self.sources(bit).into_iter().filter(move |&source| home(source) != home(bit)));
        let leaving: BTreeSet<Bit> = crossing.chain(ends.iter().copied()).filter(|&bit| home(bit).is_some()).collect();
        let mut parts = Vec::new();
        for operations in clusters {
            let mut lifter = Lifter::new();
            operations.iter().try_for_each(|&index| lifter.add(self, &self.module.operations[index]))?;
            let (function, inputs, outputs) = lifter.finish(self, &leaving);
            parts.extend((!outputs.is_empty()).then(|| Part {
                function: function.into(),
                inputs,
                outputs,
                operations,
            }));
        }
        Ok(parts)
    }
}
