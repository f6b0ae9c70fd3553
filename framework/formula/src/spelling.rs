//! Suggestions for mistyped names.

/// A name may be cut short or drawn out, as in `max_evals`, if so many letters at its start are right.
const SHORTEST_STEM: usize = 4;
/// A misspelling has at most one slip in so many letters.
const LETTERS_PER_SLIP: usize = 3;
/// Longer text is no misspelling, and comparing it would take long.
const LONGEST: usize = 100;

/// The valid name that `given` most resembles, whatever its case, if it may be a misspelling of any.
pub fn nearest<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| text.trim().chars().take(LONGEST).collect::<String>().to_lowercase();
    let given = plain(given);
    let length = given.chars().count();
    let likeness = |name: &str| {
        let name = plain(name);
        let stem = given.chars().zip(name.chars()).take_while(|(a, b)| a == b).count();
        let slips = strsim::osa_distance(&given, &name);
        let longer = length.max(name.chars().count());
        // Sharing letters is not enough: `cases` is no way to spell `scale`, nor one letter to spell another.
        let is_meant = stem >= SHORTEST_STEM.min(length).max(2)
            || (slips <= (longer / LETTERS_PER_SLIP).max(1) && slips < longer);
        // Jaro-Winkler forgives a missing ending; the edit distance breaks its near ties.
        is_meant.then(|| strsim::jaro_winkler(&given, &name) - slips as f64 / longer as f64)
    };
    let rated = valid.into_iter().filter_map(|name| Some((likeness(name)?, name)));
    rated.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, name)| name)
}

/// The question that suggests the [`nearest`] name, for the end of a message.
pub fn did_you_mean<'a>(given: &str, valid: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(given, valid).map(suggestion)
}

pub(crate) fn suggestion(name: &str) -> String {
    format!("did you mean `{}`?", name.escape_debug())
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_a_misspelling_gets_a_guess() {
        let valid = [
            "scale",
            "variables",
            "max_evaluations",
            "max_time",
            "lower",
            "x0",
            "granularity",
            "n",
        ];
        for (given, meant) in [
            ("scael", "scale"),
            ("MaxEvaluations", "max_evaluations"),
            ("MAX_EVALS", "max_evaluations"),
            ("lower_bound", "lower"),
            ("var", "variables"),
            ("X0", "x0"),
        ] {
            assert_eq!(nearest(given, valid), Some(meant));
        }
        for given in ["cases", "values", "gradient", "zzz", "v", ""] {
            assert_eq!(nearest(given, valid), None, "{given}");
        }
    }
}
