//! `and_or`: faster than any prefix adder, or else the same as `auto`.

use adder_runtime::{Algorithm, Effort, ErrorKind, Model, Op, Options};
use proptest::prelude::*;

use crate::support::{assert_measured, profiles, quick, run, seeded};

fn paths(options: &Options) -> Options {
    options.clone().algorithm(Algorithm::AndOr)
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_is_faster_or_the_same(
        arrivals in profiles(1..30),
        op in prop::sample::select(vec![Op::Add, Op::Subtract, Op::AddSub, Op::Carry]),
        carry_in in any::<bool>(),
    ) {
        let options = quick(&arrivals).op(op).carry_in(carry_in);
        let (auto, own) = (options.build()?, paths(&options).build()?);
        assert_measured(&own);
        prop_assert!(own.delay() < auto.delay() || own.netlist() == auto.netlist());
        prop_assert!(own.verify().is_proved() && own.any_circuit_bound().is_some_and(|bound| bound <= own.delay()));
        prop_assert_eq!((own.lower_bound(), own.algorithm()), (Some(auto.delay()), Algorithm::AndOr));

        let relaxed = options.clone().max_delay(auto.delay() + 1);
        prop_assert!(paths(&relaxed).build()?.netlist() == relaxed.build()?.netlist());
        prop_assert!(paths(&options).required(own.output_times()).build()?.delay() <= own.delay());
        let error = paths(&options).max_delay(own.delay() - 1).build().unwrap_err().to_string();
        prop_assert!(error.ends_with(&format!(" is {}", own.delay())), "{}", error);
    }
}

#[test]
fn it_beats_the_prefix_bound_for_few_more_gates() {
    for (width, delay) in [(16, 8), (64, 11)] {
        let options = Options::new().width(width);
        let (auto, own) = (options.build().unwrap(), paths(&options).build().unwrap());
        assert_eq!(
            (own.delay(), auto.delay(), own.any_circuit_bound()),
            (delay, delay + 1, Some(width.ilog2() as u64 + 1))
        );
        assert!(own.gates() * 100 < auto.gates() * 115, "{} against {}", own.gates(), auto.gates());
        let ones = (1 << width) - 1;
        assert_eq!(run(own.netlist(), &[ones, 1]), [0, 1]);

        let diagram = own.diagram();
        assert_eq!(diagram.points.len() - width, own.gates() - (3 * width - 1));
        assert_eq!(diagram.points.iter().map(|point| point.time).fold(0.0, f64::max), delay as f64);
    }
}

#[test]
fn comparisons_and_the_adders_of_a_datapath_gain() {
    let texts = [
        "a: u64, b: u64 => less = a < b",
        "a: u32, b: u32 => y = a * b",
        "a: u64, b: u64, c: u64 => let s: u64 = a + b, y = if s < c { s } else { c }",
    ];
    for text in texts {
        let options = Options::new().datapath(text).effort(Effort::Low);
        let (auto, own) = (options.build().unwrap(), paths(&options).build().unwrap());
        assert_measured(&own);
        assert!(own.delay() < auto.delay(), "{text}");
        assert!(paths(&options).max_delay(own.delay()).build().is_ok(), "{text}");
    }
}

#[test]
fn it_takes_stages_loads_and_levels() {
    let adder = quick(&[0; 16]);
    let stages = |options: &Options| options.clone().stages(adder_runtime::Stages::Auto).max_delay(4).build().unwrap();
    assert_eq!((stages(&adder).latency(), stages(&paths(&adder)).latency()), (2, 1));
    for options in [adder.clone().max_fanout(3), adder.clone().model(Model::Loaded), adder.model(Model::Levels)] {
        let (auto, own) = (options.build().unwrap(), paths(&options).build().unwrap());
        assert!(own.delay() < auto.delay() || own.netlist() == auto.netlist(), "{options:?}");
    }
}

#[test]
fn auto_says_where_it_would_help() {
    let message = |deadline: u32| quick(&[0; 16]).max_delay(deadline).build().unwrap_err().to_string();
    let hint = "which `algorithm = and_or` meets, but with prefix adders";
    assert_eq!(message(8), format!("`max_delay` is 8, {hint} the least possible is 9"));
    assert_eq!(message(7), "`max_delay` is 7, but the least possible is 9");
}

#[test]
fn what_is_past_its_limits_is_refused() {
    let sums: Vec<String> = (0..20).map(|index| format!("y{index} = a + (b >> {index})")).collect();
    let cases = [
        (Options::new().width(257), "1 to 256"),
        (Options::new().datapath("a: u300, b: u300 => y = a < b"), "up to 256 bits"),
        (Options::new().datapath(format!("a: u250, b: u250 => {}", sums.join(", "))), "4096 bits in all"),
    ];
    for (options, complaint) in cases {
        let error = paths(&options).build().unwrap_err();
        assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(complaint), "{error}");
    }
}
