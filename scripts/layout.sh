#!/usr/bin/env bash
# A 32-bit adder on the OSU 0.18 um cells, placed and routed by qflow: ours, and the fastest of Yosys and ABC.
# Needs timing-adder on the PATH, and Debian's qflow, qflow-tech-osu018, opensta and yosys. YOSYS names
# another Yosys for the peers. Prints OpenSTA's ns without wires, and routed as the median of three placements.
set -euo pipefail
tech=/usr/share/qflow/tech/osu018
cells=$tech/osu018_stdcells.lib
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# The delay of a netlist, after any further commands.
delay() {
  cat > time.tcl <<TCL
read_liberty $cells
read_verilog $1
link_design adder
create_clock -name ideal -period 10
set_input_delay 0 -clock ideal [all_inputs]
set_output_delay 0 -clock ideal [all_outputs]
set_driving_cell -lib_cell BUFX2 [all_inputs]
set_load 0.02 [all_outputs]
${2:-}
report_checks -digits 3
TCL
  sta -no_splash -exit time.tcl > time.log
  ! grep -E '^(Error|Warning)' time.log >&2 && awk '/data arrival time/ { print $1; exit }' time.log
}

# qflow takes neither buses nor a `$` in a name.
for_qflow() {
  yosys -q -p "read_liberty -lib $cells; read_verilog $1; splitnets -ports -format _; opt_clean -purge
    rename -hide w:* x:* %d c:*; rename -enumerate -pattern n%; write_blif -gates -impltf $2.blif
    write_verilog -noattr $2.v"
}

routed() (
  project=$(mktemp -d -p .)
  mkdir "$project"/{source,synthesis,layout,log}
  for_qflow "$1" "$project/synthesis/adder"
  cd "$project"
  cp synthesis/adder.v source
  qflow --tech osu018 adder > log/setup.log
  touch log/synth.log
  printf 'set %s\n' 'route_layers = 6' 'qrouter_options = -noc' 'vddnet = vdd' 'gndnet = gnd' >> project_vars.sh
  sed -E "s/^(\*random.seed *:).*/\1 $2/" $tech/osu018.par > layout/adder.par
  # Its last step, which only writes netlists for other tools, fails without qflow's own synthesis.
  /usr/lib/qflow/scripts/placement.sh -d "$PWD" adder > log/output.log 2>&1 < /dev/null || true
  /usr/lib/qflow/scripts/router.sh "$PWD" adder >> log/output.log 2>&1 < /dev/null
  grep -q 'No failed routes' log/output.log || { echo "$1 does not route" >&2; exit 1; }
  # Each segment is "( ohms pF". The wires are so short that their resistance adds next to nothing.
  awk 'NF { pf = 0; for (i = 1; i < NF; i++) if ($i == "(") pf += $(i + 2)
    if ($1 ~ /^n/) print "set_load", pf, "[get_nets " $1 "]"
    else print "set_load -wire_load", pf, "[get_ports " $1 "]" }' layout/adder.rc > wires.tcl
  delay synthesis/adder.v 'source wires.tcl'
)

row() {
  local area times
  area=$(yosys -p "read_verilog $2; stat -liberty $cells" | awk '/Chip area/ { print int($NF) }')
  times=$(for seed in 1 2 3; do routed "$2" $seed || exit; done)
  printf '%s\t%s\t%s\t%s\n' "$1" "$area" "$(delay "$2")" "$(sort -n <<< "$times" | sed -n 2p)"
}

echo 'module adder (input [31:0] a, b, output [31:0] sum, output cout); assign {cout, sum} = a + b; endmodule' > plain.v
printf 'set_driving_cell BUFX2\nset_load 20\n' > abc.constr
choices=$(dirname "$(command -v "${YOSYS:-yosys}")")/../share/yosys/choices
count=0
for structure in '' "$choices"/{kogge-stone,han-carlson,sklansky}.v; do
  [[ -z $structure || -f $structure ]] || continue
  for mapping in 'map,-G,250' 'dch;map,-G,250' '&get,-n;&dch;&nf;&put'; do
    for fanout in 4 10; do
      count=$((count + 1))
      "${YOSYS:-yosys}" -qq -p "read_verilog plain.v; synth -noabc -top adder ${structure:+-extra-map $structure}
        abc -liberty $cells -constr abc.constr -script +strash;$mapping;topo;buffer,-p,-N,$fanout;upsize;dnsize
        opt_clean -purge; write_verilog -noattr peer$count.v"
      echo "$(delay peer$count.v) peer$count.v" >> peers
    done
  done
done

timing-adder generate --width 32 --name adder --liberty $cells --driver BUFX2 --load 0.02 -o ours.v
printf 'adder\tarea\tno wires\trouted\n'
row timing-adder ours.v
row "the fastest of $count peers" "$(sort -n peers | awk 'NR == 1 { print $2 }')"
