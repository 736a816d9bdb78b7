//! The names that Verilog and VHDL take.

/// Tools differ in the longest name that they take, and all take this.
pub const MAX_NAME: usize = 100;

/// SystemVerilog's too, since most tools read Verilog as that.
const VERILOG_KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume \
    automatic before begin bind bins binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class \
    clocking cmos config const constraint context continue cover covergroup coverpoint cross deassign default defparam \
    design disable dist do edge else end endcase endchecker endclass endclocking endconfig endfunction endgenerate \
    endgroup endinterface endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force foreach forever fork \
    forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
    import incdir include initial inout input inside instance int integer interconnect interface intersect join \
    join_any join_none large let liblist library local localparam logic longint macromodule mailbox matches medium modport \
    module nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed \
    parameter pmos posedge primitive priority process program property protected pull0 pull1 pulldown pullup \
    pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
    release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until \
    s_until_with scalared semaphore sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this \
    throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
    unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wone wor wreal xnor xor";

/// With the library names that the entity relies on.
const VHDL_KEYWORDS: &str = "abs access after alias all and architecture array assert assume assume_guarantee attribute \
    begin block body buffer bus case component configuration constant context cover default disconnect downto else \
    elsif end entity exit fairness file for force function generate generic group guarded if impure in inertial inherit inout \
    is label library linkage literal loop map mod nand new next nor not null of on open or others out package parameter \
    port postponed procedure process property protected pure range record register reject release rem report restrict \
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong subtype then to \
    transport type unaffected units until use variable vmode vprop vunit wait when while with xnor xor \
    ieee std work std_logic std_logic_vector rising_edge";

/// Whether Verilog takes `name` as it is.
pub fn is_verilog_identifier(name: &str) -> bool {
    is_word(name) && !VERILOG_KEYWORDS.split(' ').any(|keyword| keyword == name)
}

pub fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Why VHDL does not take a word as a name, if it does not. It ignores letter case.
pub fn vhdl_objection(name: &str) -> Option<&'static str> {
    if name.split('_').any(str::is_empty) {
        return Some("is no VHDL identifier, where _ stands singly between other characters");
    }
    VHDL_KEYWORDS.split(' ').any(|keyword| keyword.eq_ignore_ascii_case(name)).then_some("is a keyword of VHDL")
}

/// Any name as an identifier.
pub fn escaped(name: &str) -> String {
    if is_verilog_identifier(name) {
        return name.to_string();
    }
    format!("\\{} ", name.replace(|c: char| c.is_ascii() && !c.is_ascii_graphic(), "_"))
}

/// `A` of `A[3]`.
pub fn stem(pin: &str) -> &str {
    pin.split('[').next().unwrap_or(pin)
}
