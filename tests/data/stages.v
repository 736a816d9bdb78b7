// A half adder in two stages, on made-up cells.
module half (clock, enable, a, b, sum, cout);
  input clock;
  input enable;
  input [0:0] a;
  input [0:0] b;
  output [0:0] sum;
  output cout;
  wire n1;
  wire n2;
  wire n3;
  wire n4;
  HALF u0 (.A(a[0]), .B(b[0]), .S(n1), .C(n2));
  CHOOSE u1 (.A(sum[0]), .B(n1), .S(enable), .Y(n3));
  FLOP u2 (.C(clock), .D(n3), .Q(sum[0]));
  CHOOSE u3 (.A(cout), .B(n2), .S(enable), .Y(n4));
  FLOP u4 (.C(clock), .D(n4), .Q(cout));
endmodule
// cell CHOOSE A B S : Y 01010011
// cell HALF A B : S 0110 C 0001
// register FLOP C C D : Q 0011
// stages 2 0.5 enable
// times a 0
// times b 0
// times sum 0.2
// times cout 0.2
