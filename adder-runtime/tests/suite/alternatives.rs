//! `auto` is never behind anything else that the same limits give.

use adder_runtime::{Algorithm, Circuit, Effort, ErrorKind, Model, Op, Options};
use proptest::prelude::*;

use crate::support::{quick, seeded};

fn circuits(limits: Vec<(Model, Option<usize>)>) -> impl Strategy<Value = Options> {
    let ops = vec![Op::Add, Op::Subtract, Op::AddSub, Op::Carry, Op::Multiply];
    let times = prop::sample::select(vec![1, 2, 5u32]).prop_flat_map(|end| prop::collection::vec(0..end, 2..17));
    (times, prop::sample::select(ops), prop::sample::select(limits)).prop_map(|(times, op, (model, limit))| {
        let width = if op == Op::Multiply { times.len().min(4) } else { times.len() };
        limit.into_iter().fold(quick(&times[..width]).op(op).model(model), Options::max_fanout)
    })
}

const BOUNDED: [(Model, Option<usize>); 2] = [(Model::Gates, Some(2)), (Model::Gates, Some(4))];

fn under_load() -> impl Strategy<Value = Options> {
    circuits([BOUNDED, [(Model::Loaded, None), (Model::Loaded, Some(3))]].concat())
}

fn any_circuit() -> impl Strategy<Value = Options> {
    prop_oneof![3 => under_load(), 1 => circuits(vec![(Model::Gates, None)])]
}

fn named() -> impl Iterator<Item = Algorithm> {
    Algorithm::ALL.iter().copied().filter(|algorithm| ![Algorithm::Auto, Algorithm::AndOr].contains(algorithm))
}

fn figures(circuit: Circuit) -> (u64, usize) {
    (circuit.delay(), circuit.size())
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn no_named_algorithm_is_smaller_at_its_own_delay(options in any_circuit()) {
        for algorithm in named() {
            let (delay, size) = figures(options.clone().algorithm(algorithm).build()?);
            prop_assert!(options.clone().max_delay(delay).build()?.size() <= size, "{}", algorithm);
        }
    }

    #[test]
    fn a_later_deadline_never_gives_more_gates(options in under_load()) {
        let (delay, mut size) = figures(options.build()?);
        for slack in [0, 1, 2, 4, 5, 9] {
            let later = options.clone().max_delay(delay + slack).build()?.size();
            prop_assert!(later <= std::mem::replace(&mut size, later), "at {}", delay + slack);
        }
    }

    #[test]
    fn more_effort_is_never_worse(options in any_circuit(), slack in 0..3u64) {
        let [low, normal] = [Effort::Low, Effort::Normal].map(|effort| options.clone().effort(effort));
        let (delay, size) = figures(low.build()?);
        prop_assert!(figures(normal.build()?) <= (delay, size));
        prop_assert!(normal.max_delay(delay + slack).build()?.size() <= low.max_delay(delay + slack).build()?.size());
    }

    #[test]
    fn the_times_with_no_deadline_can_be_required(options in any_circuit(), algorithm in prop::sample::select(Algorithm::ALL)) {
        for options in [options.clone(), options.algorithm(algorithm)] {
            options.clone().required(options.build()?.output_times()).build()?;
        }
    }

    #[test]
    fn under_a_fan_out_limit_no_deadline_is_met_that_the_default_misses(options in circuits(BOUNDED.into())) {
        let delay = options.build()?.delay();
        prop_assert_eq!(options.max_delay(delay - 1).build().err().map(|error| error.kind()), Some(ErrorKind::Deadline));
    }
}

#[test]
fn cases_that_need_another_candidate() {
    Options::new().op(Op::AddSub).width(8).max_fanout(4).max_delay(9).build().unwrap();
    assert_eq!(quick(&[0; 258]).max_fanout(4).build().unwrap().delay(), 18);
    let late = Options::new().arrivals([35, 0, 0, 17]).carry_in(true).overflow(true).max_fanout(2);
    assert!(late.clone().max_delay(late.build().unwrap().delay() - 1).build().is_err());
    let product =
        Options::new().op(Op::Multiply).width(6).signed(true).model(Model::Loaded).algorithm(Algorithm::HanCarlson);
    product.clone().required(product.build().unwrap().output_times()).build().unwrap();
}

/// The first few starts of the search all end near 6900 gates here.
#[test]
fn noisy_times_that_barely_allow_their_optimum_get_a_good_start() {
    let digits = "\
        304334321031344142222114042423104220301223222030432242221422214042440123141234324041432432443314\
        420131243023202312200430144014104400322221041311434232424044324231420123120322433341122324312443\
        221133104344320203042032020344044340102013324102122223442014133124430402313230222003004321301033\
        431034043010424322311210002211021242342001201244431402043421333204132222130203132310133044023130";
    let circuit = Options::new().arrivals(digits.chars().filter_map(|digit| digit.to_digit(10))).build().unwrap();
    assert_eq!(circuit.delay(), 18);
    assert!(circuit.size() < 5800, "{}", circuit.size());
}
