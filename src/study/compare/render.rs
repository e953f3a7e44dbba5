//! The report's three forms.

use super::{Contestant, Format, Report, Row};

const COLUMNS: usize = 100;

fn fraction(value: Option<f64>) -> String {
    value.map_or("n/a".into(), |value| format!("{value:.4}"))
}

impl Row {
    fn fraction(&self, contestant: usize) -> Option<f64> {
        (self.size > 0).then(|| self.compressed[contestant] as f64 / self.size as f64)
    }
}

impl Report {
    /// The whole report.
    pub fn render(&self, format: Format) -> String {
        let names: Vec<String> = self.contestants.iter().map(Contestant::name).collect();
        let lines = match format {
            Format::Text => [self.text(&names), self.remarks()].concat(),
            Format::Markdown => [self.markdown(&names), self.remarks()].concat(),
            Format::Csv => self.csv(&names),
        };
        lines.join("\n").trim_end().to_owned() + "\n"
    }

    /// The mean of the files' fractions, in which each file that is not empty counts alike.
    fn average(&self, contestant: usize) -> String {
        let fractions: Vec<f64> = self.rows.iter().filter_map(|row| row.fraction(contestant)).collect();
        fraction((!fractions.is_empty()).then(|| fractions.iter().sum::<f64>() / fractions.len() as f64))
    }

    fn text(&self, names: &[String]) -> Vec<String> {
        let width = names.iter().map(String::len).max().unwrap_or(0);
        let mut lines = Vec::new();
        for row in &self.rows {
            lines.extend(wrapped(&format!("{}: {} bytes", row.file, row.size)));
            let line = |(index, name)| {
                format!("  {name:width$} {:12} {:>7}", row.compressed[index], fraction(row.fraction(index)))
            };
            lines.extend(names.iter().enumerate().map(line).chain([String::new()]));
        }
        lines.push("Average fraction of the original".into());
        let line = |(index, name)| format!("  {name:width$} {:12} {:>7}", "", self.average(index));
        lines.extend(names.iter().enumerate().map(line).chain([String::new()]));
        lines
    }

    fn markdown(&self, names: &[String]) -> Vec<String> {
        let line = |file: &str, size: &str, cell: &dyn Fn(usize) -> String| {
            format!("| {file} | {size} | {} |", (0..names.len()).map(cell).collect::<Vec<_>>().join(" | "))
        };
        let mut lines =
            vec![line("file", "bytes", &|index| names[index].clone()), line("---", "--:", &|_| "--:".into())];
        for row in &self.rows {
            let cell = |index: usize| format!("{} ({})", row.compressed[index], fraction(row.fraction(index)));
            lines.push(line(&markdown_text(&row.file), &row.size.to_string(), &cell));
        }
        lines.extend([line("**average**", "", &|index| self.average(index)), String::new()]);
        lines.push("Each cell is the compressed size in bytes, and its fraction of the original.".into());
        lines
    }

    fn csv(&self, names: &[String]) -> Vec<String> {
        let line = |file: &str, size: &str, cells: &dyn Fn(usize) -> [String; 2]| {
            let fields = [file.into(), size.into()].into_iter().chain((0..names.len()).flat_map(cells));
            fields.map(|field: String| csv_field(&field)).collect::<Vec<_>>().join(",")
        };
        let mut lines =
            vec![line("file", "bytes", &|index| ["bytes", "fraction"].map(|unit| format!("{} {unit}", names[index])))];
        for row in &self.rows {
            let cells = |index: usize| [row.compressed[index].to_string(), fraction(row.fraction(index))];
            lines.push(line(&row.file, &row.size.to_string(), &cells));
        }
        lines.push(line("average", "", &|index| [String::new(), self.average(index)]));
        lines
    }
}

/// Cuts a line to fit, allowing two columns for any character that is not ASCII.
fn wrapped(line: &str) -> Vec<String> {
    let (mut lines, mut used) = (Vec::<String>::new(), COLUMNS);
    for character in line.chars() {
        let width = if character.is_ascii() { 1 } else { 2 };
        match lines.last_mut().filter(|_| used + width <= COLUMNS) {
            Some(line) => line.push(character),
            None => {
                lines.push(character.into());
                used = 0;
            }
        }
        used += width;
    }
    lines
}

fn markdown_text(name: &str) -> String {
    name.chars()
        .flat_map(|character| "\\`*_[]<>|&~$".contains(character).then_some('\\').into_iter().chain([character]))
        .collect()
}

/// A leading apostrophe keeps a spreadsheet from running a name as a formula.
fn csv_field(field: &str) -> String {
    let guard = if field.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if field.contains([',', '"', ';']) {
        format!("\"{guard}{}\"", field.replace('"', "\"\""))
    } else {
        format!("{guard}{field}")
    }
}
