use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use adder_constraints::Source;
use adder_runtime::front::{Content, Key, Value};
use adder_runtime::{Error, Op, Options};

const HALF_ADDER: &str = "// Delay 0.2 ns before layout, area 9, 2 cells. Made by timing-adder 0.1.0 with:
module half (a, b, sum, cout);
  input [0:0] a;
  input [0:0] b;
  output [0:0] sum;
  output cout;
  wire n1;
  HA u0 (.A(a[0]), .B(b[0]), .S(sum[0]), .CN(n1));
  INV u1 (.A(n1), .Y(cout));
endmodule
// cell HA A B : S 0110 CN 1110
// cell INV A : Y 10
// times a 0
// times b 0.1
// times sum 0.2
// times cout 0.15
";

fn content(options: &Options, text: &str) -> Result<Content, Error> {
    let source = Source { path: "half.v".into(), bytes: Some(text.as_bytes().to_vec().leak()) };
    Content::new(&options.clone().with(Key::Netlist, Value::File(source)))?.checked()
}

fn load(options: &Options, text: &str) -> Result<f64, Error> {
    content(options, text).map(|content| content.report.delay)
}

#[test]
fn a_netlist_is_held_to_the_options() {
    let one = || Options::new().width(1);
    assert_eq!(load(&one().arrivals_b([0.1]).max_delay(0.2), &HALF_ADDER.replace('\n', "\r\n")), Ok(0.2));
    for (options, words) in [
        (Options::new().width(2), "has the ports a[1], b[1], sum[1], cout[1], but the options give a[2]"),
        (one().op(Op::Subtract), "computes something else"),
        (one().arrivals_b([0.3]), "was built for b[0] at 0.1 ns, but the options say 0.3"),
        (one().max_delay(0.19), "`max_delay`"),
        (one().stages(2), "needs the options `stages = 1` and `enable = false`"),
    ] {
        let message = load(&options, HALF_ADDER).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_damaged_netlist_is_refused_with_its_cause() {
    for (right, wrong, words) in [
        (".A(n1)", ".A(a[0])", "computes something else"),
        ("Y 10", "Y 01", "computes something else"),
        ("Y 10", "Y 101", "line 12: the note"),
        (".A(n1)", ".A(cout)", "line 9: no cell before this one drives cout"),
        (".Y(cout)", ".Y(n1)", "n1 is driven twice"),
        ("INV u1", "BUF u1", "line 9: expected a cell whose function the file gives"),
        ("  INV u1 (.A(n1), .Y(cout));\n", "", "nothing drives cout"),
        ("// times cout 0.15", "", "lacks the times of cout"),
        ("// cell", "//", "write it again"),
    ] {
        let message = load(&Options::new().width(1), &HALF_ADDER.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(words), "{wrong}: {message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn an_edited_netlist_is_refused_or_still_right(start in 0..HALF_ADDER.len(), cut in 0..9usize, put in "[ -~é\n]{0,3}") {
        let text = format!("{}{put}{}", &HALF_ADDER[..start], &HALF_ADDER[(start + cut).min(HALF_ADDER.len())..]);
        if let Ok(content) = content(&Options::new().width(1), &text) {
            for (a, b) in [(false, false), (false, true), (true, false), (true, true)] {
                prop_assert_eq!(content.report.logic.evaluate(&[[a], [b]]).unwrap(), [[a ^ b], [a & b]]);
            }
        }
    }
}

#[test]
fn a_pipeline_has_to_be_even_and_to_hold() {
    let text = "module wire2 (clock, enable, a, y);
          input clock; input enable; input a; output y;
          wire n1; wire n2;
          BUF u0 (.A(enable), .Y(n2));
          MUX u1 (.A(y), .B(a), .S(n2), .Y(n1));
          DFF u2 (.C(clock), .D(n1), .Q(y));
        endmodule
        // cell BUF A : Y 01
        // cell MUX A B S : Y 01010011
        // register DFF C C D : Q 0011
        // stages 2 0.3 enable
        // times a 0
        // times y 0.1";
    let options = Options::new().datapath("a: u1 => y = a").stages(2).enable(true);
    assert_eq!(load(&options, text), Ok(0.3));
    for (right, wrong, words) in [
        (".A(y)", ".A(a)", "something else than hold"),
        (".B(a)", ".B(y)", "something else than hold"),
        ("01010011", "10100011", "something else than hold"),
        (".A(enable)", ".A(a)", "something else than hold"),
        (".C(clock)", ".C(a)", "u2 has a on C"),
        (".B(a)", ".B(clock)", "u1 has clock on B"),
        ("stages 2", "stages 3", "different numbers of registers"),
        ("Q 0011", "Q 0001", "is damaged"),
        ("01010011", "01011100", "computes something else"),
    ] {
        let message = load(&options, &text.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(words), "{wrong}: {message}");
    }
}
