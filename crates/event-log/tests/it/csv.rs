//! Tables.

use event_log::{Assumption, Input};

use crate::common::*;

const OPTIONS: &[&str] = &["event=step", "by=user id"];

#[test]
fn rows_agree_with_the_csv_crate() {
    fn property(cells: Vec<(Vec<u8>, Vec<u8>, Vec<u8>)>, style: u8) -> bool {
        const PIECES: [&str; 10] = ["a", "é", ",", ";", "\t", "|", "\"", "\n", " ", "\"\""];
        let value = |picks: &Vec<u8>| -> String {
            picks.iter().take(6).map(|&pick| PIECES[usize::from(pick) % PIECES.len()]).collect()
        };
        let mut writer = csv::WriterBuilder::new()
            .delimiter(b",;\t|"[usize::from(style % 4)])
            .quote_style(
                [csv::QuoteStyle::Always, csv::QuoteStyle::Necessary][usize::from(style >> 2 & 1)],
            )
            .terminator(
                [csv::Terminator::CRLF, csv::Terminator::Any(b'\n')][usize::from(style >> 3 & 1)],
            )
            .from_writer(Vec::new());
        writer.write_record(["step", "note", "user id"]).unwrap();
        let (mut records, mut lines, mut line) = (Vec::new(), Vec::new(), 2);
        for (event, note, key) in &cells {
            let row = [value(event) + "e", value(note), format!("k{}", value(key))];
            writer.write_record(&row).unwrap();
            records.push(format!("{}|{}", row[0].trim(), row[2].trim()));
            lines.push(line);
            line += 1 + row.concat().matches('\n').count() as u64;
        }
        let log = read("a.csv", writer.into_inner().unwrap(), OPTIONS);
        let is_sound = log.summary.skipped.is_none()
            && log.summary.warnings.iter().all(|w| w.assumption == Assumption::QuotedRows);
        log.records() == records && log.lines() == lines && is_sound
    }
    check(500, property as fn(_, _) -> _);
}

#[test]
fn every_dress_of_a_table_gives_the_same_records() {
    for file in [
        "user id,step\n1,A\n2,B\n",
        "user id;price;step\n1;1,50;A\n2;2,50;B\n",
        "step\tnote\tuser id\nA\tx, y, z\t1\nB\t\"5 inch\" disk\t2\n",
        " User ID , STEP \n 1 , A \n 2 , \"B\" \n",
        "\u{feff}\"UserId\",\"Step\u{a0}\"\r\n\"1\",\"A\"\r\n\"2\",\"B\"",
        "\"User\nid\",step\n1,A\n2,B\n",
        "Step\n\nuser id,step\n1,A\n2,B\n",
        "Orders, by step; March,,\n,,\nuser id,step,note\n1,A,\n,,\n2,B,\n,,\n",
        "\"Report for \"March\n# made today\nuser id,step\n1,A\n2,B\n",
        "sep=;\nuser id;step\n1;A\n2;B\n",
        ",user id,step,\n0,1,A,\n1,2,B,\n",
        "user id,step,note\n1,A\n2,B",
        "user id,step\n1,A\n\u{feff}user id,step\n2,B\n",
        "user id,step\n1,A\n User ID ,STEP,note\r\n2,B,\n",
        "\"User\nid\",step\n1,A\n\"User\r\nid\",step\n2,B\n",
        "user id,Step,step\n1,x,A\n2,y,B\n",
    ] {
        let log = read("a.csv", file, OPTIONS);
        assert_eq!(log.records(), ["A|1", "B|2"], "{file:?}");
        assert_eq!(log.notes(), "", "{file:?}");
    }
}

#[test]
fn each_file_has_its_own_header() {
    let files = [("old.csv", "step,user id\nA,1"), ("new.csv", "Title\nUSER ID;STEP\n2;B\n3;\n")];
    let inputs = files.map(|(name, text)| Input::new(name, text.as_bytes()).unwrap());
    let log = read_inputs(inputs.into(), OPTIONS).unwrap();
    assert_eq!((log.records(), log.lines()), (vec!["A|1".into(), "B|2".into()], vec![2, 5]));
    assert_eq!(log.notes(), "skipped 1 record, at new.csv:4: it has no event");
}

#[test]
fn a_missing_column_is_an_error_that_lists_the_columns() {
    let file = "Report, March\n\nid;Activity;\x1b[2J\n1;pay;x\n2;pay;y\n3;ship;z\n";
    let columns = r#"the columns are "id", "Activity", "\u{1b}[2J""#;
    for wrong in ["step", "pay", "ship"] {
        let message = error("a.csv", file, &[&format!("event={wrong}")]);
        assert_eq!(
            message,
            format!("a.csv:3: there is no column {wrong:?} for --event; {columns}")
        );
    }
    assert_mentions(&error("a.csv", file, &["event=id", "time=t"]), &["--time", columns]);
    assert_mentions(&error("a.csv", file, &[]), &["--event must name", columns]);
    assert_mentions(&error("a.csv", "id;step\n", &[]), &[r#""id", "step""#]);
}

#[test]
fn one_column_needs_no_name() {
    assert_eq!(read("a.csv", "step\nA\nstep\n\"B,C\"\n", &[]).records(), ["A", "step", "B,C"]);
}

#[test]
fn a_name_that_two_columns_have_needs_a_number() {
    let file = "id,step,id\n1,A,2\n";
    assert_mentions(&error("a.csv", file, &["event=step", "by=id"]), &["a.csv:1", "--by 'id#1'"]);
    assert_eq!(read("a.csv", file, &["event=step", "by=id#2"]).records(), ["A|2"]);
}

#[test]
fn a_table_with_no_rows_has_no_records() {
    for file in ["", "\n\n", "user id,step", "user id,step\n,\n"] {
        assert_eq!(read("a.csv", file, OPTIONS).records(), [""; 0]);
    }
}

#[test]
fn a_quote_that_is_never_closed_swallows_no_rows() {
    for row in ["2,B\n", "\"2\",\"B\"\n"] {
        let log = read("a.csv", format!("user id,step\n1,\"A\n{}", row.repeat(100_000)), OPTIONS);
        assert!(log.lines() == (3..100_003).collect::<Vec<_>>());
        assert_mentions(&log.notes(), &["skipped 1 record", "a.csv:2", "never closed"]);
    }
    // Each line closes the quote of the one before, and opens its own.
    let log = read("a.csv", format!("user id,step,x\n{}", "1\",A,\"\n".repeat(50_000)), OPTIONS);
    assert!(log.events.len() > 49_990);
}

#[test]
fn a_quoted_field_may_run_through_many_blocks() {
    let file = format!("user id,note,step\n1,\"{}\",A\n2,,B\n", "9,\"\"x\"\",C\r\n".repeat(99_999));
    let log = read("a.csv", file, OPTIONS);
    assert_eq!((log.records(), log.lines()), (vec!["A|1".into(), "B|2".into()], vec![2, 100_002]));
}

#[test]
fn rows_of_the_wrong_shape_are_reported() {
    let notes = |file: &str| read("a.csv", file, OPTIONS).notes();
    assert_mentions(&notes("user id,step\n1,A\n2,B,C\n"), &["a.csv:3", "more fields"]);
    assert_mentions(&notes("user id,step,x\n1,A,\n2,Bet"), &["a.csv:3", "only 2 of 3"]);
    assert_mentions(&notes("0,A\nuser id,step\n1,A\n"), &["a.csv:1", "above the header"]);
}

#[test]
fn joined_files_may_differ_in_their_columns() {
    for second in ["step,user id\nB,2\n", "a,b,user id,step\n,\"x\ny\",2,B\n"] {
        let log = read("a.csv", format!("user id,step\n1,A\n{second}"), OPTIONS);
        assert_eq!(log.records(), ["A|1", "B|2"]);
        assert_mentions(&log.notes(), &["a.csv:3", "header of the rows below"]);
    }
    let log = read("a.csv", "user id,step,x\nuser id,step,1\n", OPTIONS);
    assert_eq!(log.records(), ["step|user id"]);
}

#[test]
fn rows_between_two_stray_quotes_draw_a_warning() {
    let notes = |rows: &str| read("a.tsv", format!("user id\tstep\tq\n{rows}"), OPTIONS).notes();
    assert_mentions(&notes("1\tA\t\"best\n1\tB\tx\n2\tA\t40\"\n"), &["a.tsv:2", "look like rows"]);
    assert_eq!(notes("1\tA\t\"two\nlines\"\n"), "");
}

#[test]
fn rows_that_end_with_cr_may_have_line_feeds_among_them() {
    for file in ["user id,step\r1,A\r2,B\r\n", "user id,step,x\r1,A,\"a\nb\"\r2,B,\r"] {
        let log = read("a.csv", file, OPTIONS);
        assert_eq!((log.records(), log.lines()), (vec!["A|1".into(), "B|2".into()], vec![2, 3]));
    }
    for first in ["1%\r2%", "1%\r2% of a 5\" disk"] {
        assert_eq!(read("a.log", format!("{first}\ndone\n"), &[]).records(), [first, "done"]);
    }
}

#[test]
fn with_no_header_every_row_is_a_record() {
    for separator in [",", ";", "\t", "|"] {
        let file = "1,2,3\n\"a,b\",1,2,3\n1,2,3\n".replace(',', separator);
        let log = read("-", file, &["no-header=", "event=3", "by=2"]);
        assert_eq!(
            (log.records(), log.notes()),
            (vec!["3|2".into(), "2|1".into(), "3|2".into()], String::new())
        );
    }
    assert_eq!(read("-", "A\nB; or not\n", &["no-header="]).records(), ["A", "B; or not"]);
    assert_mentions(&error("-", "a,b\n", &["no-header=", "event=3"]), &["\"1\", \"2\""]);
    assert_mentions(&error("-", "a", &["no-header=", "format=lines"]), &["--no-header", "csv"]);
}

#[test]
fn a_separator_in_a_table_of_one_column_makes_no_header() {
    let log = read("a.csv", "event\nA\nerror; retry\nx; y\nB\nC|D\nE\n", &[]);
    assert_eq!(log.records(), ["A", "error; retry", "x; y", "B", "C|D", "E"]);
}

#[test]
fn backslashes_escape_only_where_nothing_else_makes_sense() {
    let rows = [r#""C:\","A""#, r#""said \"yes\", then","B""#, r#""\", and \\","C \"D\"""#];
    let log = read("a.csv", format!("note,e\n{}\n", rows.join("\n")), &["event=e", "by=note"]);
    assert_eq!(log.records(), [r"A|C:\", r#"B|said "yes", then"#, r#"C "D"|", and \"#]);
    assert_mentions(&log.notes(), &["a.csv:3", "backslash"]);
}

#[test]
fn a_header_above_wider_rows_is_no_title() {
    for rows in ["ann,a,x\nann,b,y\n", "17,a,x\n18,b,y\n"] {
        let message = error("a.csv", format!("user,action\n{rows}"), &[]);
        assert_mentions(&message, &["a.csv:1", "\"user\", \"action\""]);
    }
    let titled = error("a.csv", "Report,March\nuser,action,note\nann,a,x\nann,b,y\n", &[]);
    assert_mentions(&titled, &["a.csv:2", "\"note\""]);
}
