//! The structs of `include/polymads.h`, which documents them.

use std::ffi::{c_char, c_void};

/// Declares each struct beside its name in the header, and a test that the two agree.
macro_rules! structs {
    ($($name:ident = $($c_name:literal)|+ { $($field:ident: $type:ty),+ $(,)? })+) => {
        $(
            #[repr(C)]
            #[derive(Clone, Copy)]
            pub(super) struct $name { $(pub $field: $type),+ }
        )+

        /// Conditions in C that hold if the header has the same sizes and offsets.
        #[cfg(test)]
        fn layout() -> Vec<String> {
            let mut facts = Vec::new();
            $(for c_name in [$($c_name),+] {
                facts.push(format!("sizeof({c_name}) == {}", size_of::<$name>()));
                $(
                    let field = stringify!($field).trim_start_matches("r#");
                    let (offset, size) = (std::mem::offset_of!($name, $field), size_of::<$type>());
                    facts.push(format!("offsetof({c_name}, {field}) == {offset}"));
                    facts.push(format!("sizeof((({c_name} *)0)->{field}) == {size}"));
                )+
            })+
            facts
        }
    };
}

/// Declares a module of the header's constants, without their prefix.
macro_rules! constants {
    ($module:ident { $($name:ident = $value:literal),+ $(,)? }) => {
        pub(super) mod $module {
            $(pub const $name: i32 = $value;)+

            #[cfg(test)]
            pub const ALL: &[(&str, i32)] = &[$((stringify!($name), $name)),+];
        }
    };
}

constants!(kind {
    DIRECTIONS = 1, MESH = 2, SEARCH = 3, CONSTRAINTS = 4, ORDERING = 5, SHARING = 6, SAMPLER = 7,
    NEIGHBOURS = 8, SELECTION = 9, MODEL = 10, ACQUISITION = 11,
});
constants!(action {
    WAIT = 1, STEP = 2, UPDATE = 3, SERVE = 4, OFFER = 5, SAMPLE = 6, OPEN = 7, CLOSE = 8, STOP = 9,
});

pub(super) type Text = *const c_char;
pub(super) type Reals = *const f64;
/// The `self` of a plugin's instance.
pub(super) type This = *mut c_void;

structs! {
    Value = "polymads_value" { number: f64, text: Text, numbers: Reals, count: usize }
    Arrays = "polymads_arrays" {
        reals: Reals,
        real_count: usize,
        integers: *const u64,
        integer_count: usize,
    }
    Context = "polymads_context" {
        size: usize,
        get: unsafe extern "C" fn(*const Context, Text, *mut Arrays) -> i32,
        call: unsafe extern "C" fn(*const Context, Text, Reals, usize, *mut Arrays) -> Text,
        host: *const c_void,
    }
    Space = "polymads_space" {
        size: usize,
        dimension: usize,
        lower: Reals,
        upper: Reals,
        start: Reals,
        granularity: Reals,
        initial_step: Reals,
        constraints: *const polymads_abi::Constraint,
        constraint_count: usize,
    }
    Setup = "polymads_setup" {
        size: usize,
        space: *const Space,
        seed: u64,
        workers: usize,
        restart: u64,
        least_ratio: f64,
        options: *const Value,
    }
    Sizes = "polymads_sizes" | "polymads_next_sizes" {
        size: usize,
        dimension: usize,
        frame: Reals,
        mesh: Reals,
        index: i64,
        decrease: f64,
    }
    Geometry = "polymads_geometry" { size: usize, least_ratio: f64, step_bound: f64, dense: i32 }
    Poll = "polymads_poll" {
        size: usize,
        sizes: *const Sizes,
        ratio: f64,
        last_success: Reals,
        finest_index: i64,
        context: *const Context,
    }
    Iteration = "polymads_iteration" {
        size: usize,
        step: Reals,
        outcome: i32,
        polled: i32,
        context: *const Context,
    }
    History = "polymads_history" {
        size: usize,
        dimension: usize,
        constraint_count: usize,
        rows: usize,
        first: usize,
        points: Reals,
        objectives: Reals,
        constraint_values: Reals,
        violations: Reals,
        context: *const Context,
    }
    State = "polymads_state" {
        size: usize,
        space: *const Space,
        history: *const History,
        sizes: *const Sizes,
        unit: Reals,
        centres: polymads_abi::Centres,
        last_success: Reals,
        iteration: u64,
        previous: i32,
        outcome: i32,
        round: usize,
        answers: *const polymads_abi::Row,
        answer_count: usize,
        idle_workers: usize,
        note: unsafe extern "C" fn(*const State, Text, *mut usize) -> Reals,
        host: *const c_void,
        context: *const Context,
    }
    Batch = "polymads_batch" {
        size: usize,
        push: unsafe extern "C" fn(*mut Batch, usize) -> *mut f64,
        publish: unsafe extern "C" fn(*mut Batch, Text, Reals, usize),
        opportunistic: i32,
        confidence: f64,
        host: *mut c_void,
    }
    Claims = "polymads_claims" {
        size: usize,
        history: *const History,
        steps: *const polymads_abi::Step,
        step_count: usize,
        credits: *const polymads_abi::Credit,
        credit_count: usize,
        succeeded: i32,
        may_update: i32,
        context: *const Context,
    }
    Turn = "polymads_turn" { size: usize, action: i32, step: usize }
    Survey = "polymads_survey" {
        size: usize,
        occasion: i32,
        space: *const Space,
        history: *const History,
        best: polymads_abi::Row,
        descents: *const polymads_abi::DescentSummary,
        descent_count: usize,
        current: *const polymads_abi::DescentSummary,
        sizes: *const Sizes,
        unit: Reals,
        least_frame: Reals,
        least_frame_is_given: i32,
        has_budget: i32,
        may_restart: i32,
        repeats: usize,
        idle_workers: usize,
        context: *const Context,
    }
    Move = "polymads_move" { size: usize, action: i32, descent: u64, points: u64, vector: *mut f64 }
    Locality = "polymads_locality" {
        size: usize,
        space: *const Space,
        history: *const History,
        row: usize,
        context: *const Context,
    }
    Shortlist = "polymads_shortlist" {
        size: usize,
        space: *const Space,
        history: *const History,
        front: *const usize,
        front_count: usize,
        eligible: *const usize,
        eligible_count: usize,
        context: *const Context,
    }
    TrainingSet = "polymads_training_set" {
        size: usize,
        features: usize,
        labels: usize,
        outputs: usize,
        rows: usize,
        known: usize,
        inputs: Reals,
        values: Reals,
        errors: Reals,
        pending: Reals,
        pending_count: usize,
        context: *const Context,
    }
    Predictions = "polymads_predictions" {
        size: usize,
        goals: usize,
        count: usize,
        means: Reals,
        deviations: Reals,
        log_feasibility: Reals,
        front: Reals,
        front_count: usize,
        ideal: Reals,
        extent: Reals,
        context: *const Context,
    }
    Parameter = "polymads_option" {
        name: Text,
        summary: Text,
        r#type: i32,
        initial: Value,
        min: f64,
        max: f64,
        choices: *const Text,
    }
    Strategy = "polymads_strategy" {
        size: usize,
        kind: i32,
        name: Text,
        summary: Text,
        citation: Text,
        options: *const Parameter,
        option_count: usize,
        create: Option<unsafe extern "C" fn(*const Setup, *mut This) -> Text>,
        destroy: Option<unsafe extern "C" fn(This)>,
        geometry: Option<unsafe extern "C" fn(This, *mut Geometry)>,
        generate: Option<unsafe extern "C" fn(This, *const Poll, *mut Batch) -> Text>,
        start: Option<unsafe extern "C" fn(This, *mut Sizes) -> Text>,
        update: Option<unsafe extern "C" fn(This, *const Iteration, *mut Sizes) -> Text>,
        project: Option<unsafe extern "C" fn(This, *const Sizes, *mut f64, usize) -> Text>,
        propose: Option<unsafe extern "C" fn(This, *const State, *mut Batch) -> Text>,
        assess: Option<
            unsafe extern "C" fn(
                This, *const History, usize, f64, *mut polymads_abi::Centres, *mut i32,
            ) -> Text,
        >,
        conclude: Option<
            unsafe extern "C" fn(This, *const History, i32, *mut polymads_abi::Centres) -> Text,
        >,
        score: Option<unsafe extern "C" fn(This, *const State, Reals, usize, *mut f64) -> Text>,
        understands: *const Text,
        share: Option<unsafe extern "C" fn(This, *const Claims, *mut Turn) -> Text>,
        sample: Option<unsafe extern "C" fn(This, *const Survey, *mut Move) -> Text>,
        neighbours: Option<unsafe extern "C" fn(This, *const Locality, *mut Batch) -> Text>,
        select: Option<unsafe extern "C" fn(This, *const Shortlist, *mut usize) -> Text>,
        fit: Option<unsafe extern "C" fn(This, *const TrainingSet, *mut polymads_abi::Warp) -> Text>,
        predict: Option<unsafe extern "C" fn(This, Reals, usize, *mut f64, *mut f64) -> Text>,
        acquire: Option<unsafe extern "C" fn(This, *const Predictions, *mut f64) -> Text>,
    }
    Preset = "polymads_preset" { name: Text, summary: Text, citation: Text, strategy: Text }
    Library = "polymads_library" {
        size: usize,
        version: u32,
        strategies: *const *const Strategy,
        strategy_count: usize,
        presets: *const Preset,
        preset_count: usize,
    }
}

// SAFETY: the header has a plugin keep its tables forever, and let several instances run at once.
unsafe impl Send for Strategy {}
// SAFETY: as above.
unsafe impl Sync for Strategy {}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::mem::offset_of;
    use std::process::{Command, Stdio};

    use polymads_abi::{
        Centres, Constraint, ConstraintKind, Credit, DescentSummary, Occasion, Outcome, Step, Warp,
    };

    const HEADER: &str = include_str!("../../../../include/polymads.h");

    /// Conditions in C that hold if a struct of the Rust interface can be lent as it is.
    macro_rules! alike {
        ($name:ident = $c_name:literal: $($field:ident),+) => {[
            format!("sizeof({}) == {}", $c_name, size_of::<$name>()),
            $(format!(
                "offsetof({}, {}) == {}", $c_name, stringify!($field), offset_of!($name, $field),
            )),+
        ]};
    }

    /// The values of the constants of type `&str` in a file of Rust.
    fn texts(source: &str) -> Vec<&str> {
        let values = source.lines().filter_map(|line| line.split_once(": &str = "));
        values.map(|(_, value)| value.trim_end_matches(';')).collect()
    }

    #[test]
    fn the_header_has_a_macro_for_every_id_and_every_standard_note() {
        let ids = texts(include_str!("../../../../framework/abi/src/ids.rs"));
        let notes = texts(include_str!("../../../../framework/sdk/src/notes.rs"));
        assert!(!ids.is_empty() && !notes.is_empty());
        for text in ids.into_iter().chain(notes) {
            let defines = |line: &str| line.starts_with("#define POLYMADS_") && line.contains(text);
            assert!(HEADER.lines().any(defines), "the header lacks {text}");
        }
    }

    #[test]
    fn the_header_declares_the_same_layout() {
        let mut facts = super::layout();
        let shared = [
            ("POLYMADS_VERSION", crate::c::VERSION as usize),
            ("POLYMADS_HARD", ConstraintKind::Hard as usize),
            ("POLYMADS_EQUALITY", ConstraintKind::Equality as usize),
            ("POLYMADS_IMPROVEMENT", Outcome::Improvement as usize),
            ("POLYMADS_SUCCESS", Outcome::Success as usize),
            ("POLYMADS_OPENED", Occasion::Opened as usize),
            ("POLYMADS_STRANDED", Occasion::Stranded as usize),
            ("POLYMADS_WAITING", Occasion::Waiting as usize),
            ("POLYMADS_CONVERGED", Occasion::Converged as usize),
        ];
        facts.extend(shared.map(|(expression, value)| format!("{expression} == {value}")));
        let constants = super::kind::ALL.iter().chain(super::action::ALL);
        facts.extend(constants.map(|(name, value)| format!("POLYMADS_{name} == {value}")));
        facts.extend(alike!(Constraint = "polymads_constraint": tolerance));
        facts.extend(alike!(Warp = "polymads_warp": scale));
        facts.extend(alike!(Centres = "polymads_centres": secondary));
        facts.extend(alike!(Step = "polymads_step": begun, finished, in_batch, confidence));
        facts.extend(alike!(Credit = "polymads_credit": row, improved, previous_best));
        facts.extend(
            alike!(DescentSummary = "polymads_descent": centre, first_row, points, frame, converged),
        );

        let header = concat!(env!("CARGO_MANIFEST_DIR"), "/../../include/polymads.h");
        let mut compiler = Command::new("cc");
        compiler.args(["-fsyntax-only", "-include", header, "-x", "c", "-"]).stdin(Stdio::piped());
        let mut compiler = compiler.spawn().unwrap();
        for fact in facts {
            writeln!(compiler.stdin.as_mut().unwrap(), "_Static_assert({fact}, {fact:?});")
                .unwrap();
        }
        assert!(compiler.wait().unwrap().success());
    }
}
