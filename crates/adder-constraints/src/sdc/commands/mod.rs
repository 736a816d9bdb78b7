//! The commands of a timer. `table` lists them all, and the other files hold their handlers.

mod call;
mod clocks;
mod delays;
mod exceptions;
mod queries;
mod settings;
mod table;
