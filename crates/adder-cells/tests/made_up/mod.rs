//! A library for the tests, with resistive wires, and with no two pins of a cell alike.

use adder_cells::Library;

/// Name, area, inputs, and the function of each output.
const GATES: [(&str, f64, &str, &[&str]); 12] = [
    ("inv", 2.0, "A", &["!A"]),
    ("nand", 3.0, "AB", &["!(A B)"]),
    ("buf", 3.0, "A", &["A"]),
    ("nor", 3.0, "AB", &["!(A + B)"]),
    ("xor", 7.0, "AB", &["A ^ B"]),
    ("aoi", 4.0, "ABC", &["!(A B + C)"]),
    ("oai", 4.0, "ABC", &["!((A + B) C)"]),
    ("aoi22", 5.0, "ABCD", &["!(A B + C D)"]),
    ("mux", 8.0, "ABC", &["A C + B !C"]),
    ("half", 8.0, "AB", &["A ^ B", "A B"]),
    ("full", 12.0, "ABC", &["A B + A C + B C", "A ^ B ^ C"]),
    ("tie", 2.0, "", &["1", "0"]),
];

fn tables(delay: f64, size: f64) -> String {
    let table = |(name, slope): (&str, f64)| {
        let [a, b, c, d] = [0.0, slope / size, 0.2, 0.2 + slope / size].map(|ns| ns + delay);
        format!("{name} (grid) {{ values (\"{a}, {b}\", \"{c}, {d}\"); }}")
    };
    [("cell_rise", 0.4), ("cell_fall", 0.3), ("rise_transition", 0.6), ("fall_transition", 0.5)].map(table).concat()
}

fn input(name: char, share: f64, more: &str) -> String {
    let [rise, fall] = [0.002, 0.0018].map(|pf| pf * share);
    format!("pin ({name}) {{ direction : input; rise_capacitance : {rise}; fall_capacitance : {fall}; {more} }}")
}

/// An inverter, a NAND and a register, which may invert; and each other gate whose bit is set in `mask`.
pub fn library(mask: u64, register_inverts: bool) -> Library {
    let mut text = String::from(
        r#"library (made_up) {
          default_wire_load : wires;
          wire_load (wires) { capacitance : 0.001; resistance : 0.5; slope : 1; fanout_length (1, 1); }
          lu_table_template (grid) {
            variable_1 : input_net_transition; index_1 ("0, 1");
            variable_2 : total_output_net_capacitance; index_2 ("0, 0.1");
          }"#,
    );
    let gates = GATES.iter().enumerate().filter(|(number, _)| (mask | 3) >> number & 1 == 1);
    for ((_, (name, area, pins, functions)), size) in gates.flat_map(|gate| [(gate, 1.0), (gate, 2.0)]) {
        text += &format!("cell ({name}_{size}) {{ area : {};", area + size - 1.0);
        text.extend(pins.chars().zip([1.0, 1.1, 1.2, 1.3]).map(|(pin, share)| input(pin, share * size, "")));
        for (output, function) in ["Y", "Z"].iter().zip(*functions) {
            text += &format!("pin ({output}) {{ direction : output; function : \"{function}\";");
            let delay = 0.01 * pins.len() as f64 * (functions.len() as f64).powi(3);
            text.extend(
                pins.chars().map(|pin| format!("timing () {{ related_pin : {pin}; {} }}", tables(delay, size))),
            );
            text += "}";
        }
        text += "}";
    }
    let setup = "timing () { related_pin : C; timing_type : setup_rising;
        rise_constraint (scalar) { values (\"0.03\"); } fall_constraint (scalar) { values (\"0.05\"); } }";
    text += &format!(
        "cell (flop) {{ area : 14; ff (IQ, IQN) {{ clocked_on : C; next_state : D; }} {} {}
           pin (Q) {{ direction : output; function : {};
             timing () {{ related_pin : C; timing_type : rising_edge; {} }} }} }} }}",
        input('C', 1.0, "clock : true;"),
        input('D', 1.0, setup),
        if register_inverts { "IQN" } else { "IQ" },
        tables(0.08, 1.0)
    );
    Library::parse(&text).unwrap()
}

pub fn whole() -> Library {
    library(u64::MAX, false)
}
