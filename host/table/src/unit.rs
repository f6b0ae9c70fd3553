//! Units after a number. They are never converted, only recognized.

const PREFIXES: [&str; 16] =
    ["a", "f", "p", "n", "u", "µ", "μ", "m", "c", "k", "K", "M", "G", "T", "meg", "Meg"];

const SYMBOLS: [&str; 43] = [
    "%", "°", "°C", "°F", "A", "B", "C", "F", "H", "Hz", "J", "K", "L", "N", "Nm", "Ohm", "Pa",
    "S", "T", "V", "VA", "W", "Wh", "bar", "dB", "dBm", "deg", "eV", "ft", "g", "h", "lb", "m",
    "min", "mol", "ohm", "ppm", "psi", "rad", "rpm", "s", "sec", "Ω",
];

/// The unit as it is, and without each prefix that it may have.
fn stems(unit: &str) -> impl Iterator<Item = &str> {
    std::iter::once(unit).chain(PREFIXES.iter().filter_map(move |prefix| unit.strip_prefix(prefix)))
}

/// Whether `word` is a common unit, or a quotient of powers of them such as `kg/m^3`.
pub fn is_known(word: &str) -> bool {
    word.split(['/', '·', '*']).all(|factor| {
        let base = factor.trim_end_matches(['^', '2', '3', '²', '³']);
        stems(base).any(|stem| SYMBOLS.contains(&stem))
    })
}

/// Whether `word`, straight after digits, may multiply them, as in SPICE's `3k`, `5m` and `2F`.
pub fn may_be_a_factor(word: &str) -> bool {
    PREFIXES.contains(&word) || word == "F"
}

/// Whether numbers with these words after them are on different scales: `Hz` and `kHz`, or `s` and `min`.
pub fn differ(a: &str, b: &str) -> bool {
    let share_a_stem = stems(a).any(|stem| stems(b).any(|other| stem == other));
    a != b && (share_a_stem || (is_known(a) && is_known(b)))
}
