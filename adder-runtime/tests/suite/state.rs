//! What becomes of `reg` and `delay`, and what is refused.

use adder_runtime::{Circuit, ErrorKind, Fpga, Options, Stages};

const OSCILLATOR: &str = "step: u32 => reg phase: u32 = phase + step, y: u10 = phase >> 22";
const IIR: &str = "x: i8 => y: i12 = x + ((3 * delay(y, 1) - delay(y, 2)) >> 2)";

fn options(text: &str, stages: usize) -> Options {
    Options::new().datapath(text).stages(stages)
}

fn on_ice40(text: &str, stages: usize) -> Circuit {
    options(text, stages).fpga(Fpga::Ice40).build().unwrap()
}

fn period(circuit: &Circuit) -> f64 {
    circuit.fpga_figures().unwrap().delay
}

fn stages_of(circuit: &Circuit, word: usize) -> Vec<i64> {
    circuit.state_figures().unwrap().words[word].stages.iter().flatten().copied().collect()
}

#[test]
fn an_accumulator_is_skewed_on_a_chain_and_only_the_bits_that_are_read_wait() {
    let (plain, skewed) = (on_ice40(OSCILLATOR, 1), on_ice40(OSCILLATOR, 4));
    assert!(period(&skewed) < 4.5 && period(&skewed) < period(&plain));
    let stages = stages_of(&skewed, 0);
    assert!(stages.is_sorted() && (stages[0], stages[31]) == (1, 4), "{stages:?}");
    // The phase, 8 + 16 + 24 bits of `step` and three carries. Two output bits wait for a cycle more.
    assert!(skewed.registers() <= 32 + 48 + 3 + 2, "{}", skewed.registers());
    assert!(skewed.state_figures().unwrap().critical_loop().is_none());
}

#[test]
fn in_gates_it_takes_carry_save_form_unless_there_is_time() {
    let fastest = options(OSCILLATOR, 4).build().unwrap();
    assert!(fastest.delay() <= 3 && fastest.state_figures().unwrap().is_carry_save);
    let relaxed = options(OSCILLATOR, 4).max_delay(16).build().unwrap();
    assert!(!relaxed.state_figures().unwrap().is_carry_save && relaxed.registers() < 100);
}

#[test]
fn a_chain_of_integrators_stays_skewed_with_a_clear_and_a_load() {
    let text = "x: i24, clear: bool, load: bool => reg a: i24 = if clear { 0 } else { a + x },
                reg b: i24 = if load { x } else { b + a }, reg c: i24 = c + b, y: i4 = c >> 20";
    let circuit = on_ice40(text, 6);
    assert!(period(&circuit) < 5.6, "{}", period(&circuit));
    for word in 0..3 {
        let stages = stages_of(&circuit, word);
        assert!(stages.is_sorted() && stages[23] - stages[0] >= 3, "{stages:?}");
    }
    // To take the skew out of each word would need more than twice these.
    assert!(circuit.registers() < 220, "{}", circuit.registers());
}

#[test]
fn a_filter_is_transposed_however_it_is_written_and_equal_taps_share() {
    let taps = "let taps = [-45, 173, 429, 429, 173, 45]";
    let texts = [
        format!("x: i10 => {taps}, y: i22 = (0..6).map(|k| taps[k] * delay(x, k)).sum()"),
        format!("x: i10 => {taps}, y: i22 = {{ let mut r = 0; for k in 0..6 {{ r += delay(x, k) * taps[k]; }} r }}"),
        format!(
            "x: i10 => {taps}, reg l: [i10; 5] = [x, l[0], l[1], l[2], l[3]], y: i22 = taps[0] * x + (1..6).map(|k| taps[k] * l[k - 1]).sum()"
        ),
    ];
    let circuits = texts.each_ref().map(|text| on_ice40(text, 1));
    assert!(circuits.iter().all(|own| own.state_figures().unwrap().is_transposed && own.size() == circuits[0].size()));
    let unequal = on_ice40(&texts[0].replace("429, 173, 45]", "411, 219, 83]"), 1);
    assert!(20 * circuits[0].size() < 19 * unequal.size(), "{} and {}", circuits[0].size(), unequal.size());
}

#[test]
fn the_users_own_registers_become_a_pipeline() {
    let delay = |text: &str, stages| options(text, stages).build().unwrap().delay();
    let pipelined = delay("a: u8, b: u8 => y = a * b", 3);
    for text in
        ["y = delay(a * b, 2)", "y = delay(a, 2) * delay(b, 2)", "reg p: u16 = delay(a, 1) * delay(b, 1), y = p"]
    {
        assert_eq!(delay(&format!("a: u8, b: u8 => {text}"), 1), pipelined, "{text}");
    }
}

#[test]
fn state_that_no_output_reads_takes_no_register() {
    let text = "x: u8 => reg wide: u32 = wide + x, reg idle: u8 = idle * x + 1, y: u4 = wide";
    for options in [options(text, 1).max_delay(30), options(text, 1).fpga(Fpga::Ice40).max_delay(30)] {
        assert_eq!(options.build().unwrap().registers(), 4);
    }
}

#[test]
fn a_loop_that_cannot_be_cut_is_named() {
    let circuit = options(IIR, 8).build().unwrap();
    let word = circuit.state_figures().unwrap().critical_loop().unwrap();
    assert_eq!((word.name.as_str(), word.loop_period), ("y", Some(circuit.delay() as f64)));
    for options in [options(IIR, 8), options(IIR, 8).stages(Stages::Auto), options(IIR, 8).fpga(Fpga::Ice40)] {
        let error = options.max_delay(3).build().unwrap_err();
        assert!(error.kind() == ErrorKind::Deadline && error.to_string().contains("the loop through `y`"), "{error}");
    }
}

#[test]
fn auto_takes_the_fewest_stages() {
    for (options, deadline) in [(options(OSCILLATOR, 1), 4.0), (options(OSCILLATOR, 1).fpga(Fpga::Ice40), 4.2)] {
        let options = options.max_delay(deadline);
        let latency = options.clone().stages(Stages::Auto).build().unwrap().latency();
        assert!(latency > 0 && options.stages(latency).build().is_err());
    }
}

#[test]
fn each_mistake_is_named_on_its_token() {
    for (text, token, complaint) in [
        ("x: u8 => y: u8 = y + x", "y + x", "if this is a loop, give that a register"),
        ("x: u8 => y = delay(y, 1) + x", "y, 1", "gives it a type"),
        ("x: u8 => y: u8 = delay(y, 0) + x", "y, 0", "a delay of 1 or more"),
        ("x: u8 => y: u8 = delay(y + 1, 1)", "y + 1", "has no value yet"),
        ("x: u8 => y = delay(x, 5000)", "5000", "from 0 to 4096"),
        ("x: u8 => y = delay(x, -1)", "-1", "from 0 to 4096"),
        ("x: u8 => y = delay(x)", ")", "the cycles"),
        ("x: u4096 => y = delay(x, 4096)", "delay", "split it"),
        ("x: u8 => reg r = x, y = r", "r =", "one name with a type"),
        ("x: u8 => reg r: u8 = x", "reg", "there is no output"),
        ("x: u8 => reg r: u8 = x, reg r: u8 = 1, y = r", "r: u8 = 1", "taken already"),
        ("x: u8 => y = { r = 1; r }, reg r: u8 = x", "r = 1", "cannot change"),
        ("x: u8 => #[init(x)] reg r: u8 = x, y = r", "x)", "has to be a constant"),
        ("x: u8 => #[init(-1)] reg r: u8 = x, y = r", "-1", "does not fit"),
        ("x: u8 => #[init(1)] reg r: [u8; 2] = [x, x], y = r", "1)", "an array of 2"),
        ("x: u8 => #[init(1)] y = x", "y", "a `reg` has to follow"),
        ("x: u8 => #[start(1)] reg r: u8 = x, y = r", "start", "#[init(5)]"),
        ("x: u8 => fn delay(a: u8) { a } y = x", "delay", "already"),
        ("=> y = 1", "=>", "expected an input"),
        ("clock: u1 => y = delay(clock, 1)", "clock", "rename this port"),
    ] {
        let error = Options::new().datapath(text).build().unwrap_err();
        let place = error.place().unwrap_or_else(|| panic!("{text}: {error}"));
        assert!(text[place.offset..].starts_with(token) && error.to_string().contains(complaint), "{text}: {error}");
    }
}
