use std::io::Cursor;

use proptest::prelude::*;

use super::*;
use crate::reading::Sheet;
use crate::{Spec, fuzz};

/// The outputs and where they were found, or the cause of the failure.
fn found(
    locator: Locator,
    pick: Pick,
    text: impl AsRef<[u8]>,
) -> Result<(Vec<f64>, String), String> {
    let source = Source { pick, ..Source::new(0, locator) };
    let spec = Spec::new(vec![], ".", vec![], source.outputs().map(|_| "f".into()).collect());
    let extractor =
        Extractor::new(source).map_err(|error| format!("{}: {error}", error.field()))?;
    let mut sheet = Sheet::new(&spec);
    extract(&[&extractor], "out", Cursor::new(text), &mut sheet);
    sheet.flaw.map_or_else(|| Ok((sheet.values, sheet.origins.remove(0).place)), Err)
}

fn read(locator: Locator, pick: Pick, text: impl AsRef<[u8]>) -> Result<Vec<f64>, String> {
    found(locator, pick, text).map(|(values, _)| values)
}

#[track_caller]
fn assert_fails(result: Result<Vec<f64>, String>, cause: &str) {
    assert!(
        result.as_ref().is_err_and(|message| message.contains(cause)),
        "{result:?} lacks {cause}"
    );
}

fn named(name: &str) -> Locator {
    Locator::Table { column: Column::Named(name.into()), title: None }
}

fn under(title: &str, column: Column) -> Locator {
    Locator::Table { column, title: Some(title.into()) }
}

fn json(path: &str) -> Locator {
    Locator::Json(path.into())
}

fn regex(pattern: &str) -> Locator {
    Locator::Regex(pattern.into())
}

fn along(at: &[f64]) -> Pick {
    Pick::Along { column: Column::Named("t".into()), at: at.into() }
}

#[test]
fn each_pick_takes_its_value_and_says_where() {
    for (pick, value, place) in [
        (Pick::First, 2.0, "line 2, the first of 4 rows"),
        (Pick::Last, 4.0, "line 5, the last of 4 rows"),
        (Pick::Min, -3.0, "line 4, the least of 4 rows"),
        (Pick::Max, 9.0, "line 3, the greatest of 4 rows"),
        (Pick::Mean, 3.0, "the mean of 4 rows"),
        (Pick::Row(2), 9.0, "line 3, number 2 of 4 rows"),
    ] {
        let expected = (vec![value], format!("out, column `v`, {place}"));
        assert_eq!(found(named("v"), pick, "t,v\n0,2\n1,9\n2,-3\n3,4\n"), Ok(expected));
    }
}

#[test]
fn tables_read_alike_whoever_wrote_them() {
    let utf16: Vec<u8> = "\u{feff}n\tv\r\n1\t-0.5\r\n2\t1250\r\n"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let tables: [&[u8]; 17] = [
        b"n,v\n1,-0.5\n2,1250",
        b"\xEF\xBB\xBFv,n\r-0.5,1\r1250,2\r",
        "sep=;\r\nRun 7, v;;\r\n;;\r\nn;\"a;b\";V (m/s)\r\n1;x;−0,5\r\n;;\r\n2;;1.250,0\r\nTotal;;1249,5\r\n".as_bytes(),
        b"name,v,note\n\"a, b\",\"-0,5\"\nc,\"1 250\",5\" pipe\n",
        b"n,v\ns,\xB5m\n1,-0.5\n# v is 7, 8\nWarning: slow\n2,1250\n",
        b"v\n-0,5\n1250\n",
        b"# n   v [mm]\n  1  -5.0D-01\n  2  1.25D+03\n",
        b"Time step   v   Max stress\n----\n 1  -0.5  3\nWarning: step 3\n 2 1250 4\n\nElapsed time 3 s\n",
        b"n x v\n1 1.0E+00-5.0E-01\n2-1.0E+00 1.25E+03\n",
        b"| n | v |\n|---|---|\n| 1 | -0.5 |\n| 2 | 1250 |\n",
        b"     n       v\n0    1    -0.5\n1    2  1250.0\n",
        b"part v\nweb -0.5\nflange 1250\n\nelapsed: 3 s\n",
        b"n v\n1 -0.5\n2 1250\nn w\n1 7\n",
        b"n,v\n1,-0.5\nv,n\n1250,2\n",
        b"n,v\n1,-0.5\n2,1250\n\nn,w\n1,7\n",
        b"t v t w\n0 -0.5 0 7\n1 1250 1 8\n",
        &utf16,
    ];
    for table in tables {
        assert_eq!(
            read(named("v"), Pick::Rows(2), table),
            Ok(vec![-0.5, 1250.0]),
            "{}",
            String::from_utf8_lossy(table)
        );
    }
    let second = Locator::Table { column: Column::Numbered(2), title: None };
    for table in ["1 -0.5\n2 1250\n", "a,b\n1,-0.5\n2,1250\n", "1,5 -0,5\n2,5 1250\n"] {
        assert_eq!(read(second.clone(), Pick::Rows(2), table), Ok(vec![-0.5, 1250.0]), "{table}");
    }
}

#[test]
fn ngspice_tables_go_on_over_pages_and_end_at_other_vectors() {
    let rule = "-".repeat(60);
    let text = format!(
        "No. of Data Rows : 3\n   divider\n   Transient Analysis  Mon Jan  1 12:00:00  2024\n{rule}\n\
         Index   t               v(out)          \n{rule}\n0\t0.000000e+00\t1.000000e+00\t\n\
         1\t1.000000e-03\t3.000000e+00\t\n\x0c\nIndex   t               v(out)          \n{rule}\n\
         2\t2.000000e-03\t2.000000e+00\t\n\x0c\n   divider\n{rule}\nIndex   t               v(in)\n\
         {rule}\n0\t0.000000e+00\t9.000000e+00\t\n\nTotal elapsed time (seconds) = 0.01\n"
    );
    assert_eq!(read(named("V(out)"), Pick::Rows(3), &text), Ok(vec![1.0, 3.0, 2.0]));
    assert_eq!(read(named("v(out)"), along(&[1.5e-3]), &text), Ok(vec![2.5]));
    assert_eq!(read(named("v(in)"), Pick::Mean, &text), Ok(vec![9.0]));
}

#[test]
fn calculix_tables_are_known_by_their_titles() {
    let text = "\n displacements (vx,vy,vz) for set TIP and time  0.1000000E+01\n\n\
        \x20  7  1.0E-03 -2.0E-01  0.0E+00\n   8  1.0E-03 -3.0E-01  0.0E+00 L\n\n\
        \x20forces (fx,fy,fz) for set TIP and time  0.1000000E+01\n\n   7  1.0E+00 -9.0E+02  0.0E+00\n\n\
        \x20displacements (vx,vy,vz) for set TIP2 and time  0.1000000E+01\n\n   9  0.0E+00 -5.0E-01  0.0E+00\n\n\
        \x20stresses (elem, integ.pnt.,sxx,syy) for set EALL and time  0.1000000E+01\n\n   1   1  4.0E+01  5.0E+01\n\n\
        \x20total volume for set EALL and time  0.1000000E+01\n\n        1.2E+03\n";
    assert_eq!(read(named("vy"), Pick::Rows(3), text), Ok(vec![-0.2, -0.3, -0.5]));
    assert_eq!(read(under("set tip", Column::Named("vy".into())), Pick::Min, text), Ok(vec![-0.3]));
    assert_eq!(read(named("sxx"), Pick::Max, text), Ok(vec![40.0]));
    assert_eq!(
        read(under("total volume", Column::Numbered(1)), Pick::Rows(1), text),
        Ok(vec![1200.0])
    );
    assert_eq!(read(under("forces", Column::Numbered(3)), Pick::Rows(1), text), Ok(vec![-900.0]));
    assert_fails(
        read(under("energy", Column::Numbered(1)), Pick::Last, text),
        "`displacements (vx",
    );
}

#[test]
fn a_table_that_lacks_the_value_shows_what_it_has() {
    for (text, cause) in [
        ("node,mises\n1,5\n", "there are rows under `node,mises`"),
        ("n,v\n", "there is no row under its header"),
        ("n,v\n1,2\n2,NaN\n3,4\n", "line 3 has `NaN`, which is not a number"),
        ("n v\n1 2\n2 *****\n", "line 3 has `*****`"),
        ("n,v\n1,2\n2,\n", "line 3 has an empty cell"),
        ("part,v\nweb,2\nflange,failed\nrib,3\n", "line 3 has `failed`"),
        ("n,v\n1,2\n2,3,5\n", "line 3 has 3 cells, but the table has 2; a decimal comma"),
        ("n,v\n1,2,5\n2,3\n", "line 2 has 3 cells, but the table has 2"),
        ("n,v\nweb,2,5\nrib,3\n", "line 2 has 3 cells, but the table has 2"),
        ("n x v\n1 2 3\n2 3", "line 3 has 2 cells"),
        ("v,v\n1,2\n", "two columns"),
        ("n\tv\n1\t1,250\n2\t0.5\n", "line 2 has `1,250`"),
        ("n;v\n1;1.250\n2;0,5\n", "line 2 has `1.250`"),
    ] {
        assert_fails(read(named("v"), Pick::Max, text), cause);
    }
    assert_eq!(read(named("v"), Pick::Last, "n,v\n1,NaN\n2,3\n"), Ok(vec![3.0]));
    assert_fails(read(named("v"), Pick::Rows(2), "v\n1\n2\n3\n"), "expected 2 rows, but found 3");
    assert_fails(read(named("v"), Pick::Row(4), "v\n1\n2\n3\n"), "at least 4 rows");
}

#[test]
fn rows_that_may_not_belong_to_the_table_are_taken_with_a_notice() {
    let spec = Spec::new(vec![], ".", vec![], vec!["f".into()]);
    let extractor = Extractor::new(Source::new(0, named("v"))).unwrap();
    for (text, doubt) in [
        ("n v\n1 5\n\nthe step was halved\n2 4\n", "line 4 is taken as within the table"),
        ("n,v\n1,5\nrows,4\n", "line 3"),
    ] {
        let mut sheet = Sheet::new(&spec);
        extract(&[&extractor], "out", Cursor::new(text), &mut sheet);
        assert_eq!(sheet.values, [4.0]);
        assert!(format!("{:?}", sheet.remarks).contains(doubt), "{text}");
    }
}

#[test]
fn a_curve_is_interpolated_but_never_extended() {
    for text in ["t,v\n0,0\n1,10\n3,20\n", "t,v\n3,20\n1,10\n0,0\n"] {
        assert_eq!(
            read(named("v"), along(&[2.0, 0.0, 0.5, 3.000001]), text),
            Ok(vec![15.0, 0.0, 5.0, 20.0])
        );
        assert_fails(read(named("v"), along(&[3.1]), text), "leaves out 3.1");
    }
    assert_fails(
        read(named("v"), along(&[1.0]), "t,v\n0,0\n2,1\n1,2\n"),
        "line 4 has the abscissa 1 after 2",
    );
}

#[test]
fn json_is_found_among_chatter_and_may_have_pythons_nan() {
    let text = "[INFO] go\n{\"step\": 1, \"r\": {\"mass\": 9}}\n{\n \"bad\": [NaN, -Infinity, \"}\\\"\"],\n \
        \"r\": {\"mass\": 2.5e0, \"a.b\": \"7 kg\", \"ok\": true},\n \"modes\": [{\"f\": 3}, {\"f\": -1}]\n}\n[ 50%] done";
    for (path, pick, value) in [
        ("r.mass", Pick::Last, 2.5),
        ("$.r[\"a.b\"]", Pick::Last, 7.0),
        ("r.ok", Pick::Last, 1.0),
        ("modes[0].f", Pick::Last, 3.0),
        ("modes.1.f", Pick::Last, -1.0),
        ("modes[*].f", Pick::Mean, 1.0),
        ("bad[1]", Pick::Last, f64::NEG_INFINITY),
    ] {
        assert_eq!(read(json(path), pick, text), Ok(vec![value]), "{path}");
    }
    assert_eq!(
        found(json("r.mass"), Pick::Last, text).unwrap().1,
        "out at `r.mass`, line 5, the last of 2 values"
    );
    assert_eq!(read(json("v"), Pick::Rows(2), "{\"v\": [1, 2]}"), Ok(vec![1.0, 2.0]));
    for (path, text, cause) in [
        ("r.weight", "{\"r\": {\"mass\": 1}}", "no `weight`, but the keys `mass`"),
        ("v[2]", "{\"v\": [1, 2]}", "a list of 2 items"),
        ("v[*].f", "{\"v\": [{\"g\": 1}, {\"f\": 2}]}", "no `f`"),
        ("v", "{\"v\": null}", "`null`, which is not a number"),
        ("v", "{\"v\": NaN}", "`NaN`"),
        ("v", "{\"v\": 1}\n{\"v\": 25", "breaks off at line 2"),
        ("v", "v = 1", "no JSON"),
    ] {
        assert_fails(read(json(path), Pick::Max, text), cause);
    }
}

#[test]
fn a_pattern_matches_once_wherever_the_window_ends() {
    let text: String = (1..=20_000).map(|i| format!("cycles:\n  {i},\n")).collect();
    let cycles = || regex(r"^cycles:\s*(\S+)");
    assert_eq!(
        found(cycles(), Pick::Mean, &text),
        Ok((vec![10_000.5], "out, the mean of 20000 values".into()))
    );
    assert_eq!(
        found(cycles(), Pick::Max, &text).unwrap().1,
        "out, line 40000, the greatest of 20000 values"
    );
    assert_fails(read(cycles(), Pick::Last, "cycles: many"), "`many`");
    assert_fails(read(cycles(), Pick::Last, "life: 3"), "nothing matches");
}

#[test]
fn a_named_value_may_have_another_label_or_stand_alone() {
    let mass = || Locator::Name("Total mass".into());
    assert_eq!(
        read(mass(), Pick::Min, "total mass: 1\nTotal mass : 3 kg\nTotal mass: 4"),
        Ok(vec![3.0])
    );
    assert_eq!(read(mass(), Pick::Last, "\n2,5\n"), Ok(vec![2.5]));
    assert_fails(read(mass(), Pick::Last, "mass = 1"), "no `Total mass = ...`");
}

#[test]
fn mistakes_in_a_source_are_known_beforehand() {
    for (locator, pick, cause) in [
        (regex("(a"), Pick::Last, "unclosed group"),
        (regex("(a)(b)"), Pick::Last, "(?:...)"),
        (regex(r"\d*"), Pick::Last, "empty text"),
        (regex(&"a".repeat(1001)), Pick::Last, "at most 1000"),
        (regex("(?:a{1000}){1000}"), Pick::Last, "size limit"),
        (json("a..b"), Pick::Last, "json: column 2"),
        (json("a[x]"), Pick::Last, "json: column 2"),
        (json(""), Pick::Last, "json: column 1"),
        (json("a"), along(&[1.0]), "along:"),
        (named("v"), Pick::Row(0), "row: rows are counted from 1"),
        (under("a", Column::Numbered(0)), Pick::Last, "column:"),
    ] {
        assert_fails(read(locator, pick, ""), cause);
    }
}

#[test]
fn endless_lines_and_nesting_are_refused() {
    let long = "1".repeat(polymads_table::LINE_LIMIT + 1);
    assert_fails(read(named("v"), Pick::Last, &long), "longer than the limit");
    assert_fails(read(json("v"), Pick::Last, format!("{{\"v\": {long}}}")), "longer than");
    assert_fails(
        read(json("v"), Pick::Last, format!("{{\"w\": {}", "[".repeat(1 << 20))),
        "levels deep",
    );
    assert_fails(read(regex("1"), Pick::Last, &long[..1 << 20]), "so many matches");
}

const TABLES: &[&str] = &[
    "t",
    "v",
    "t,v\n",
    "t v\n",
    "a (t,v)\n",
    "1",
    "2.5",
    "1,250",
    "-",
    ",",
    ";",
    "\t",
    " ",
    "  ",
    "\n",
    "\n",
    "\r",
    "\"",
    "#",
    "|",
    "Total",
    "nan",
    "*",
    "(",
    ")",
    "[",
    ":",
    "=",
    "é",
    "\0",
];
const JSON: &[&str] = &[
    "{", "}", "[", "]", "\"v\":", "\"t\":", "\"", "\\", ",", "1", "-", "e", "NaN", "null", " ",
    "\n", "é", "v", ".", "*", "$",
];

proptest! {
    #![proptest_config(fuzz::config(600))]

    #[test]
    fn any_text_gives_numbers_or_a_cause(
        text in prop_oneof![fuzz::text(TABLES), fuzz::text(JSON), fuzz::text(fuzz::OUTPUT)],
        path in fuzz::text(JSON),
    ) {
        let path: String = path.chars().take(4).collect();
        let locators = [
            named("v"), under("a", Column::Numbered(2)), Locator::Table { column: Column::Numbered(1), title: None },
            json("v"), json("*.v[0]"), json(&path), Locator::Name("f".into()),
        ];
        let sources = locators.into_iter().map(|locator| (locator, Pick::Mean));
        for (locator, pick) in sources.chain([(named("v"), along(&[1.0])), (regex("v(?-u:.{0})(?s:(.)|$)"), Pick::Max)]) {
            match read(locator, pick, &text) {
                Ok(values) => prop_assert!(!values[0].is_nan()),
                Err(cause) => prop_assert!(cause.len() < 2000),
            }
        }
    }

    #[test]
    fn a_written_column_is_read_back(
        values in prop::collection::vec(prop::num::f64::NORMAL, 1..9),
        separator in prop::sample::select(&[",", ";", "\t", " | ", "   "][..]),
        ending in prop::sample::select(&["\n", "\r\n", "\r", "\n\n"][..]),
        has_commas: bool,
    ) {
        let mark = if has_commas && separator != "," { "," } else { "." };
        let rows = values.iter().zip(1..).map(|(value, i)| format!("{i}{separator}{value:e}{ending}").replace('.', mark));
        let text = format!("Results{ending}n{separator}v{ending}{}", rows.collect::<String>());
        prop_assert_eq!(read(named("v"), Pick::Rows(values.len()), text), Ok(values));
    }
}
