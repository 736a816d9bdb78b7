use std::path::Path;

use adder_base::quoted;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Keeps what `result` is given.
struct Recorder(String);

impl Host for Recorder {
    fn knows(&self, name: &str) -> bool {
        name == "result"
    }

    fn call(&mut self, _: &str, arguments: &[Value], context: &mut Context) -> Outcome {
        let value = arguments.first().cloned().unwrap_or_default();
        self.0 = context
            .doubt()
            .or(value.doubt())
            .map_or_else(|| value.text().unwrap().into(), |why| format!("unknown: {why}"));
        Ok(Value::default())
    }

    fn pass_over(&self, _: &str, _: &[Value]) -> Outcome<()> {
        Ok(())
    }
}

fn outcome(script: &str) -> String {
    let mut recorder = Recorder(String::new());
    let (_, outcome) = run_script(script, Path::new("test.tcl"), &mut recorder, Tolerance::Commands, 0);
    outcome.map_or_else(|fault| format!("line {}: {}", fault.line.unwrap(), fault.message), |()| recorder.0)
}

/// Each with the result that Tcl 8.6 gives.
const SCRIPTS: &str = r#"
set a 2; set b "x$a[set a]\t\x41" => x22	A
set {a b} 1; set a(x) 3; set i x; list ${a b} $a($i) $ {$a} => 1 3 {$} {$a}
list {*}{a {b c}} {*}"" {} \{ => a {b c} {} \{
expr {1 + 2 * 3 ** 2 - -7 / 2 + -7 % 3} => 25
expr 1.0 / 4 + 1e-1 * 10 + 0x10 + 010 => 25.25
expr {2 ** 3 ** 2 >> 4 | 1 << 1 & 3 ^ 8} => 42
expr {1 < 2 && "a" ne "b" && !(3 in {1 2}) ? "yes" : [error no]} => yes
expr {0 && [error no] || 1.0 == 1} => 1
expr {max(1, 2.5) + min(3, 2) + int(-2.7) + round(2.5) + abs(-1) + floor(1.5) + pow(2, 3)} => 15.5
set s 0; for {set i 0} {$i < 9} {incr i 2} { if {$i == 2} continue; if {$i > 6} break; incr s $i }; set s => 10
foreach {a b} {1 2 3} c {x y z} { append s $a$b$c, }; set s => 12x,3y,z,
set i 3; while {[incr i -1]} { lappend l $i }; set l => 2 1
lmap x {1 2 3} { if {$x == 2} continue; expr {$x * 2} } => 2 6
if 0 then {list a} elseif 0 {list b} else {list c} => c
switch -glob abc { x - a* { list one } default { list two } } => one
switch -- z a {list one} default {list two} => two
proc f {a {b 2} args} { return "$a $b [llength $args]" }; list [f 1] [f 1 3 4 5] => {1 2 0} {1 3 2}
proc f {n} { expr {$n < 2 ? 1 : $n * [f [expr {$n - 1}]]} }; f 10 => 3628800
set g 1; proc f {name} { global g; upvar $name v; set v [incr g]; set ::h 5; uplevel {set u 7} }; f a(k); list $a(k) $g $h $u => 2 2 5 7
namespace eval n { variable v 1; proc f {} { variable v; incr v } }; set v 9; n::f; list $v $n::v => 9 2
rename list old; proc list {x} { old $x $x }; list a => a a
list [catch {error oops} why] $why [catch {set nothing}] [catch {list a} why] $why => 1 oops 1 0 a
array set t {a 1 b 2}; unset t(a); set t(c) 3; list [lsort [array names t]] [array size t] [info exists t(a)] [array exists t] => {b c} 2 0 1
array set e {}; set t(a) 1; set tt 2; set u(a) 3; unset u; list [array exists e] [array get t] [info exists u(a)] [catch {set t 1}] [catch {set tt(a) 1}] => 1 {a 1} 0 1 1
proc g {name} { upvar $name a; set a(k) 1; array names a }; proc f {} { g own; array unset own k*; array size own }; list [f] [g t] $t(k) => 0 k 1
set v 1; set w(x) 1; namespace eval n { variable v; set v 2; incr w(x); set u 3 }; list $v $n::v $w(x) $n::u => 1 2 2 3
set l {a b {c d} e}; list [lindex $l end-1 0] [lrange $l 1 end] [lreplace $l 1 2 x] [lreplace $l -1 -1] [linsert $l end y] => c {b {c d} e} {a x e} {a b {c d} e} {a b {c d} e y}
list [lsearch {ab b} b] [lsearch -all -inline -not {ab b c} *b] [lsearch -regexp {a1 b22} {\d\d}] [lsearch -exact {a} *] => 1 c 1 -1
list [lsort -integer -decreasing {2 10 1}] [lsort -dictionary {a10 A9}] [lsort -unique {b a b}] [lsort -index 1 {{a z} {b y}}] => {10 2 1} {A9 a10} {a b} {{b y} {a z}}
set r [lassign {1 2 3} a b]; set l {x y}; lset l 0 $a; list $r $b $l [lreverse $l] [lrepeat 2 a b] => 3 2 {1 y} {y 1} {a b a b}
list [concat { a } {} {b c}] [join {a {b c}} -] [split a,b,,c ,] [split ab ""] => {a b c} {a-b c} {a b {} c} {a b}
list [string range héllo 1 end-1] [string index abc 5] [string first l hello 3] [string last l hello] [string map {a 1 ab 2} aab] => éll {} 3 3 11b
list [string match {a\[[0-3]?} {a[2]}] [string match -nocase A*c abc] [string trimright a00 0] [string is double 1e3] [string equal a b] => 1 1 a 1 0
regexp {(\w+)\[(\d+)\]} {x a[12]} all bus bit; list $bus $bit [regexp -all -inline {\d} a1b2] [regsub -all {(a)} banana {<\1&>}] => a 12 {1 2} b<aa>n<aa>n<aa>
format {a[%d] %-3s|%05.2f %x %g%%} 3 b 1.256 255 0.5 => a[3] b  |01.26 ff 0.5%
scan {a[12] 0.5} {a[%d] %f} bit time; list $bit $time => 12 0.5
dict set d a b 1; dict set d c 2; dict for {k v} $d { lappend l $k }; list $l [dict get $d a b] [dict exists $d z] => {a c} 1 0
set x 1; list [eval list {$x} b] [subst {a$x[set x]}] [file join a b] [file tail a/b.c] [file dirname b] => {1 b} a11 a/b b.c .
"#;

#[test]
fn scripts_give_what_tcl_gives() {
    for (script, expected) in SCRIPTS.lines().filter_map(|line| line.split_once(" => ")) {
        assert_eq!(outcome(&format!("result [{script}]")), expected, "{script}");
    }
    assert_eq!(outcome("# a \\\nresult no\n# b \\ \nset x \\\n 1; result [llength {a\\\nb}]$x"), "21");
}

#[test]
fn what_is_not_known_is_never_a_stale_value() {
    for (script, reason) in [
        ("set x [expr {$nothing + 1}]", "\"nothing\" is not set"),
        ("set x [exec date]", "nothing is executed"),
        ("if {$nothing} {set x 2}", "the condition at line 1"),
        ("if {0} {} elseif {$nothing} {} else {incr x}", "the condition"),
        ("switch $nothing a {set x 2}", "the condition"),
        ("foreach i $nothing {set x $i}", "the condition"),
        ("while {[gets stdin line] >= 0} {append x $line}", "only scripts are read"),
        ("foreach i {1 2} {if {$nothing} break; set x 2}", "the condition"),
        ("proc f {} {if {$::nothing} {return 2}; return 3}; set x [f]", "the condition"),
        ("if {$nothing} return", "the condition"),
        ("lappend x $nothing", "not set"),
        ("lassign $nothing y x", "not set"),
        ("array set t $nothing; set x $t(a)", "not set"),
        ("read_setting x", "\"read_setting\" is unknown"),
        ("set x {a}b", "after a closing brace"),
        ("set x [lindex {a b} c]", "\"c\" is no index (line 1)"),
    ] {
        let outcome = outcome(&format!("set x 1; {script}; result $x"));
        assert!(outcome.starts_with("unknown: ") && outcome.contains(reason), "{script}: {outcome}");
    }
    for script in
        ["if {$nothing} {set y 2}", "if {$nothing} {error no}", "puts $nothing", "if {0 && $nothing} {set x 2}"]
    {
        assert_eq!(outcome(&format!("set x 1; {script}; result $x")), "1", "{script}");
    }
}

#[test]
fn a_script_has_limits() {
    for (script, words) in [
        ("\nwhile 1 {}".to_string(), "line 2: the script takes too many steps"),
        ("proc f {} {f}; f".into(), "nest more than"),
        ("while 1 {catch {while 1 {}}}".into(), "too many steps"),
        ("set x 1; while 1 {append x $x}".into(), "more than 256 MB"),
        ("set x [string repeat a 100000]; while 1 {set t([incr i]) $x$i}".into(), "more than 256 MB"),
        ("string repeat abc 999999999999".into(), "more than 256 MB"),
        ("lrepeat 999999999999 {}".into(), "too many steps"),
        ("string match [string repeat *a 5000]b [string repeat a 9000000]; while 1 {}".into(), "too many steps"),
        ("regexp {(a{90}){20}b} [string repeat a 9000000]".into(), "too many steps"),
        ("[".repeat(100_000), "nest more than"),
        (format!("expr {}1", "(".repeat(100_000)), "nests more than"),
        ("if 1 {\n\nset x \"a\n}".into(), "line 3: a quote here is never closed"),
        ("error {no clock}".into(), "ends with the error \"no clock\""),
    ] {
        let outcome = outcome(&script);
        assert!(outcome.contains(words), "{}: {outcome}", quoted(&script));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_edit_of_a_script_panics(
        line in prop::sample::select(SCRIPTS.lines().filter(|line| !line.contains("for {") && !line.contains("while")).collect::<Vec<_>>()),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..5usize, "[-\\[\\]{}\"$\\\\()é 0-9;%*]{0,2}|end|9223372036854775807"), 1..4),
    ) {
        let mut script = line.split(" => ").next().unwrap().to_string();
        for (at, cut, put) in edits {
            let start = script.floor_char_boundary(at.index(script.len() + 1));
            script.replace_range(start..script.floor_char_boundary(start + cut), &put);
        }
        let result = outcome(&format!("result start\n{script}"));
        prop_assert!(!result.is_empty());
    }

    #[test]
    fn a_list_gives_back_its_items(items in prop::collection::vec("[a{}\\[\"\\\\ \n#$é]{0,4}", 0..4)) {
        let list = Value::list(&items).unwrap();
        prop_assert_eq!(value::texts(list.items().unwrap()).unwrap(), items);
    }
}
