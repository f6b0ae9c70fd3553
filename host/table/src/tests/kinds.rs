//! What is particular to outputs, measurements and catalogues.

use super::*;

/// The column `v` of a program's output, with NaN for what is no number, and the notice.
fn output(text: &str, title: Option<&str>) -> Result<(Vec<f64>, String), String> {
    let add = |all: &mut Vec<_>, _, row: &[Result<f64, &str>]| all.push(row[0].unwrap_or(f64::NAN));
    let scanned = scan(text.as_bytes(), (&Column::of_numbers(&["v"]), title), Vec::new, add);
    scanned.map(|it| (it.tally, it.doubt.unwrap_or_default())).map_err(|error| error.to_string())
}

fn measured(text: &str, column: Column) -> Result<Vec<f64>, String> {
    let columns = read_measurements(text.as_bytes(), &[column]);
    columns.map(|it| it.concat()).map_err(|error| error.to_string())
}

fn labels(text: &str) -> Result<Vec<String>, String> {
    let catalogue = read_catalogue(text.as_bytes(), None, 10).map_err(|error| error.to_string())?;
    Ok(catalogue.choices.into_iter().map(|choice| choice.name).collect())
}

#[test]
fn an_output_goes_on_after_text_and_ends_at_another_header() {
    for text in [
        "t v w\n1 1 0\nthe step shrank\n2 9 0\n",
        "t v w\nWarning: v high\n1 1 0\n2 9 0\n",
        "part v\nweb 1\nWARNING slow\nrib 9\n",
        "t v\n1 1\n2 9\n\nt w\n1 70\n",
        "t v\n1 1\n2 9\nElapsed seconds and steps\n0.5 7 7\n",
        "t,v\nhours,Celsius\n1,1\nDone so far, going on\n2,9\n",
        "Rate,5\nv,5\nt,v\n1,1\n2,9\n",
        "corner,v\nmin,1\nmax,9\n",
    ] {
        assert_eq!(output(text, None), Ok((vec![1.0, 9.0], String::new())), "{text}");
    }
}

#[test]
fn an_output_whose_rows_may_be_anothers_is_refused_unless_its_table_is_named() {
    for (text, line) in
        [("A\npart v\nweb 1\n\nelapsed 3\n", 5), ("A\nt v\n1 1\n\nnode force\n7 3\n", 5)]
    {
        assert!(
            output(text, None).unwrap_err().starts_with(&format!("line {line} may be")),
            "{text}"
        );
        let (values, notice) = output(text, Some("A")).unwrap();
        assert!(values == [1.0] && notice.starts_with(&format!("line {line} is taken")), "{text}");
    }
    let two = output("t v w\nv is high\n1 2 3\n", None).unwrap_err();
    assert!(two.starts_with("line 1 and line 2 may each be the header"), "{two}");
}

#[test]
fn a_mistake_in_a_row_of_measurements_is_refused_wherever_it_stands() {
    let named = Column { name: "v", need: Need::Number };
    for (header, row) in
        [("v", "@"), ("v,note", "@,a"), ("v,note", "@,"), ("t v", "1 @"), ("p;v", "a;@")]
    {
        for (mistake, line) in ["4k7", "R47", "n/a", "#REF!"]
            .into_iter()
            .flat_map(|it| [2, 3, 4].map(|line| (it, line)))
        {
            let rows =
                [2, 3, 4].map(|at| row.replace('@', if at == line { mistake } else { "100" }));
            let text = format!("{header}\n{}\n", rows.join("\n"));
            let refusal = measured(&text, named).expect_err(&text);
            assert!(refusal.starts_with(&format!("line {line}")), "{text}{refusal}");
        }
    }
    let second = Column { name: "", need: Need::NumberAt(1) };
    for text in ["t,v\n1,abc\n2,3\n", "t v\n1 abc\n2 3\n", "t,v\nabc,1\n2,3\n"] {
        assert!(measured(text, second).unwrap_err().starts_with("line 2"), "{text}");
    }
}

#[test]
fn a_catalogue_keeps_labels_that_are_like_summaries_or_comments() {
    for kept in
        [["mean", "sum", "max"], ["poor", "average", "good"], ["M3", "#10", "std"], ["S", "m", "A"]]
    {
        let rows: String = kept.iter().zip(1..).map(|(it, n)| format!("{it},{n}\n")).collect();
        assert_eq!(
            labels(&format!("Parts, May\n\nkind;cost\n{}", rows.replace(',', ";"))).unwrap(),
            kept
        );
        assert_eq!(labels(&format!("kind\n{}", kept.join("\n"))).unwrap(), kept);
    }
    assert!(
        labels("kind,cost\nnone,1\nlearnt,5\nmean,2\n").unwrap_err().starts_with("line 4 may be")
    );
    assert!(labels("steel,7.8\nbrass,8.5\n").unwrap_err().contains("expected a header"));
}

#[test]
fn titles_are_given_in_one_spelling() {
    for text in ["Runs\nx;C1 1 (N);c1-2;r1\n1;2;3;c7\n", "# x c1_1 c1_2 R1\n1 2 3 4\n"] {
        let found = titles(text.as_bytes()).unwrap();
        let outputs = Vec::from_iter(found.iter().filter(|it| it.contains(char::is_numeric)));
        assert_eq!(outputs, ["c1_1", "c1_2", "r1"], "{text}");
    }
}

#[test]
fn text_is_decoded_and_a_template_only_loses_its_mark() {
    assert_eq!(
        decode_text(b"Tr\xE4ger aus Gu\xDFeisen\r\n5 \xB5m\r"),
        "Träger aus Gußeisen\n5 µm\n"
    );
    assert_eq!(
        decode_text(b"\xD1\xF2\xE0\xEB\xFC \xE8 \xEB\xE0\xF2\xF3\xED\xFC"),
        "Сталь и латунь"
    );
    assert_eq!(without_byte_order_mark(b"5 \xB5m\r\n\0"), b"5 \xB5m\r\n\0");
    assert_eq!(without_byte_order_mark(b"\xEF\xBB\xBF\xB5\r\n"), b"\xB5\r\n");
    assert_eq!(without_byte_order_mark(b"\xFF\xFE\xB5\0\r\0"), "µ\r".as_bytes());
}
