//! Tcl's own commands, and running a script with them.

use std::path::Path;

use adder_base::{Fault, quoted};

use super::host::{Context, Host, Tolerance};
use super::interpreter::{Family, Interpreter};
use super::stop::Stop;
use super::{control, dictionaries, formats, lists, meter, strings, system, variables};

/// Enough for the deepest script in a debug build. Only what is touched takes memory.
const STACK_BYTES: usize = 128 << 20;

const FAMILIES: [(Family, &str); 7] = [
    (variables::call, "set unset incr append lappend array global variable upvar"),
    (
        control::call,
        "expr if foreach foreach_in_collection lmap for while switch break continue proc return rename catch error \
         exit eval uplevel subst namespace",
    ),
    (
        lists::call,
        "list llength lindex lrange lreplace linsert lsearch lsort lreverse lrepeat lassign lset concat join split",
    ),
    (strings::call, "string regexp regsub"),
    (formats::call, "format scan"),
    (dictionaries::call, "dict"),
    (system::call, "source read_sdc file info puts echo flush close exec open gets read cd"),
];

/// Runs the script `text` of the file `path`, which may do so much `work` beyond the usual.
pub fn run_script(
    text: &str,
    path: &Path,
    host: &mut (dyn Host + Send),
    tolerance: Tolerance,
    work: usize,
) -> (Context, Result<(), Fault>) {
    let context = || Context { files: vec![path.to_path_buf()], tolerance, ..Context::default() };
    let interpret = || {
        meter::allow(work);
        let built_in =
            FAMILIES.into_iter().flat_map(|(family, names)| names.split(' ').map(move |name| (name, family)));
        let mut interpreter = Interpreter::new(host, context(), built_in.collect());
        let failure = match interpreter.run_file(text, 0) {
            Ok(_) | Err(Stop::Exit) => None,
            Err(Stop::Raised(message)) => Some(format!("the script ends with the error {}", quoted(&message))),
            Err(Stop::Fatal(message)) => Some(message),
            Err(_) => Some("break or continue stands outside of a loop".to_string()),
        };
        let globals = interpreter.frames.swap_remove(0).values.into_keys().collect();
        let context = Context { globals, ..interpreter.context };
        let outcome = failure.map_or(Ok(()), |message| Err(context.fault(context.place, message)));
        (context, outcome)
    };
    // A thread of its own has a stack of known size, and a meter that starts at 0.
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, interpret) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => (context(), Err(Fault::new(format!("there is no thread to run it on: {error}")))),
        }
    })
}
