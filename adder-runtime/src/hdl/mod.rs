//! Circuits as RustHDL blocks, and a testbench for them.
//!
//! There is a block type for each set of ports, so a port exists only when its option is on. The
//! macros' expression form gives these types, and [`Circuit::block`](crate::Circuit::block) gives them at run time.
//! Their `Default` serves a generic parent. A datapath, a pipeline or a block with signed ports has a
//! type of its own from the item form, or is a [`DynamicBlock`].
//!
//! ```
//! use adder_runtime::Options;
//! use adder_runtime::hdl::{AdderCin, Testbench};
//!
//! let circuit = Options::new().width(4).carry_in(true).cin_arrival(5).build()?;
//! let adder: AdderCin<4> = circuit.block()?;
//! let report = Testbench::new().run(adder)?;
//! assert!(report.passed() && report.vectors() == 512);
//! # Ok::<(), adder_runtime::Error>(())
//! ```

mod blocks;
mod cells;
mod constant;
mod define;
mod design;
mod dynamic;
mod engine;
pub(crate) mod instance;
mod order;
mod pin;
mod testbench;
mod verilog;
mod view;

pub use blocks::*;
pub use dynamic::DynamicBlock;
pub use instance::CircuitBlock;
pub use testbench::{Testbench, TestbenchReport};

/// What the macros' expansions name.
#[doc(hidden)]
pub mod private {
    pub use adder_constraints::Source;
    pub use adder_lang::full_width;

    pub use super::constant::Constant;
    pub use super::engine::{Engine, Ports, accept, connect, update, update_all};
    pub use super::instance::expanded;
    pub use super::order::{Order, length};
    pub use super::pin::{Field, Input, Pin};
    pub use crate::front::{Key, Value, time, times};
    pub use rust_hdl_core::prelude::{
        Bit, Bits, Block, Clock, In, Logic, Out, Probe, Signal, Signed, TimingInfo, Verilog,
    };
}
