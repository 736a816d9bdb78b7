//! When each net of a sketch is needed.

use adder_ir::{Kind, Net, Operator, Part};

use super::Hurry;
use crate::timing::{RELAXED, Ticks, operands};

/// What an adder expects of those behind it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Outlook {
    /// They stay chains, so that its high bits have time.
    #[default]
    Chains,
    /// They become blocks, which want all bits at once.
    Blocks,
}

impl Outlook {
    pub const ALL: [Outlook; 2] = [Outlook::Chains, Outlook::Blocks];
}

impl Hurry<'_> {
    /// [`RELAXED`] for a net that no cell reads.
    pub(super) fn dues(&self, deadlines: &[Ticks], outlook: Outlook) -> Vec<Ticks> {
        let (family, mut dues) = (self.timer.family, vec![RELAXED; self.sketch.net_count()]);
        let need = |dues: &mut [Ticks], net: Net, by: Ticks| dues[net.index()] = dues[net.index()].min(by);
        self.sketch.output_nets().zip(deadlines).for_each(|(net, by)| need(&mut dues, net, by - family.setup));
        for part in self.sketch.parts().collect::<Vec<_>>().into_iter().rev() {
            match part {
                Part::Gate(net, _) if dues[net.index()] == RELAXED => {}
                Part::Gate(net, _) => {
                    let by = dues[net.index()] - family.hop();
                    self.timer.leaves(net).iter().for_each(|&leaf| need(&mut dues, leaf, by));
                }
                Part::Operator(operator) => {
                    let columns = self.column_dues(operator, &dues, outlook);
                    // A chain that inverts by itself reads the nets behind the inverters, and a block's tables do.
                    for row in operands(family, self.sketch, operator).iter().chain([&operator.x, &operator.y]) {
                        row.iter().zip(&columns).for_each(|(&net, &by)| need(&mut dues, net, by));
                    }
                    columns.first().into_iter().for_each(|&by| need(&mut dues, operator.carry_in(), by));
                }
            }
        }
        dues
    }

    /// Up to the last column that anything needs.
    fn column_dues(&self, operator: &Operator, dues: &[Ticks], outlook: Outlook) -> Vec<Ticks> {
        let (family, mut results) = (self.timer.family, vec![RELAXED; operator.results.len()]);
        operator.driven().for_each(|(place, net)| results[place] = dues[net.index()]);
        results.truncate(results.iter().rposition(|&due| due < RELAXED).map_or(0, |top| top + 1));
        let Some(&first) = results.iter().min() else { return results };
        if let Kind::Product(_) = operator.kind {
            return vec![first - family.route - family.multiplier.unwrap_or(0); operator.results.len()];
        }
        // Blocks take a table more for each doubling of the width, from about a short chain's time.
        let blocked = family.entry + family.exit + family.hop() * Ticks::from(results.len().ilog2().saturating_sub(2));
        let (is_blocks, mut carry) = (outlook == Outlook::Blocks && self.is_final(operator.gates.start), RELAXED);
        for due in results.iter_mut().rev() {
            let chained = (*due - family.table).min(carry - family.entry);
            carry = (carry - family.step).min(*due - family.exit);
            *due = if is_blocks { chained.max(first - blocked) } else { chained } - family.route;
        }
        results
    }
}
