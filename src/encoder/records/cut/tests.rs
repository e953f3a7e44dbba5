//! For each syntax, short texts and the templates and columns that they should give.

use crate::encoder::records::tests::{cut, show};

/// A text: what comes first, a record that comes 60 times, and what lies between two. In the record, `#` stands for a
/// number that rises, `~` for one with padding, and `%` for a word that changes. Then the templates that are used more
/// than twice.
type Case = (&'static str, &'static str, &'static str, &'static [&'static str]);

#[track_caller]
fn assert_cuts(syntax: &str, cases: &[Case]) {
    for &(head, record, between, expected) in cases {
        let record = |n: usize| {
            record
                .replace('#', &(100 + 7 * n).to_string())
                .replace('~', &format!("{:4}", n * n))
                .replace('%', ["red", "tan", "sky"][n % 3])
        };
        let text = head.to_string() + &(0..60).map(record).collect::<Vec<_>>().join(between) + between;
        let records = cut(text.as_bytes());
        let is_common = |&number: &usize| records.iter().filter(|record| record.0.word() == number as u64).count() > 2;
        let common: Vec<String> = (0..records.template_count()).filter(is_common).map(|n| show(&records, n)).collect();
        assert_eq!(
            (records.syntax, common),
            (syntax, expected.iter().map(|&text| text.into()).collect()),
            "{text:.200}"
        );
    }
}

#[test]
fn logs() {
    assert_cuts(
        super::LOG,
        &[
            ("", "10:00:# job a/% took # ms", "\n", &["‹field 1› job ‹job› took ‹took› ms\n"]),
            ("", "at # user=% said \"% hi\"", "\n", &["at ‹at› user=‹user› said \"‹said›\"\n"]),
            ("", "t=# got {\"id\":#} ok", "\n", &["t=‹t› got {\"id\":‹id›} ok\n"]),
            ("", "WARNING: # left", "\n", &["WARNING: ‹WARNING› left\n"]),
            ("", "[#] up # s", "\r", &["[‹field 1›] up ‹up› s\r"]),
        ],
    );
}

#[test]
fn json() {
    assert_cuts(
        "JSON",
        &[
            (
                "",
                "{\"a\":#,\"b\":{\"c\":\"%\"},\"d\":[#,1]}",
                "\n",
                &["{\"a\":‹a›,\"b\":{\"c\":\"‹b.c›\"},\"d\":[‹d›]}\n"],
            ),
            ("[", "{\"a\":#}", ",", &[",{\"a\":‹a›}"]),
            ("{\"all\": [\n", " {\n  \"a\": #\n }", ",\n", &[",\n {\n  \"a\": ‹a›\n }"]),
            ("{", "\"k#\":{\"a\":\"%\"}", ",", &[",\"‹field 1›\":{\"a\":\"‹a›\"}"]),
            ("[", "[#,\"%\"]", ",", &[",[‹field 1›,\"‹field 2›\"]"]),
            ("  \"a\": 1\n },\n", " {\n  \"a\": #\n }", ",\n", &[",\n {\n  \"a\": ‹a›\n }"]),
            ("{\"cut\":1,\n", "{\"a\":#}", "\n", &["{\"a\":‹a›}\n"]),
        ],
    );
}

#[test]
fn xml() {
    assert_cuts(
        "XML",
        &[
            ("<all>\n", " <r>\n  <a>#</a><b>% x</b>\n </r>", "\n", &["\n <r>\n  <a>‹a›</a><b>‹b›</b>\n </r>"]),
            ("<all>", "<r a=\"#\" b='%'/>", "", &["<r a=\"‹a›\" b='‹b›'/>"]),
            ("<all>", "<f name=\"size\">#</f>", "", &["<f name=\"size\">‹size›</f>"]),
            ("<all>", "<c><![CDATA[<#>]]></c>", "", &["<c><![CDATA[‹CDATA›]]></c>"]),
        ],
    );
}

#[test]
fn sql() {
    assert_cuts(
        "tuples of SQL",
        &[
            ("", "INSERT INTO t (a, b) VALUES (#, '%');", "\n", &["INSERT INTO t (a, b) VALUES (‹a›, '‹b›');\n"]),
            ("", " Insert t ([a])\n values (\n  #\n );", "\n", &[" Insert t ([a])\n values (\n  ‹a›\n );\n"]),
            ("REPLACE INTO t VALUES ", "(#,'%, (x)')", ",", &["(‹cell 1›,'‹cell 2›'),"]),
            ("ed'),", "(#,'%')", ",", &["(‹cell 1›,'‹cell 2›'),"]),
        ],
    );
}

#[test]
fn tables() {
    assert_cuts(
        "rows of a table",
        &[
            ("id,name\n", "#,%", "\n", &["‹id›,‹name›\n"]),
            ("", "\"#\";\"%; x\"", "\r\n", &["\"‹cell 1›\";\"‹cell 2›\"\r\n"]),
            ("", "#\t%\tsame", "\0", &["‹cell 1›\t‹cell 2›\tsame\0"]),
            ("", "#,,,,,,,,,,,,%", "\n", &["‹cell 1›,‹cell 2›\n"]),
        ],
    );
}

#[test]
fn stanzas() {
    assert_cuts(
        "keys and values",
        &[
            ("", "Name: % and %\nSize: #\n", "\n", &["Name: ‹Name›\nSize: ‹Size›\n\n"]),
            ("", "- id: #\n  tag: %", "\n", &["- id: ‹id›\n  tag: ‹tag›\n"]),
        ],
    );
}

#[test]
fn aligned_columns() {
    assert_cuts("aligned columns", &[("", "~  %  ~  ~", "\n", &["‹cell 1›  ‹cell 2› ‹cell 3› ‹cell 4›\n"])]);
}

#[test]
fn lists_and_reads() {
    assert_cuts("a sorted list", &[("", "/usr/share/common/%", "\n", &["‹field 1›\n"])]);
    let read = "@r# x\nACGTACGTACGTACGT%\n+\n<<<<<<<<<<<<<<<<%";
    assert_cuts("reads with scores", &[("", read, "\n", &["‹field 1› x\n", "‹field 1›\n+\n‹field 3›\n"])]);
}

#[test]
fn names_in_brackets_are_no_markup() {
    let chat: String = (0..500).map(|n| format!("<{}> at {n}\n", ["ann", "bob", "eve"][n % 3])).collect();
    assert_eq!(cut(chat.as_bytes()).syntax, super::LOG);
    assert_eq!(cut((chat + &"<all><a>1</a></all>\n".repeat(500)).as_bytes()).syntax, super::XML);
}

#[test]
fn a_long_list_of_numbers_is_cut_by_its_period() {
    let list = |between: &str| {
        (0..600).map(|n| format!("{}.5", n / 3 + [0, 9000, -700][n as usize % 3])).collect::<Vec<_>>().join(between)
    };
    for (text, expected) in [
        (format!("{{\"xyz\":[{}]}}", list(",")), "‹field 1›,‹field 2›,‹field 3›,"),
        (format!("<xyz>{}</xyz>", list(" ")), "‹field 1› ‹field 2› ‹field 3› "),
        (format!("<xyz>{}</xyz>", list(" and ")), "<xyz>‹xyz›</xyz>"),
    ] {
        let records = cut(text.as_bytes());
        let middle = records.iter().nth(records.counts[0] / 2).unwrap().0;
        assert_eq!(show(&records, middle.word() as usize), expected);
    }
}
