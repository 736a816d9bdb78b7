//! One neuron of a quantised network: an int8 dot product with a bias, scaled back to int8. Prints its Verilog.

use timing_adder::rust_hdl::prelude::*;
use timing_adder::timing_datapath;

const LANES: usize = 8;
/// The layer's scale is `SCALE / 2^SHIFT`, and its outputs are centred on `ZERO_POINT`.
const SCALE: i64 = 181;
const SHIFT: u32 = 16;
const ZERO_POINT: i64 = -5;

timing_datapath!(struct Neuron<const N: usize>, {
    x: [i8; N], w: [i8; N], bias: i16 =>
    let total = bias + (0..N).map(|k| x[k] * w[k]).sum(),
    y: i8 = ((total * SCALE).shr_round_even(SHIFT) + ZERO_POINT).saturate::<i8>(),
});

#[derive(LogicBlock, Default)]
struct Layer {
    pub x: [Signal<In, Signed<8>>; LANES],
    pub w: [Signal<In, Signed<8>>; LANES],
    pub bias: Signal<In, Signed<16>>,
    pub y: Signal<Out, Signed<8>>,
    neuron: Neuron<LANES>,
}

impl Logic for Layer {
    #[hdl_gen]
    fn update(&mut self) {
        for k in 0..LANES {
            self.neuron.x[k].next = self.x[k].val();
            self.neuron.w[k].next = self.w[k].val();
        }
        self.neuron.bias.next = self.bias.val();
        self.y.next = self.neuron.y.val();
    }
}

fn main() {
    let mut layer = Layer::default();
    layer.connect_all();
    println!("// The neuron has a delay of {}.\n{}", Neuron::<LANES>::delay(), generate_verilog(&layer));
}

#[test]
fn it_agrees_with_plain_rust() {
    let (mut layer, mut seen) = (Layer::default(), std::collections::BTreeSet::new());
    layer.connect_all();
    for step in 0..300i64 {
        let wave = |pace: i64| -> [i8; LANES] { std::array::from_fn(|k| (step * pace + k as i64 * (step % 7)) as i8) };
        let (x, w, bias) = (wave(37), wave(91), (step * 12_345) as i16);
        for k in 0..LANES {
            (layer.x[k].next, layer.w[k].next) = (signed(x[k].into()), signed(w[k].into()));
        }
        layer.bias.next = signed(bias.into());
        assert!(simulate(&mut layer, 10));
        let total = i64::from(bias) + (0..LANES).map(|k| i64::from(x[k]) * i64::from(w[k])).sum::<i64>();
        let scaled = ((total * SCALE) as f64 / f64::from(1 << SHIFT)).round_ties_even() as i64;
        let wanted = (scaled + ZERO_POINT).clamp(-128, 127);
        assert_eq!(layer.y.val(), signed(wanted), "step {step}");
        seen.insert(wanted);
    }
    assert!(seen.contains(&-128) && seen.contains(&127) && seen.len() > 50);
    assert!(timing_adder::hdl::Testbench::new().random_vectors(100).run(Neuron::<LANES>::default()).unwrap().passed());
}
