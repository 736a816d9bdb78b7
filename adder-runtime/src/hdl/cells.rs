//! Verilog models of a block's library cells.

use adder_ir::CellType;

/// Defined by a user who reads the library's own Verilog models.
const OWN_MODELS: &str = "TIMING_ADDER_NO_CELL_MODELS";

pub(super) fn models(cells: &[CellType]) -> String {
    format!("`ifndef {OWN_MODELS}\n{}`endif\n", cells.iter().map(model).collect::<String>())
}

/// A simulator runs its body, and synthesis takes it for the library's cell. RustHDL writes it once
/// for each instance of the block, hence the guard.
fn model(cell: &CellType) -> String {
    let (name, pins) = (&cell.name, cell.pins().collect::<Vec<_>>().join(", "));
    let mut body: String = cell.inputs.iter().map(|pin| format!("  input {pin};\n")).collect();
    for (pin, rows) in &cell.outputs {
        let product = |row: usize| {
            let literal = |(place, input)| format!("{}{input}", if row >> place & 1 == 1 { "" } else { "~" });
            joined(cell.inputs.iter().enumerate().map(literal), " & ", "1'b1")
        };
        let sum = joined((0..rows.len()).filter(|&row| rows[row]).map(product), " | ", "1'b0");
        body += &match cell.clock.map(|clock| &cell.inputs[clock]) {
            // It starts at 0, as in a simulation.
            Some(clock) => {
                format!("  output {pin};\n  reg {pin} = 1'b0;\n  always @(posedge {clock}) {pin} <= {sum};\n")
            }
            None => format!("  output {pin};\n  assign {pin} = {sum};\n"),
        };
    }
    let guard = format!("TIMING_ADDER_CELL_{name}");
    format!("`ifndef {guard}\n`define {guard}\n(* blackbox *)\nmodule {name} ({pins});\n{body}endmodule\n`endif\n")
}

fn joined(terms: impl Iterator<Item = String>, operator: &str, if_none: &str) -> String {
    terms.reduce(|all, term| all + operator + &term).unwrap_or_else(|| if_none.to_string())
}
