use timing_adder::*;

fn main() {
    let _ = timing_adder!(width = 4, netlist = "cells.v", max_fanout = 2);
    let _ = timing_adder!(width = 4, netlist = 4);
    let _ = timing_adder!(width = 4, netlsit = "cells.v");
}
