use proptest::prelude::*;

use super::*;
use crate::fuzz;

/// Each point's outputs, or the cause of its failure.
fn read_block(
    reading: Reading,
    names: &[&str],
    text: &str,
    points: usize,
) -> Vec<Result<Vec<f64>, String>> {
    let mut spec = Spec::new(vec![], ".", vec![], names.iter().map(|&name| name.into()).collect());
    (spec.reading, spec.block_size) = (reading, points);
    spec.ignored = names.iter().position(|&name| name == "note").into_iter().collect();
    let (reader, blank) = (Reader::new(&spec, (0..names.len()).collect()), Sheet::new(&spec));
    let read = |part: Result<&str, String>| {
        let mut sheet = blank.clone();
        match reader.read(part?, &mut sheet) {
            Ok(()) => sheet.flaw.map_or(Ok(sheet.values), Err),
            Err(Refusal::Failed(cause)) => Err(cause),
            Err(Refusal::Rejected) => Err("rejected".into()),
        }
    };
    let text = crate::decode_text(text);
    reader.parts(&text, points, &blank).into_iter().map(read).collect()
}

fn read(reading: Reading, names: &[&str], text: &str) -> Result<Vec<f64>, String> {
    read_block(reading, names, text, 1).remove(0)
}

/// The one output of each of three points.
fn three(reading: Reading, text: &str) -> Vec<Option<f64>> {
    read_block(reading, &["f"], text, 3).into_iter().map(|point| Some(point.ok()?[0])).collect()
}

#[test]
fn any_white_space_separates_values() {
    for text in ["1e3 -2", "\u{feff}1.0D+03\t-2\r\n", "\n 1000\n\n-2.0\n", "1000\u{a0}-2"] {
        assert_eq!(read(Reading::Position, &["f", "c"], text), Ok(vec![1e3, -2.0]), "{text:?}");
    }
}

#[test]
fn wrong_counts_and_words_say_what_was_expected() {
    let cause = |text| read(Reading::Position, &["f", "c"], text).unwrap_err();
    assert_eq!(cause("1"), "expected 2 values (f, c), but found 1 value");
    assert_eq!(cause("1 2 3"), "expected 2 values (f, c), but found 3 values");
    assert_eq!(cause("did not converge"), "expected 2 values (f, c), but found 3 words");
    assert_eq!(cause("1 NaN"), "expected 2 values, but `c` is `NaN`, which is not a number");
}

#[test]
fn surplus_text_is_unused_on_request() {
    assert_eq!(read(Reading::FirstLine, &["f"], "1\ndone in 3 s\n"), Ok(vec![1.0]));
    assert!(read(Reading::FirstLine, &["f"], "1 2\n").is_err());
    assert_eq!(read(Reading::Leading, &["f", "c"], "1\n2 done\n"), Ok(vec![1.0, 2.0]));
}

#[test]
fn names_are_found_among_chatter() {
    let text = "TEMP = 27.0 and TNOM = 27.0\r\n==== results ====\nat = 5\ngain = 1\nloop_gain = 9\n\
                    gain                =  6.72e+01 at=  1.0e+00\nv(out)=1.2e3 from=0 to=1\nphase margin = 61 deg\n\
                    step 3: a=1,b=2.5D0; done";
    let names = ["Gain", "at", "V(out)", "phase margin", "a", "b"];
    assert_eq!(read(Reading::Names, &names, text), Ok(vec![67.2, 5.0, 1200.0, 61.0, 1.0, 2.5]));
    assert_eq!(read(Reading::Names, &["T", "t"], "t = 1\nT = 2"), Ok(vec![2.0, 1.0]));
    assert_eq!(read(Reading::Names, &["f", "c"], "3 4\n"), Ok(vec![3.0, 4.0]));
}

#[test]
fn doubtful_named_values_fail() {
    for text in ["gain = 1.0e0,-2.0e0", "gain = 3k", "gain = 1\ngain = failed", "gain =\n3"] {
        assert!(
            read(Reading::Names, &["gain"], text).unwrap_err().contains("not a number"),
            "{text}"
        );
    }
    assert!(
        read(Reading::Names, &["gain", "pm"], "gain = 1").unwrap_err().contains("no `pm = ...`")
    );
}

#[test]
fn an_ignored_output_may_be_a_word_or_absent() {
    assert!(read(Reading::Position, &["f", "note"], "1 ok").unwrap()[1].is_nan());
    assert!(read(Reading::Names, &["f", "note"], "f = 1").unwrap()[1].is_nan());
}

#[test]
fn the_count_of_outputs_decides_what_a_comma_means() {
    for reading in [Reading::Position, Reading::Names, Reading::FirstLine, Reading::Leading] {
        assert_eq!(read(reading, &["f"], "67,2\n"), Ok(vec![67.2]));
        assert_eq!(read(reading, &["f"], "5.5dB\n"), Ok(vec![5.5]));
        for text in ["1.5,-2.5", "1,5 −2,5", "1,5;-2,5", "[1.5, -2.5]", "1.5 kHz -2.5dB"] {
            assert_eq!(read(reading, &["f", "c"], text), Ok(vec![1.5, -2.5]), "{text}");
        }
        for text in ["1,5,2", "1.5,,2.5", "1.5,2.5,3.5"] {
            assert!(read(reading, &["f", "c"], text).is_err(), "{text}");
        }
    }
    assert!(read(Reading::Position, &["f"], "1,250").unwrap_err().contains("thousands"));
    assert_eq!(read(Reading::Leading, &["f"], "1.5 x 10^-3 done"), Ok(vec![1.5e-3]));
    assert_eq!(read(Reading::Leading, &["f"], "1 234.5"), Ok(vec![1.0]));
}

#[test]
fn a_colon_names_a_value_unless_an_equals_sign_does() {
    let text = "12:30:01 start\nTotal mass ....: 1 234.5 kg\n{'a': 1, \"b\": 2e0}\nc = 3\nc: done";
    let names = ["total mass", "a", "b", "c"];
    assert_eq!(read(Reading::Names, &names, text), Ok(vec![1234.5, 1.0, 2.0, 3.0]));
}

#[test]
fn a_block_has_a_line_for_each_point() {
    let replies = read_block(Reading::Position, &["f"], "1.50\n\nREJECT\r\nFAIL", 3);
    assert_eq!(replies[..2], [Ok(vec![1.5]), Err("rejected".into())]);
    assert!(replies[2].is_err());
    assert_eq!(three(Reading::Position, "1\n2\n"), [None; 3]);
    assert_eq!(three(Reading::Leading, "1\noops\n3\n\ndone\n"), [Some(1.0), None, Some(3.0)]);
    assert_eq!(three(Reading::Leading, "1\n\n2\n\n3\n\n"), [Some(1.0), Some(2.0), Some(3.0)]);
}

#[test]
fn a_blank_line_or_a_banner_never_shifts_results_to_other_points() {
    for text in ["1\n\n3\ndone\n", "1\n\n3\n0.25 seconds\n", "1\nwarning\n2\n3\n"] {
        assert_eq!(three(Reading::Leading, text), [Some(1.0), None, None], "{text:?}");
    }
    assert_eq!(three(Reading::Position, "1\n\n3\ndone\n"), [Some(1.0), None, None]);
    assert_eq!(three(Reading::FirstLine, "solver 2.0\n1\n2\n3\n"), [None; 3]);
}

proptest! {
    #![proptest_config(fuzz::config(2000))]

    #[test]
    fn any_output_gives_a_reply_for_each_point(text in fuzz::text(fuzz::OUTPUT), points in 1..4_usize) {
        for reading in [Reading::Position, Reading::Names, Reading::FirstLine, Reading::Leading] {
            let replies = read_block(reading, &["f", "note"], &text, points);
            prop_assert_eq!(replies.len(), points);
            prop_assert!(replies.iter().flatten().all(|values| !values[0].is_nan()));
        }
    }

    #[test]
    fn a_printed_number_is_read_exactly(value in prop::num::f64::NORMAL, chatter in "[g-z ]{0,9}") {
        let text = format!("{chatter}\nf = {value:e} {chatter}\nc: {value}\n");
        prop_assert_eq!(read(Reading::Names, &["f", "c"], &text), Ok(vec![value; 2]));
    }
}
