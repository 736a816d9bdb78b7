//! A made-up library for the tests, and the reader on it.

use std::io::Write;

use adder_runtime::cells::{Library, Target};
use adder_runtime::{Effort, ErrorKind, Options};
use proptest::prelude::*;

use crate::support::seeded;

/// Name, function, inputs, area and drive. The names say nothing, since none may matter.
pub const CELLS: [(&str, &str, &str, f64, f64); 12] = [
    ("ant", "!A", "A", 2.0, 1.0),
    ("bee", "(A B)'", "AB", 3.0, 1.0),
    ("cat", "A'", "A", 3.0, 2.0),
    ("doe", "!A", "A", 5.0, 4.0),
    ("eel", "!(A+B)", "AB", 3.0, 0.75),
    ("fox", "!(A & B)", "AB", 5.0, 2.0),
    ("gnu", "!(A*B | C)", "ABC", 4.0, 0.75),
    ("hen", "!(A & (B | C))", "ABC", 4.0, 0.75),
    ("ibis", "A ^ B", "AB", 7.0, 0.5),
    ("jay", "!(A ^ B)", "AB", 7.0, 0.5),
    ("koi", "A", "A", 4.0, 2.0),
    ("lynx", "(A & C) | (B & !C)", "ABC", 8.0, 1.0),
];

/// An arc takes 1/64 ns for each input, a quarter of the input's slew, and 4 ns/pF over the drive.
/// With `small_units` it is the same library in ps and fF, with its tables the other way round.
pub fn text(cells: &[(&str, &str, &str, f64, f64)], small_units: bool) -> String {
    let (unit, time, load) = if small_units { (1000.0, "1ps", "ff") } else { (1.0, "1ns", "pf") };
    let (slews, loads) = ([0.0, 0.25, 0.5], [0.0, 0.125]);
    let list = |values: &mut dyn Iterator<Item = f64>| {
        format!("\"{}\"", values.map(|value| (value * unit).to_string()).collect::<Vec<_>>().join(", "))
    };
    let mut axes = [("input_net_transition", &slews[..]), ("total_output_net_capacitance", &loads[..])];
    axes.rotate_left(small_units.into());
    let mut text = format!(
        "/* made up */\nlibrary (zoo) {{\n  time_unit : \"{time}\";\n  capacitive_load_unit (1, {load});\n  lu_table_template (grid) {{\n"
    );
    for (number, (variable, points)) in (1..).zip(axes) {
        text += &format!(
            "    variable_{number} : {variable};\n    index_{number} ({});\n",
            list(&mut points.iter().copied())
        );
    }
    text += "  }\n";
    for &(name, function, inputs, area, drive) in cells {
        text += &format!("  cell ({name}) {{\n    area : {area};\n");
        for pin in inputs.chars() {
            text +=
                &format!("    pin ({pin}) {{ direction : input; capacitance : {}; }}\n", drive.max(1.0) / 512.0 * unit);
        }
        text += &format!(
            "    pin (Y) {{\n      direction : output;\n      function : \"{function}\";\n      timing () {{\n"
        );
        text +=
            &format!("        related_pin : \"{}\";\n", inputs.chars().map(String::from).collect::<Vec<_>>().join(" "));
        let value = |slew: f64, load: f64| inputs.len() as f64 / 64.0 + slew / 4.0 + 4.0 * load / drive;
        let row = |&x: &f64| list(&mut axes[1].1.iter().map(|&y| if small_units { value(y, x) } else { value(x, y) }));
        for table in ["cell_rise", "cell_fall", "rise_transition", "fall_transition"] {
            text += &format!(
                "        {table} (grid) {{ values ({}); }}\n",
                axes[0].1.iter().map(row).collect::<Vec<_>>().join(", \\\n")
            );
        }
        text += "      }\n    }\n  }\n";
    }
    text + "}\n"
}

pub fn zoo() -> Library {
    Library::parse(&text(&CELLS, false)).unwrap()
}

fn tiny() -> Options {
    Options::new().width(1).effort(Effort::Low)
}

#[test]
fn the_timer_adds_up_as_by_hand() {
    // With a NAND and one inverter, the carry of one bit can be nothing else than those two.
    let library = Library::parse(&text(&CELLS[..2], false)).unwrap();
    let target = Target::new(&library).driver("ant").load(1.0 / 128.0);
    let carry = tiny().op(adder_runtime::Op::Carry).arrivals([0.5]).map(&target).unwrap();
    let input = 1.0 / 64.0 + 4.0 / 512.0;
    let nand = 2.0 / 64.0 + input / 4.0 + 4.0 / 512.0;
    let inverter = 1.0 / 64.0 + nand / 4.0 + 4.0 / 128.0;
    assert_eq!((carry.cells(), carry.area()), (2, 5.0));
    assert!((carry.delay() - (0.5 + 4.0 / 512.0 + nand + inverter)).abs() < 1e-4, "{}", carry.delay());
}

#[test]
fn units_table_order_and_packing_change_nothing() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut packed = flate2::write::GzEncoder::new(file.as_file(), flate2::Compression::fast());
    packed.write_all(text(&CELLS[..2], true).replace('\n', "\r\n").as_bytes()).unwrap();
    packed.finish().unwrap();
    let figures = |library: Library| {
        let target = Target::new(&library).load(0.01);
        tiny().op(adder_runtime::Op::Carry).map(&target).map(|carry| (carry.delay(), carry.area())).unwrap()
    };
    assert_eq!(
        figures(Library::read(file.path()).unwrap()),
        figures(Library::parse(&text(&CELLS[..2], false)).unwrap())
    );

    file.as_file().set_len(100).unwrap();
    assert_eq!(Library::read(file.path()).unwrap_err().kind(), ErrorKind::File);
}

#[test]
fn a_library_may_come_in_parts_and_give_ranges_of_capacitance() {
    let delay = |library: Library| tiny().op(adder_runtime::Op::Carry).map(&Target::new(&library)).unwrap().delay();
    let part = |cells| Library::parse(&text(cells, false)).unwrap();
    assert_eq!(delay(part(&CELLS[..1]).merge(part(&CELLS[1..2]))), delay(part(&CELLS[..2])));
    let ranges = "rise_capacitance_range (0, 0.001953125); fall_capacitance_range (0, 0.001953125);";
    let ranged = text(&CELLS[..2], false).replace("capacitance : 0.001953125;", ranges);
    assert!(ranged.contains(ranges));
    assert_eq!(delay(Library::parse(&ranged).unwrap()), delay(part(&CELLS[..2])));
}

#[test]
fn a_faulty_library_gets_its_line() {
    let whole = text(&CELLS, false);
    let message = |text: &str| {
        Library::parse(text).and_then(|own| tiny().map(&Target::new(&own).driver("ant"))).unwrap_err().to_string()
    };
    let head: Vec<&str> = whole.lines().take(14).collect();
    assert_eq!(
        message(&head.join("\n")),
        "line 14: expected an attribute, a group or \"}\", but found the end of the file; is it cut off?"
    );
    assert!(
        message(&whole.replace("area : 2", "area : two"))
            .ends_with("line 12: area has \"two\" where a number is needed")
    );
    assert!(message(&whole.replace("1ns", "1 day")).starts_with("line 3: time_unit"));
    assert!(
        message(&whole.replace("(\"0, 0.125\")", "(\"0, 0.125, 1\")")).contains("has 6 values, but its indices need 9")
    );
    assert!(message(&whole.replace("cell_rise (grid)", "cell_rise (other)")).contains("not defined"));
    assert!(message("module m; endmodule").contains("no Liberty file"));
    assert!(message(&format!("library (x) {{ {}", "g () { ".repeat(100_000))).contains("nest more than"));
}

#[test]
fn an_unusable_library_gets_the_missing_function() {
    let message = |text: &str| tiny().map(&Target::new(&Library::parse(text).unwrap())).unwrap_err().to_string();
    assert!(message(&text(&CELLS[1..2], false)).contains("no usable inverter"));
    assert!(message(&text(&CELLS[..1], false)).contains("NAND, NOR, AND or OR"));
    assert!(
        message(&text(&CELLS[..2], false).replace("area : 2;", "area : 2; dont_use : true;"))
            .contains("no usable inverter")
    );
}

fn carry(text: &str) -> adder_runtime::cells::Mapped {
    let library = Library::parse(text).unwrap();
    tiny().op(adder_runtime::Op::Carry).map(&Target::new(&library).driver("ant").load(1.0 / 128.0)).unwrap()
}

#[test]
fn a_library_is_read_as_a_timer_reads_it() {
    let (plain, folder) = (text(&CELLS[..2], false), tempfile::tempdir().unwrap());
    let (delay, nand) = (carry(&plain).delay(), &plain[plain.find("  cell (bee)").unwrap()..plain.len() - 2]);
    let included = folder.path().join("nand.inc");
    std::fs::write(&included, nand).unwrap();
    let corner = "nom_voltage : 2; operating_conditions (low) { voltage : 1.5; } default_operating_conditions : low;
        k_volt_cell_rise : -2; k_volt_cell_fall : -2; time_unit";
    for (old, new, expected) in [
        (nand, format!("include_file ({});", included.display()), delay),
        (nand, nand.replace("0.001953125", "1") + nand, delay),
        (nand, nand.replace("bee", "wasp").replace("(grid)", "(other)") + nand, delay),
        (
            "    pin (Y)",
            "pin (VDD, VSS) { direction : inout; } pin (VPWR) { direction : input; } pin (Y)".into(),
            delay,
        ),
        ("time_unit", corner.into(), 2.0 * delay),
        // Each of two cells takes 4 ns/pF longer, and the second a quarter of that again for its slew.
        ("direction : output;", "direction : output; capacitance : 0.01;".into(), delay + 0.09),
    ] {
        assert!((carry(&plain.replace(old, &new)).delay() - expected).abs() < 3e-4, "{new}");
    }
    let with_variables =
        plain.replace("time_unit", "UNIT = 1 / 512; time_unit").replace("0.001953125", "(3 - 2) * UNIT");
    assert_eq!(carry(&with_variables).delay(), delay);
    std::fs::write(&included, format!("\ninclude_file ({});", included.display())).unwrap();
    let endless = Library::parse(&plain.replace(nand, &format!("include_file ({});", included.display())));
    assert!(endless.unwrap_err().to_string().contains("nand.inc, line 2: include_file nests too deep"));
}

#[test]
fn flaws_and_a_second_corner_get_a_warning() {
    let (whole, warnings) = (text(&CELLS, false), |library: &Library| {
        tiny().map(&Target::new(library)).unwrap().warnings().collect::<Vec<_>>().join("\n")
    });
    let flawed = whole.replace("area : 8;", "area : eight;");
    assert!(warnings(&Library::parse(&flawed).unwrap()).starts_with("flaws leave out 1 cell, such as \"lynx\": line"));
    assert_eq!(warnings(&Library::parse(&flawed.replace("eight;", "eight; dont_use : true;")).unwrap()), "");
    let slow = Library::parse(&whole.replace("(zoo)", "(slow)")).unwrap();
    assert!(warnings(&zoo().merge(slow)).ends_with("as another corner would; those of \"zoo\" are used"));
}

#[test]
fn the_default_driver_is_a_plain_buffer_and_delay_cells_are_left_out() {
    let buffers = [("clkbuf", "A", "A", 4.0, 2.0), ("dlygate", "A", "A", 0.1, 2.0), ("plain", "A", "A", 4.0, 4.0)];
    let library = Library::parse(&text(&[&CELLS[..3], &buffers[..]].concat(), false)).unwrap();
    let target = Target::new(&library).dont_use("cat  zoo/clk*");
    let copy = Options::new().datapath("a: u1 => y = a").max_delay(9).map(&target).unwrap();
    assert_eq!((tiny().map(&Target::new(&library)).unwrap().driver(), copy.area()), ("plain", 4.0));
}

#[test]
fn a_small_file_cannot_take_much_memory() {
    let empty_groups = format!("library (x) {{ {} }}", "g(){}".repeat(8 << 20));
    assert!(Library::parse(&empty_groups).unwrap_err().to_string().contains("more than 524288 statements"));
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut packed = flate2::write::GzEncoder::new(file.as_file(), flate2::Compression::fast());
    packed.write_all(empty_groups.as_bytes()).and_then(|()| packed.try_finish()).unwrap();
    assert!(Library::read(file.path()).unwrap_err().to_string().contains("unpacks to more than"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn no_damage_makes_the_reader_or_the_mapper_panic(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, "[-\"(){}:;,\\\\/*0-9e. \né]{0,3}"), 1..3),
    ) {
        let mut damaged = text(&CELLS[..2], false);
        for (at, cut, put) in edits {
            let start = damaged.floor_char_boundary(at.index(damaged.len()));
            damaged.replace_range(start..damaged.floor_char_boundary(start + cut), &put);
        }
        match Library::parse(&damaged) {
            Ok(library) => prop_assert!(tiny().map(&Target::new(&library)).map_or_else(|error| error.kind() != ErrorKind::Check, |adder| adder.verify().is_proved())),
            Err(error) => prop_assert!(error.to_string().starts_with("line ")),
        }
    }
}
