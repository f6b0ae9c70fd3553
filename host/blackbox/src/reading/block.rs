//! Which line of an answer belongs to which point of a block.

use super::count;

/// Each point's line, or why that is not certain.
///
/// A blank line may be padding or a point's empty answer, and a line of words a banner or a point's error message. Where
/// both are possible, the points from there on get no line, since one wrong guess would shift all their results.
pub(super) fn lines(
    text: &str,
    points: usize,
    allows_surplus: bool,
    is_answer: impl Fn(&str) -> bool,
) -> Vec<Result<&str, String>> {
    let is_blank = |line: &str| line.trim().is_empty();
    let filled = text.lines().enumerate().filter(|(_, line)| !is_blank(line));
    let found = filled.clone().count();
    if found < points || (found > points && !allows_surplus) {
        let cause =
            format!("expected {}, one for each point, but found {found}", count(points, "line"));
        return vec![Err(cause); points];
    }
    let used: Vec<_> = filled.clone().take(points).collect();
    let first_words = used.iter().position(|(_, line)| !is_answer(line));

    let is_double_spaced = text.lines().count() >= 2 * points
        && text
            .lines()
            .take(2 * points)
            .enumerate()
            .all(|(i, line)| is_blank(line) == (i % 2 == 1));
    let is_padded = is_double_spaced || (!allows_surplus && first_words.is_none());
    let blank = used.iter().enumerate().position(|(point, &(line, _))| line != point);
    let blank = blank.filter(|_| !is_padded).map(|point| (point, point, "is blank"));

    let has_spare_answer = || filled.clone().skip(points).any(|(_, line)| is_answer(line));
    let words = first_words.filter(|_| has_spare_answer());
    let words = words.map(|point| (point, used[point].0, "is no answer"));

    let doubt = blank.into_iter().chain(words).min();
    let line_of = |(point, &(_, line))| match doubt {
        Some((first, culprit, fault)) if point >= first => Err(format!(
            "line {} of the block's answer {fault}, so the lines after it cannot be matched to \
             their points: print one line for each point, and FAIL for one that fails",
            culprit + 1
        )),
        _ => Ok(line),
    };
    used.iter().enumerate().map(line_of).collect()
}
