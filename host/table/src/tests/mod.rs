use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

mod kinds;
mod strays;

fn read(bytes: impl Into<Vec<u8>>) -> Result<Vec<(usize, Vec<f64>)>, String> {
    let columns = [
        Column { name: "µ", need: Need::Number },
        Column { name: "f", need: Need::NumberOrFailure },
    ];
    let contents = read_columns(&bytes.into()[..], &columns);
    contents.map(|contents| contents.rows).map_err(|error| error.to_string())
}

fn numbers(bytes: impl Into<Vec<u8>>) -> Vec<f64> {
    read(bytes).unwrap().into_iter().flat_map(|(_, row)| row).collect()
}

#[test]
fn spreadsheets_files_read_like_a_clean_one() {
    let utf16: Vec<u8> =
        "\u{feff}µ\tf\r\n-0.5\t1250\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files: [&[u8]; 9] = [
            "µ,f\n-0.5,1250".as_bytes(),
            "\u{feff}sep=;\r\nRuns, \"May\";;\r\n;;\r\n F ;note;'µ\r\n1250;\"a;b\";-0,5\r\n;;\r\nTotal;;\r\n".as_bytes(),
            "µ;f\r−5,0E-01;1.250,00\r".as_bytes(),
            "µ,f\n\"-0,5\",\"1\u{a0}250\"\n".as_bytes(),
            "µ,f,\n-0.5,\"1,250.0\",\nµ,f\n".as_bytes(),
            "#  µ     f\n  -0.5   1.25D+03\n".as_bytes(),
            "\"a title\nµ|f\n-.5|1'250\n".as_bytes(),
            b"\xB5;f;Gr\xF6\xDFe des Tr\xE4gers\n-0,5;1250\n",
            &utf16,
        ];
    for file in files {
        assert_eq!(numbers(file), [-0.5, 1250.0], "{}", String::from_utf8_lossy(file));
    }
}

#[test]
fn three_digits_after_a_mark_follow_the_rest_of_the_file() {
    assert_eq!(numbers("µ;f\n1,250;2\n"), [1.25, 2.0]);
    assert_eq!(numbers("µ,f\n1.250,2\n"), [1.25, 2.0]);
    assert_eq!(numbers("µ,f\n\"1,250\",\"0,5\"\n"), [1.25, 0.5]);
    for file in ["µ;f\n1.250;0,5\n", "µ,f\n\"1,250\",0.5\n", "µ,f\n\"1,250\",2\n"] {
        assert!(read(file).unwrap_err().contains("thousands"), "{file}");
    }
}

#[test]
fn failed_evaluations_are_nan() {
    let values = numbers("µ,f\n1,\n2,#DIV/0!\n3,failed\n4,NaN\n5\n");
    assert_eq!(values.iter().skip(1).step_by(2).filter(|value| value.is_nan()).count(), 5);
}

#[test]
fn only_comments_and_totals_are_left_out() {
    assert_eq!(numbers("run,µ,f\n#1,2,3\n# 2,4,5\nTotal:,2,3\n"), [2.0, 3.0]);
    assert_eq!(numbers("f,µ\n#5,4\n#N/A,2\n").len(), 2);
}

#[test]
fn mistakes_name_their_line_and_cause() {
    for (file, cause) in [
        ("µ,f\n\n\n1,2 kg\n", "line 4, column `f`: `2 kg` is not a number"),
        ("µ,f\n1,5,2,5\n", "line 2 has 4 cells"),
        ("title\nµ,ff\n1,2\n", "line 2 has no column `f`; the nearest is `ff`"),
        ("µ,f,f\n1,2,3\n", "two columns are called `f`"),
        ("µ,f\n#REF!,2\n", "line 2, column `µ`"),
        ("µ,f\n1,5,2\n2,5,3\n", "line 2 has 3 cells"),
        ("run,µ,f\na,1,5,2\n", "line 2 has 4 cells"),
        ("µ;f\n1;2;3\n7;8;9\n", "the table has 2: give every column a title"),
        ("µ (mm),µ (in),f\n1,2,3\n", "two columns are called `µ`"),
        ("µ,f\n1,2\nff,µ\n3,4\n", "line 3 has no column `f`; the nearest is `ff`"),
        ("1,2\n", "no table has the column(s) `µ`, `f`"),
    ] {
        let message = read(file).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

fn points(text: &str, names: &[&str]) -> Result<Vec<Vec<f64>>, TableError> {
    Ok(read_points(text.as_bytes(), names)?.into_iter().map(|(_, x)| x).collect())
}

#[test]
fn a_quote_that_would_hide_numbers_is_refused_at_its_line() {
    for file in [
        "µ,f,note\n1,2,\"5 inch\n3,4,ok\n",
        "µ,f,note\n1,2,\"5 inch\n3,4,\"6 inch\n5,6,ok\n",
        "µ,f,note\n1,2,\"as\n3,4,before\"\n",
        "note,µ,f\n\"a,1,2\n\"b,3,4\n",
        "note,µ,f\n\"a,1,2",
        "µ,note,f\n1,\"a,2\n",
        "µ,f,note\n\"1,5\",2,\"a\n\"3,5\",4,b\n",
    ] {
        assert_eq!(
            read(file).unwrap_err(),
            TableError::OpenQuote { line: 2 }.to_string(),
            "{file}"
        );
    }
}

#[test]
fn quotes_that_hide_nothing_are_read() {
    for (file, last_line) in [
        ("µ,note,f\n1,\"two\n\nlines, too\",2\n3,,4\n", 5),
        ("note,µ,f\n\"\nlate\",1,2\n5\" pipe,3,4\n", 4),
        ("µ,f\n1,2\n# so, \"they say\n3,4\n", 4),
        ("µ,f,note\n1,2\n3,4,\"last", 3),
    ] {
        assert_eq!(
            read(file).unwrap(),
            [(2, vec![1.0, 2.0]), (last_line, vec![3.0, 4.0])],
            "{file}"
        );
    }
}

#[test]
fn each_header_governs_the_rows_under_it() {
    for file in [
        "µ,f\n1,2\nf,µ\n4,3\n",
        "µ,f\n1,2\n\nJune\n\u{feff}run;F;µ\n7;4;3\n",
        "# µ f\n1 2\n# f µ\n4 3\n",
        "µ,f\n1,2\n# now f rises with µ\nf,\n3,4\n",
        "# on µ and f and µ\nµ,f\n1,2\n3,4\n",
    ] {
        assert_eq!(numbers(file), [1.0, 2.0, 3.0, 4.0], "{file}");
    }
}

#[test]
fn summaries_are_no_results() {
    for label in ["Stdev", "Std. dev.:", "STDEV.P", "Median", "max", "75%", "Écart-type", "Hajonta"]
    {
        let file = format!("run,µ,f\n1,1,2\n2,3,4\n{label},1.4,1.4\n");
        assert_eq!(numbers(&*file), [1.0, 2.0, 3.0, 4.0], "{label}");
        assert_eq!(numbers(file.repeat(2)).len(), 8, "{label}");
    }
    assert_eq!(numbers("run,µ,f\na,1,2\nStdev,1.4,1.4\nb,3,4\n"), [1.0, 2.0, 3.0, 4.0]);
    for labels in [["min", "typ", "max"], ["1", "again", "2"], ["", "", "good"]] {
        let rows: String = labels.iter().map(|label| format!("{label},1,2\n")).collect();
        assert_eq!(numbers(format!("run,µ,f\n{rows}")).len(), 6, "{labels:?}");
    }
}

#[test]
fn points_are_read_as_numpy_pandas_and_r_save_them() {
    for file in [
        "# load width\n1.0e+00 2.0e+00\n3 4\n",
        "# load width\n1,2\n3,4\n",
        "# May\n# columns: load [N], cost, width [mm]\n1 9 2\n3 9 4\n",
        "# load width\n1 2\n# width load\n4 3\n",
        "# by load and width\n2 1\n4 3\n",
        "sep=;\n2;1\n4;3\n",
        "# best load\n2 1\n4 3\n",
        "Load (N),width(mm)\n1,2\n3,4\n",
        "load (N m)  width [mm]\n1 2\n3 4\n",
        "\"load\" \"width\"\n\"7\" 1 2\n\"3\" 3 4\n",
        "\"load\",\"width\"\n\"1\",1,2\n\"2\",3,4\n",
        "\"\",\"load\",\"width\"\n\"1\",1,2\n\"2\",3,4\n",
        "load\twidth\nfirst\t1\t2\nsecond\t3\t4\n",
        "   load  width\n0     1      2\n1     3      4\n",
        "2 designs\nload,width\n1,2\n3,4\n",
    ] {
        assert_eq!(points(file, &["width", "load"]).unwrap(), [[2.0, 1.0], [4.0, 3.0]], "{file}");
    }
    assert!(
        points("n/a,2\n", &["a", "b"]).unwrap_err().to_string().contains("`n/a` is not a number")
    );
    let misspelt = points("# load widht\n1 2\n", &["width", "load"]).unwrap_err();
    assert!(misspelt.to_string().contains("the nearest is `widht`"), "{misspelt}");
    assert_eq!(points("# x0 x1\n1 2\n", &["x1", "x2"]).unwrap(), [[1.0, 2.0]]);
}

#[test]
fn a_name_is_found_as_it_is_written_before_its_likenesses() {
    let names = ["'q", "q", "Q", "=a", "v(a)", "v(b)", "v"];
    let found = points("v (V),v(b),v(a) (V),'=a,Q,q,'q\n7,6,5,4,3,2,1\n", &names);
    assert_eq!(found.unwrap(), [[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]]);
}

/// A reader that compared every title with every name, or read on from every quote, would not end.
#[test]
fn wide_and_long_tables_are_read_in_one_sweep() {
    let names: Vec<_> = (0..12_000).map(|number| format!("x{number}")).collect();
    let titles = names.join(",").to_uppercase();
    let names = Vec::from_iter(names.iter().map(String::as_str));
    assert_eq!(points(&format!("{titles}\n{}", "1,".repeat(12_000)), &names).unwrap().len(), 1);
    assert_eq!(read(format!("µ,f\n{}", "1,2,\"\n\"\nµ,f\n".repeat(10_000))).unwrap().len(), 10_000);
}

const PIECES: &[&str] = &[
    "µ", "f", "µ,f\n", "f µ\n", "# ", "#", "\n", "\n", "\n", "\r", ",", ",", ";", "\t", "|", " ",
    "\"", "'", "1", "2", "0", "-", "−", ".", "250", "e999", "(", ")", "[", "]", ":", "Stdev",
    "max", "#N/A", "\u{feff}", "\0",
];

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 2000, ..Config::default()
    })]

    #[test]
    fn any_text_gives_an_error_or_no_more_than_it_holds(
        head in prop::sample::select(&["", "µ,f\n", "run;µ;f\n", "µ f\n", "# f µ\n"][..]),
        pieces in prop::collection::vec(prop::sample::select(PIECES), 0..40),
        bytes in prop_oneof![4 => Just(Vec::new()), 1 => any::<Vec<u8>>()],
    ) {
        let file = [head.as_bytes(), pieces.concat().as_bytes(), &bytes].concat();
        let text = decode_text(&file);
        prop_assert!(point_length(&file[..]) <= text.len().max(1));
        for rows in [read(&*file).ok(), read_points(&file[..], &["µ", "f"]).ok()].into_iter().flatten() {
            prop_assert!(rows.is_sorted_by(|a, b| a.0 < b.0));
            prop_assert!(rows.iter().all(|(line, _)| *line <= text.lines().count()));
            prop_assert!(rows.iter().map(|(_, row)| row.len()).sum::<usize>() <= text.len());
        }
    }

    /// Whatever its notes hold, a table gives exactly its numbers. Only a faulty quote may have it refused.
    #[test]
    fn no_row_is_lost_or_changed(
        separator in prop::sample::select(&[",", ";", "\t", "|"][..]),
        order in Just(vec![0, 1, 2]).prop_shuffle(),
        rows in prop::collection::vec((any::<i32>(), -1e9..1e9_f64, "[gh \"]{0,3}"), 1..6),
    ) {
        let line = |cells: [String; 3]| {
            Vec::from_iter(order.iter().map(|&place| cells[place].as_str())).join(separator) + "\n"
        };
        let mut file = line(["µ", "f", "note"].map(String::from));
        file.extend(rows.iter().map(|(x, f, note)| line([x.to_string(), f.to_string(), format!("{note}1")])));
        let expected = (2..).zip(&rows).map(|(line, (x, f, _))| (line, vec![f64::from(*x), *f]));
        match read(&*file) {
            Ok(found) => prop_assert_eq!(found, Vec::from_iter(expected), "{}", file),
            Err(error) => prop_assert!(error.contains("a quote on line"), "{file}{error}"),
        }
    }
}
