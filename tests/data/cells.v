// Delay 0.4017 ns before layout, area 96, 20 cells. Made by timing-adder 0.1.0 with:
// timing-adder generate --width 4 --arrivals 0,0.1,0.2,0.1 --effort low --liberty zoo.lib --driver koi --load 0.003906 --format verilog --name timing_adder
module timing_adder (a, b, sum, cout);
  input [3:0] a;
  input [3:0] b;
  output [3:0] sum;
  output cout;
  wire n8;
  wire n10;
  wire n11;
  wire n12;
  wire n13;
  wire n14;
  wire n15;
  wire n16;
  wire n19;
  wire n20;
  wire n21;
  wire n22;
  wire n25;
  wire n26;
  wire n28;
  bee u0 (.A(a[0]), .B(b[0]), .Y(n8));
  ibis u1 (.A(a[0]), .B(b[0]), .Y(sum[0]));
  bee u2 (.A(a[1]), .B(b[1]), .Y(n10));
  jay u3 (.A(a[1]), .B(b[1]), .Y(n11));
  eel u4 (.A(b[2]), .B(a[2]), .Y(n12));
  ibis u5 (.A(a[2]), .B(b[2]), .Y(n13));
  bee u6 (.A(a[3]), .B(b[3]), .Y(n14));
  ibis u7 (.A(a[3]), .B(b[3]), .Y(n15));
  ant u8 (.A(n8), .Y(n16));
  ibis u9 (.A(n11), .B(n8), .Y(sum[1]));
  hen u10 (.A(n10), .B(n11), .C(n8), .Y(n19));
  ant u11 (.A(n15), .Y(n20));
  hen u12 (.A(n15), .B(b[2]), .C(a[2]), .Y(n21));
  hen u13 (.A(n16), .B(b[1]), .C(a[1]), .Y(n22));
  ibis u14 (.A(n19), .B(n13), .Y(sum[2]));
  ibis u15 (.A(n12), .B(n20), .Y(n25));
  bee u16 (.A(n10), .B(n22), .Y(n26));
  gnu u17 (.A(a[2]), .B(b[2]), .C(n26), .Y(n28));
  hen u18 (.A(n14), .B(n28), .C(n21), .Y(cout));
  lynx u19 (.A(n15), .B(n25), .C(n28), .Y(sum[3]));
endmodule
// For `netlist` in a macro: truth tables, whose first pin counts fastest, and the ns of each bit.
// cell ant A : Y 10
// cell bee A B : Y 1110
// cell eel A B : Y 1000
// cell gnu A B C : Y 11100000
// cell hen A B C : Y 11101010
// cell ibis A B : Y 0110
// cell jay A B : Y 1001
// cell lynx A B C : Y 00110101
// times a 0 0.1 0.2 0.1
// times b 0 0.1 0.2 0.1
// times sum 0.0762 0.2609 0.3465 0.4017
// times cout 0.4015
