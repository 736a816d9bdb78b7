//! How often the search takes each choice. A lone number `n` means once in `n`.
//!
//! Choices that add cells or leave the present structure are the rare ones. All were tuned together,
//! for the best adders and multipliers in a given time, and a change to any gives other cells.

use adder_base::Random;

/// One of `choices`, each as likely as its weight.
#[inline(always)]
pub(super) fn pick<T: Copy, const N: usize>(random: &mut Random, choices: [(T, usize); N]) -> T {
    let mut draw = random.below(choices.iter().map(|choice| choice.1).sum());
    for (choice, weight) in choices {
        if draw < weight {
            return choice;
        }
        draw -= weight;
    }
    unreachable!("the draw is below the sum of the weights")
}

/// Neither choice is favoured.
pub(super) const EVEN: usize = 2;

/// A gate is rebuilt as an inverter behind its inverse.
pub(super) const REBUILD_INVERTED: usize = 7;
/// A reader of a flipped net stays behind the inverter.
pub(super) const KEEP_INVERTER: usize = 8;
/// A reader of a flipped net flips too, though no inverter behind it goes away.
pub(super) const FLIP_READER: usize = 7;

/// A net is built from a split, though an inverter on its inverse would do.
pub(super) const BUILD_BESIDE_INVERSE: usize = 3;
/// A new cell's size is drawn from around the fitting one.
pub(super) const OTHER_SIZE: usize = 7;
/// A signal that comes up twice in a cut gets two pins.
pub(super) const REPEAT_LEAF: usize = 3;
/// Whether an AND that nothing drives becomes a cell of its own: small cells are fast, and compound ones small.
pub(super) const KEEP_NEW_AND_FOR_SPEED: [(bool, usize); 2] = [(true, 2), (false, 1)];
pub(super) const KEEP_NEW_AND_FOR_AREA: [(bool, usize); 2] = [(true, 1), (false, 5)];
/// An AND that is driven is computed again inside its reader.
pub(super) const OPEN_DRIVEN_AND: usize = 4;
/// Any other operand is computed inside its reader.
pub(super) const OPEN_OTHER: usize = 10;
/// The same at a cut's last level, for an operand that nothing drives.
pub(super) const OPEN_LAST_LEVEL: usize = 4;
/// A selection is built from ANDs, and not as one multiplexer.
pub(super) const SELECT_IN_PARTS: usize = 7;

/// A propagate by OR is taken against what is driven: of one column, where it is one gate, and of a span.
pub(super) const OR_OF_COLUMN: usize = 3;
pub(super) const OR_OF_SPAN: usize = 40;
/// A Ling carry is taken against what is driven.
pub(super) const LING: usize = 13;
/// A generate is completed from a Ling carry that nothing drives yet.
pub(super) const THROUGH_NEW_LING: usize = 24;
/// A sum that could select on a Ling carry does not.
pub(super) const SUM_WITHOUT_LING: usize = 3;
/// A sum is built by carry select.
pub(super) const CARRY_SELECT: usize = 6;
/// A span is split so that one side is new.
pub(super) const NEW_SIDE: usize = 6;
/// The last input of a full adder is drawn anew.
pub(super) const TURN_FULL_ADDER: usize = 6;
/// An adder cell takes its bits in the polarity that needs more inverters.
pub(super) const OTHER_PAIR_POLARITY: usize = 4;
/// A signal that an earlier stage has is computed again, and not taken through a register.
pub(super) const BUILD_BESIDE_REGISTER: usize = 8;
/// An AND of the glue moves a bracket, or goes into an OR, though that takes a signal that nothing drives.
pub(super) const REGROUP: usize = 2;
pub(super) const DISTRIBUTE: usize = 3;
