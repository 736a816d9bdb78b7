use std::path::Path;

use adder_base::{Fault, text};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::sheet::Sheet;
use super::*;

/// Times in hundredths of their unit, so that fractions show.
fn read_as(text: &str, names: [&str; 2], width: Option<usize>) -> Result<Vec<Vec<i128>>, Fault> {
    let wanted = [0, 1].map(|index| Wanted {
        name: names[index].into(),
        port: ["a", "b"][index].into(),
        width,
        role: Role::Operand,
        is_named: false,
    });
    let hundredths = |time: f64| Ok(decimal(time * 100.0).ceil());
    let lists = read::parse(text, Path::new("test"), Sheet::new(&wanted, Scale::Nanoseconds(1.0), &hundredths))?.0;
    Ok(lists.into_iter().map(|times| times.into_iter().map(|time| time as i128).collect()).collect())
}

#[track_caller]
fn reads(text: &str, a: &[i128], b: &[i128]) {
    assert_eq!(read_as(text, ["a", "b"], None).unwrap(), [a, b], "{text}");
}

#[track_caller]
fn refuses(text: &str, line: usize, words: &str) {
    let fault = read_as(text, ["a", "b"], None).unwrap_err();
    assert!(fault.message.contains(words) && fault.line.unwrap_or(0) == line, "{text:?} gave {fault:?}");
}

#[track_caller]
fn constrains(text: &str, a: [i128; 3]) {
    let text = format!("set_input_delay 0 {{a b}}\n{text}");
    assert_eq!(read_as(&text, ["a", "b"], Some(3)).unwrap()[0], a, "{text}");
}

#[test]
fn lists() {
    for text in [
        "0 1.5 2",
        "0,1.5,2,\n",
        "[0, 1.5, 2]",
        "# c\n0\n\n1.5 # late\n2",
        "0;1,5;2",
        "arrival\n0\n1.5\n2",
        "Slow corner\n0\t1.5\t2",
        "0, 1500ps, 2 ns",
    ] {
        reads(text, &[0, 150, 200], &[0, 150, 200]);
    }
    refuses("0, 1,, 2", 1, "bit 2 has no time");
    refuses("0\n1\nx\n", 3, "bit 2 has \"x\"");
    refuses("0 O 1\n2 3 4 5", 1, "neither times nor");
    refuses("0,5\n1,25\n", 1, "may be one time");
    refuses("1 4\n0 3\n2 2", 1, "table by bit");
    refuses("", 0, "no times");
}

#[test]
fn tables() {
    for text in [
        "bit,arrival\n1,0.5\n0,2",
        "```csv\nbit,arrival,note\n,,checked twice\n0,2\n#1,9\n1,0.5\n```",
        "Arrival times\n\nBit #;Arrival time (ns);Note\n0;2;first\n;;\n1;0,5;",
        "sep=;\nARRIVAL;BIT\n2;0\n0,5;1",
        "bit\ttime [ps]\n0\t2000\n1\t500\n",
        "\"bit\",\"arrival\"\n\"0\",\"2\"\n\"1\",\"0,5\"",
        "bit   arrival\n 0    2\n 1    0.5",
        "| bit | arrival |\n|---|---|\n| 0 | 2 |\n| 1 | 0.5 |",
    ] {
        reads(text, &[200, 50], &[200, 50]);
    }
    for text in [
        "bit,B,A\n0,3,1\n1,4,2",
        "a,b\n1,3\n2,4",
        "pin,arrival\nb[1],4\nA[0],1\nclk,9\na(1)/D,2\nb\\[0\\],3",
        "a[0] 1\na[1] 2\nb[0] 3\nb[1] 4",
    ] {
        reads(text, &[100, 200], &[300, 400]);
    }
    reads("bit,arrival_a,arrival_b\n0,1,2\n1,3,", &[100, 300], &[200]);
    assert_eq!(read_as("bit,y_in,x_in\n0,1,2", ["x_in", "y_in"], None).unwrap(), [[200], [100]]);
}

#[test]
fn tables_that_are_wrong_or_in_doubt() {
    refuses("bit,arrival\n0,1\n2,1", 3, "bit 1 has no time");
    refuses("bit,arrival\n0,1\n1,1\n0,1", 4, "bit 0 of a is given twice, first on line 2");
    refuses("bit,arrival\n0,\n1,1", 2, "bit 0 has no time");
    refuses("bit,arrival\n0,#N/A", 2, "no time");
    refuses("bit,arrival\n0,1\n#DIV/0!,1", 3, "no bit number");
    refuses("bit,arrival\n0,1\n####,1", 3, "no bit number");
    refuses("1\n#N/A\n2", 2, "bit 1 has");
    refuses("bit,arrival\n0,0,5", 2, "decimal comma");
    refuses("bit;arrival\n0;1,250\n1;900", 2, "thousands");
    refuses("bit;arrival\n0;1.250\n1;0,5", 3, "both decimal");
    refuses("bit,arrival,arrival\n0,1,2", 1, "both give times");
    refuses("bit,rise,fall\n0,1,2", 1, "known header");
    refuses("bit,a\n0,1", 0, "no times for b");
    refuses("pin,arrival\nx[0],1\ny[0],1", 0, "it has \"x\", \"y\"");
    refuses("bit,arrival\n99999999,1", 2, "past the widest");
    assert!(read_as("0 1 2", ["a", "b"], Some(2)).unwrap_err().message.contains("bit 2 of a is past its width"));
}

#[test]
fn constraints() {
    constrains("set p 2.0; set d [expr {$p * (0.1 + 0.15)}]\nset_input_delay -clock c $d [get_ports {a[*]}]", [50; 3]);
    constrains("set_input_delay [expr 5/2] a\\[0\\]\nset_input_delay [expr 5/2.0] a[1]", [200, 250, 0]);
    constrains("set third [expr 1.0/3]\nset_input_delay [expr 3 * ${third} / max(1, 2)] \\\n {a[2:1]}", [0, 50, 50]);
    constrains("set_input_delay 2 a\nset_input_delay 1 {a[1]}\nset_input_delay -min 9 a", [200, 100, 200]);
    constrains("set_input_delay 2 a\nset_input_delay -rise 1 a\nset_input_delay -fall 1.5 {a[0]}", [150, 200, 200]);
    constrains(
        "set_input_delay -clock x 2 a\nset_input_delay -clock y -add_delay 1 {a[0]}\nset_input_delay -clock y 1 {a[1]}",
        [200, 100, 200],
    );
    constrains("set_units -time ps\nset_input_delay 250 [all_inputs]\nset_input_delay 9 ab", [25; 3]);
    constrains("set x [exec rm -r /]\n# set_input_delay 7 a\nset_load [expr $nothing] [all_outputs]", [0; 3]);
}

#[test]
fn constraints_that_cannot_be_followed() {
    refuses("set_input_delay 1 {a[*] b[*]}", 1, "give the `width`");
    refuses("\nset_input_delay $d {a[0]}", 2, "\"d\" is not set");
    refuses("set d [exec date]\nset_input_delay $d {a[0]}", 2, "nothing is executed");
    refuses("set_input_delay -clock c -clock_fall 1 {a[0]}\nset_input_delay 1 {b[0]}", 1, "does not make");
    refuses("set_input_delay 1 {a[0] a[2] b[0]}", 1, "bit 1 has no time");
    refuses("set_input_delay [expr 1/0] {a[0]}", 1, "divides by zero");
    refuses("set_input_delay 1 {a[0]\n\n", 1, "never closed");
    refuses("set_input_delay -1 {a[0] b[0]}", 1, "times start at 0");
}

#[test]
fn units_are_never_guessed() {
    refuses("100 200 300 400 ps", 1, "only some times have a unit");
    refuses("Final adder (times in ps)\nbit,arrival\n0,100", 3, "line 1 names a smaller one");
    refuses("# picoseconds\n100 200", 2, "line 1 names");
    refuses("bit,arrival,unit\n0,100,ps", 2, "line 2 names");
    reads("# the clock is 900 ps\n0.5", &[50], &[50]);
    reads("In ps\nbit,delay,Max arrival [psec]\n0,1,500", &[50], &[50]);
}

#[test]
fn nothing_shifts_the_bits_of_a_list() {
    for text in ["1\n-\n3", "1\n#VALUE\n3"] {
        refuses(text, 2, "bit 1 has");
    }
    refuses("unknown\n1\n2", 1, "neither times nor");
    for text in ["7 1\n6 2\n5 3", "0\t0.1\n1\t0.2\n1\t0.3", "0,1,2,3\n0.1,0.2,0.5,0.3"] {
        refuses(text, 1, "table by bit");
    }
    refuses("[0; 8]", 1, "written out");
    refuses("[0, 1, 2, 3]\n[4, 5, 6, 7]", 2, "one list");
}

#[test]
fn columns_and_pins_are_never_guessed() {
    refuses("bit,time,earliest arrival\n0,1,5", 1, "may be in");
    refuses("pin,arrival\na[0],1\na1,1", 3, "spell its pins alike");
    refuses("pin,arrival\na[3:0],1", 0, "it has \"a[3:0]\"");
    reads("bit,arrival,arrival_b\n0,1,2", &[100], &[200]);
}

#[test]
fn no_constraint_is_lost_behind_a_default() {
    constrains("set_input_delay 1 {a?1?}\nsta::set_input_delay 2 {*2]}\nset_input_delay 9 {A[0]}", [0, 100, 200]);
    constrains("set_input_delay 1 [remove_from_collection [all_inputs] [get_ports clk]]", [100; 3]);
    constrains(
        "set_input_delay 1 [remove_from_collection [all_inputs] a]\nset_input_delay -clock_fall $later reset",
        [0; 3],
    );
    refuses("set_input_delay 1 {a[0], a[1]}", 1, "is no bit");
    let by_other_names = read_as("set_input_delay 0 [all_inputs]\nset_input_delay 1 {x* y[3]}", ["a", "b"], Some(2));
    assert!(by_other_names.unwrap_err().message.contains("name the operands"));
    reads("set d 1\nforeach d {2} {}\nset_input_delay $d {A[0] B[0]}", &[200], &[200]);
}

#[test]
fn endpoint_reports() {
    let table = |kind: &str, time: &str| {
        let rows =
            format!("b[0] (output) 9.00 {time} 1.00 (MET)\nz (output) 9 8 1 (MET)\na[0]/D (dff) 9.00 0.25 8.75 (MET)");
        format!("{kind} group clk\n\n   Required Actual\nEndpoint Delay Delay Slack\n-----\n{rows}\n\n")
    };
    reads(&(table("min_delay/hold", "0.10") + &table("max_delay/setup", "1.57")), &[25], &[157]);
    reads(&(table("max_delay/setup", "1.57") + &table("max_delay/setup", "1.2")), &[25], &[157]);
    for register in ["a[0]$_DFF_PN0_/D", "\\a[0]$_SDFFE_PP0P_/D", "a_reg[0]/D", "a_reg_0_/next_state"] {
        let resets = table("max_delay/setup", "1").replace("a[0]/D (dff) 9.00 0.25", "a[0]/RESET_B (dff) 9.00 5");
        reads(&(resets.clone() + &table("max_delay/setup", "1").replace("a[0]/D", register)), &[25], &[100]);
        refuses(&resets, 0, "\"a[0]/RESET_B\" is no data pin");
    }
    refuses(&table("max_delay/setup", ""), 6, "actual delay");
    refuses(&table("min_delay/hold", "0.10"), 0, "only hold times");
    refuses(&table("max_delay/setup", "1").replace("a[0]", "a[1]"), 8, "-group_count");
    refuses("Startpoint: a[0]\nEndpoint: y", 0, "-format end");
}

#[test]
fn other_kinds_of_report() {
    let table = " -delay max\nEndpoint  Path Delay  Path Required  Slack\n---\na[0] (out) 0.9 r 2 1.1\nb_reg[0]/D (FD1)\n 0.7 f 2 1.3\n1\n";
    reads(table, &[90], &[70]);
    refuses(&table.replace("max", "min"), 0, "only hold times");
    let path = |pin: &str, kind: &str, time: &str| {
        format!(
            "Startpoint: x\nPath Type: {kind}\n 0 0 ^ x (in)\n 1 {time} v {pin} (dff)\n {time} data arrival time\n -{time} data arrival time\n"
        )
    };
    reads(&[path("a[0]/D", "max", "1"), path("b[0]", "max", "2"), path("b[0]", "min", "3")].concat(), &[100], &[200]);
    let check = |pin: &str, kind: &str| {
        format!(r#"{{"path_type": "{kind}", "endpoint": "{pin}", "data_arrival_time": 1.25e-09}}"#)
    };
    let json =
        |kind: &str| format!(r#"{{"checks": [{}, {}]}}"#, check(r"a\\[0\\]$_DFF_P_/D", kind), check("b[0]", kind));
    reads(&json("max"), &[125], &[125]);
    refuses(&json("min"), 0, "only hold times");
    refuses(&json("max").replace("}, {", "},\n{").replace("b[0]", "b[1]"), 2, "bit 0 has no time");
    refuses("{\"checks\": [\n{\"endpoint\": ", 2, "cut off");
    for heading in ["pin,slack", "Pin;Required time (ns)", "port slew"] {
        refuses(&format!("{heading}\na[0],1\nb[0],2"), 1, "not arrival times");
    }
    refuses("Slack (ns)\n1 2 3 4", 1, "heads slack");
}

#[test]
fn encodings() {
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}0 1\r\n2\r").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let files = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        b"\xEF\xBB\xBF0\xC2\xA01\n2\r\n".into(),
    ];
    for bytes in files {
        assert_eq!(text::decode(&bytes).unwrap(), "0 1\n2\n");
    }
    reads(&text::decode(b"Verz\xF6gerung\r\n# 5 \xB5m\r\nbit;arrival\r\n0;1,5").unwrap(), &[150], &[150]);
    refuses(&text::decode(b"bit,arrival\n0,1 \xB5s").unwrap(), 2, "no time");
    assert_eq!(text::decode(b"\x1b[1;32m0 1\x1b[0m").unwrap(), "0 1");
    assert!(text::decode(&utf16("", u16::to_le_bytes)).unwrap_err().message.contains("byte-order mark"));
    assert!(text::decode(b"PK\x03\x04").unwrap_err().message.contains("CSV"));
}

#[test]
fn division_is_exact() {
    let number = |text| numbers::number(text).unwrap();
    assert_eq!(decimal(number("0.56") / 0.08).ceil(), 7.0);
    assert_eq!(decimal(number("5.61e-1") / number(".08")).ceil(), 8.0);
    assert!(number("0.3333") < decimal(1.0 / 3.0) && number("-2.5") < number("-2"));
    for (gates, gate) in (1..500).flat_map(|gates| (1..200).map(move |gate| (gates, gate))) {
        let [time, gate] = [gates * gate, gate].map(|ps| numbers::number(&format!("{ps}e-3")).unwrap());
        assert_eq!(decimal(time / gate), f64::from(gates));
    }
    for wrong in ["", ".", "1e", "1.2.3", "--1", "NaN", "1e999"] {
        assert_eq!(numbers::number(wrong), None, "{wrong}");
    }
}

/// Text made of a format's own words, which gets further into a parser than noise does.
fn jumble(start: &'static str, words: &'static str) -> impl Strategy<Value = String> {
    let word = prop::sample::select(words.split('~').collect::<Vec<_>>()).prop_map(String::from);
    prop::collection::vec(prop_oneof![20 => word, 1 => "\\PC"], 0..24)
        .prop_map(move |words| format!("{start}{}", words.concat()))
}

/// Whatever is read has a time for each bit, and whatever is refused has a reason.
fn survives(text: &str, width: Option<usize>) -> bool {
    match read_as(text, ["a", "b"], width) {
        Ok(lists) => lists.iter().all(|times| !times.is_empty() && width.is_none_or(|width| times.len() == width)),
        Err(fault) => !fault.message.is_empty() && fault.line.is_none_or(|line| line <= text.lines().count() + 1),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_list_or_table_panics(text in jumble("", "bit~pin~arrival~a~b~a[0]~0~1~2.5~1e9~-~,~,~;~\t~ ~\n~\n~\"~#~ns~|~[~]~é"), width in prop::option::of(1..3usize)) {
        let with_header = format!("bit,a,b\n{text}");
        prop_assert!(survives(&text, width) && survives(&with_header, width));
    }

    #[test]
    fn no_sdc_panics(
        text in jumble("set x 2\nset_input_delay ", "set_input_delay ~set x ~[expr ~[get_ports ~$x~${~a~ b~[*]~[1]~1~0.5 ~1e30~ ~[~]~{~}~\"~\\~\n~;~#~(~)~*~/~-~-clock ~-rise ~max(~,~:"),
        width in prop::option::of(1..3usize),
    ) {
        prop_assert!(survives(&text, width));
    }

    #[test]
    fn no_report_panics(text in jumble("Endpoint Delay Delay Slack\n", "a[0] ~b[0] ~a~/D~(output) ~1.5 ~1 2 3~-~\n~max_delay~[~99999999999999999999~]"), width in prop::option::of(1..3usize)) {
        prop_assert!(survives(&text, width));
    }

    #[test]
    fn no_json_or_path_panics(text in jumble("", "{~}~[~]~\"checks\":~\"outputs\":~\"schema\":1~\"endpoint\":~\"a[0]\"~,~1e-9~\\~Startpoint: ~ data arrival time~ (in)~\n")) {
        let [checks, paths] = ["{\"checks\":[{", "Startpoint: a\n"].map(|start| format!("{start}{text}"));
        prop_assert!(survives(&text, None) && survives(&checks, None) && survives(&paths, Some(1)));
    }

    #[test]
    fn no_bytes_panic(bytes in prop::collection::vec(prop_oneof![any::<u8>(), Just(0), Just(0xFF), Just(0xFE), Just(b'1')], 0..16)) {
        prop_assert!(text::decode(&bytes).ok().is_none_or(|text| !text.contains('\r') && survives(&text, None)));
    }
}
