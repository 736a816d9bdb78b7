#!/usr/bin/env bash
# The clock rate on an iCE40 HX8K of `+` and of a generated adder, each between registers.
# Needs timing-adder, yosys and nextpnr-ice40 on the PATH. Prints the median of five placements.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

megahertz() {
  local width=$1 adder=$2 seed
  # Shift registers feed and drain the operands, since the package has too few pins.
  cat > top.v <<VERILOG
module top (input clock, input load, input in, output out);
  reg [$width-1:0] a, b;
  reg [$width:0] held, drain;
  wire [$width:0] total;
  $adder
  always @(posedge clock) begin
    {a, b} <= {a, b, in};
    held <= total;
    drain <= load ? held : drain >> 1;
  end
  assign out = drain[0];
endmodule
VERILOG
  yosys -q -p "read_verilog adder.v top.v; synth_ice40 -top top -json top.json"
  for seed in 1 2 3 4 5; do
    nextpnr-ice40 --hx8k --package ct256 --json top.json --seed "$seed" 2>&1 |
      sed -n 's/.*Max frequency.*: \([0-9.]*\) MHz.*/\1/p' | tail -n 1
  done | sort -n | sed -n 3p
}

printf 'bits\t+\tgenerated\n'
for width in 32 64 128; do
  timing-adder generate --width "$width" --model loaded -o adder.v
  printf '%s\t%s\t%s\n' "$width" \
    "$(megahertz "$width" 'assign total = a + b;')" \
    "$(megahertz "$width" "timing_adder adder (a, b, total[$width-1:0], total[$width]);")"
done
