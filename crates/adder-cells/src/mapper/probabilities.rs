//! How often the search takes each choice.

use adder_base::{Random, tuning};

tuning! {
    /// A lone number `n` means once in `n`, and a list has the weight of each choice.
    ///
    /// Choices that add cells or leave the present structure are the rare ones. All were tuned together,
    /// for the best adders and multipliers in a given time, and a change to any gives other cells.
    pub static CHANCE: MoveProbabilities {
        /// These moves go before the usual ones, for the gates that they apply to.
        swap_bits: usize = 7,
        reform: usize = 20,
        pair: usize = 30,
        retime: usize = 8,
        resize_input: usize = 6,
        /// An input with so many sinks is worth a buffer at each try, and one with fewer less often.
        crowded_input: usize = 8,
        /// A resize goes one size up or down, or two.
        size_steps: [usize; 2] = [3, 2],
        /// Some sinks of a net get a duplicate of its driver, a buffer, or two inverters.
        reliefs: [usize; 3] = [1, 2, 2],
        /// In a placed network: any net of a signal is taken, and not the nearest; and the sinks that get a new driver are
        /// those that lie together.
        any_net: usize = 2,
        share_by_place: usize = 2,
        /// A gate is rebuilt as an inverter behind its inverse.
        rebuild_inverted: usize = 7,
        /// A reader of a flipped net stays behind the inverter.
        keep_inverter: usize = 8,
        /// A reader of a flipped net flips too, though no inverter behind it goes away.
        flip_reader: usize = 7,
        /// A net is built from a split, though an inverter on its inverse would do.
        build_beside_inverse: usize = 3,
        /// A signal that an earlier stage has is computed again, and not taken through a register.
        build_beside_register: usize = 8,
        /// A new cell's size is drawn from so many: one weaker than the fitting one, that one, and two stronger.
        other_size: usize = 7,
        near_sizes: usize = 4,
        /// The mean of a random discount on each match, in smallest inverters, so that dearer matches get tried too.
        discount: f64 = 0.2,
        /// A signal that comes up twice in a cut gets two pins.
        repeat_leaf: usize = 3,
        /// An AND that nothing drives becomes a cell of its own, or not: small cells are fast, and compound ones small.
        new_and_for_speed: [usize; 2] = [2, 1],
        new_and_for_area: [usize; 2] = [1, 5],
        /// An AND that is driven is computed again inside its reader; and any other operand is.
        open_driven_and: usize = 4,
        open_other: usize = 10,
        /// The same at a cut's last level, for an operand that nothing drives.
        open_last_level: usize = 4,
        /// A selection is built from ANDs, and not as one multiplexer.
        select_in_parts: usize = 7,
        /// An XOR is built from simpler gates though the library has a cell for it, or not.
        xor_in_parts: [usize; 2] = [2, 3],
        /// The forms of such an XOR, and of a full adder's carry, in the order that splits.rs has them.
        xors: [usize; 3] = [2, 2, 1],
        carries: [usize; 7] = [2, 1, 1, 1, 1, 1, 1],
        /// A propagate by OR is taken against what is driven: of one column, where it is one gate, and of a span.
        or_of_column: usize = 3,
        or_of_span: usize = 40,
        /// A Ling carry is taken against what is driven.
        ling: usize = 13,
        /// A generate is completed from a Ling carry that nothing drives yet.
        through_new_ling: usize = 24,
        /// A sum that could select on a Ling carry does not.
        sum_without_ling: usize = 3,
        /// A sum is built by carry select.
        carry_select: usize = 6,
        /// A span is split so that one side is new; and the draws for such a side that is one node from driven spans.
        new_side: usize = 6,
        new_side_draws: usize = 6,
        /// The last input of a full adder is drawn anew.
        turn_full_adder: usize = 6,
        /// Of so many bits that are drawn, the one nearest in time is swapped with: others rarely gain.
        swap_draws: usize = 3,
        /// An adder cell takes its bits in the polarity that needs more inverters.
        other_pair_polarity: usize = 4,
        /// An AND of the glue moves a bracket, or goes into an OR, though that takes a signal that nothing drives.
        regroup: usize = 2,
        distribute: usize = 3,
    }
}

/// Neither choice is favoured.
pub(super) const EVEN: usize = 2;

/// The index of one of `weights`, each as likely as it is large.
#[inline(always)]
pub(super) fn pick<const N: usize>(random: &mut Random, weights: [usize; N]) -> usize {
    let (draw, mut sum) = (random.below(weights.iter().sum()), 0);
    weights
        .iter()
        .take_while(|&weight| {
            sum += weight;
            sum <= draw
        })
        .count()
}
