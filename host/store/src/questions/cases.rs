//! A table of cases: a header of parameters, and below it a row for each option.

use wasmfed_contract::{LogicalTime, ParameterValue};
use wasmfed_study::TriggerOption;

use super::{
    Cases,
    names::{Names, Parameter},
    sheet::{self, Cell, Notation},
    sweeps::{Sweep, check_count, first_repeat, option_name},
    triggers::{check_probabilities, probability_of},
};
use crate::{Diagnostic, Place};

/// How many rows and cells are searched for the header.
const MOST_SEARCHED: usize = 50;

enum Column {
    Name,
    Probability,
    Parameter(Parameter),
    Note,
    Unnamed,
}

/// The `nth` table of a manifest or a request, counted from 0.
pub(super) fn sweep(
    names: &Names<'_>,
    Cases { file, text, is_legacy, .. }: &Cases,
    nth: usize,
    time: LogicalTime,
) -> Result<Sweep, Diagnostic> {
    let file = Place::new(file.as_str().into(), text.as_str().into(), 0..0);
    let (separator, above) = find_header(names, text).ok_or_else(|| {
        let mistake = Diagnostic::new("no row names a parameter").at(file.clone());
        mistake.help("the header has a FEDERATE.PARAMETER above each column of values")
    })?;
    let mut rows = sheet::rows(text, separator).skip(above);
    let header = rows.next().unwrap_or_default();
    let columns = columns(names, &header, &file)?;
    let rows: Vec<_> = rows.collect();
    check_count(rows.len() as f64).map_err(|error| error.at(file.clone()))?;
    let last = rows.last().and_then(|row| row.last());
    let no_cases = || Diagnostic::new("there is no case below the header").at(file.clone());
    sheet::check_closed(last.ok_or_else(no_cases)?, &file)?;

    let cells = rows.iter().flat_map(|row| row.iter().zip(&columns));
    let numbers = cells.filter(|(_, column)| column.is_numeric()).map(|(cell, _)| &*cell.text);
    let usual = (separator == b',' || header.len() == 1).then_some('.');
    let table = Table { notation: Notation::infer(numbers, usual), columns, header, file };
    let options = (1..).zip(&rows).map(|(number, row)| table.option(number, row));
    let options = options.collect::<Result<Vec<_>, _>>()?;
    if let Some(index) = first_repeat(options.iter().map(|option| &*option.name)) {
        let mistake = Diagnostic::new(format!("two cases are called `{}`", options[index].name));
        return Err(mistake.at(table.file.to(rows[index][0].span.clone())));
    }
    check_probabilities(&options).map_err(|error| error.at(table.file.clone()))?;

    let subject = if nth == 0 { "case".to_owned() } else { format!("case-{}", nth + 1) };
    let parameters = table.columns.iter().filter_map(Column::parameter);
    let parameters = parameters.map(|parameter| parameter.name.clone()).collect();
    let doubt = text.find(|c: char| !c.is_ascii()).filter(|_| *is_legacy).map(|first| {
        Diagnostic::new("the file is not Unicode, so this is read as Windows-1252")
            .at(table.file.to(first..first))
            .help("if that is wrong, save it as UTF-8")
    });
    Ok(Sweep { subject, time, parameters, options, place: None, doubt })
}

/// The separator and the number of rows above the header: those that make it most like one.
fn find_header(names: &Names<'_>, text: &str) -> Option<(u8, usize)> {
    let candidates = sheet::SEPARATORS.into_iter().flat_map(|separator| {
        let rows: Vec<_> = sheet::rows(text, separator).take(MOST_SEARCHED).collect();
        let fit = |(above, row): (usize, &Vec<Cell>)| {
            let likeness: usize =
                row.iter().take(MOST_SEARCHED).map(|it| likeness(names, it)).sum();
            // A lone column has no separator, and what looks like one is a decimal comma.
            let is_widest = rows[above..].iter().all(|below| below.len() <= row.len());
            ((likeness, is_widest), (separator, above))
        };
        rows.iter().enumerate().map(fit).collect::<Vec<_>>()
    });
    let best = candidates.reduce(|best, next| if next.0 > best.0 { next } else { best });
    best.filter(|((likeness, _), _)| *likeness > 0).map(|(_, header)| header)
}

/// A misspelt parameter counts for a little, so that it is refused for what it is.
fn likeness(names: &Names<'_>, cell: &Cell) -> usize {
    let is_word = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    match Column::named(names, &cell.text) {
        Ok(Column::Parameter(_)) => 4,
        Ok(Column::Name | Column::Probability) => 1,
        Err(_) if cell.text.split_once('.').is_some_and(|(a, b)| is_word(a) && is_word(b)) => 2,
        _ => 0,
    }
}

fn columns(names: &Names<'_>, header: &[Cell], file: &Place) -> Result<Vec<Column>, Diagnostic> {
    let column = |cell: &Cell| {
        Column::named(names, &cell.text).map_err(|error| error.at(file.to(cell.span.clone())))
    };
    let columns = header.iter().map(column).collect::<Result<Vec<_>, _>>()?;
    let roles = columns.iter().zip(header).filter_map(|(column, cell)| match column {
        Column::Name => Some(("the case's name", cell)),
        Column::Probability => Some(("the probability", cell)),
        Column::Parameter(parameter) => Some((&*parameter.name, cell)),
        Column::Note | Column::Unnamed => None,
    });
    let roles: Vec<_> = roles.collect();
    if let Some((role, cell)) = first_repeat(roles.iter().map(|it| it.0)).map(|it| roles[it]) {
        let mistake = Diagnostic::new(format!("two columns hold {role}"));
        return Err(mistake.at(file.to(cell.span.clone())));
    }
    if !columns.iter().any(|column| column.parameter().is_some()) {
        let mistake = Diagnostic::new("the header names no FEDERATE.PARAMETER");
        return Err(mistake.at(file.to(header[0].span.clone())));
    }
    Ok(columns)
}

impl Column {
    fn named(names: &Names<'_>, heading: &str) -> Result<Self, Diagnostic> {
        match &*heading.to_lowercase() {
            "" => Ok(Self::Unnamed),
            "case" | "name" | "scenario" | "id" => Ok(Self::Name),
            "probability" => Ok(Self::Probability),
            "note" | "notes" | "comment" | "description" => Ok(Self::Note),
            _ if !heading.contains('.') => {
                Err(Diagnostic::new(format!("unknown column `{heading}`"))
                    .help("a column is a FEDERATE.PARAMETER, `case`, `probability` or `note`"))
            }
            _ => names.parameter_in_any_case(heading).map(Self::Parameter),
        }
    }

    fn parameter(&self) -> Option<&Parameter> {
        if let Self::Parameter(parameter) = self { Some(parameter) } else { None }
    }

    fn is_numeric(&self) -> bool {
        use ParameterValue::{Integer, Real};
        matches!(
            self,
            Self::Probability | Self::Parameter(Parameter { declared: Integer(_) | Real(_), .. })
        )
    }
}

struct Table {
    file: Place,
    header: Vec<Cell>,
    columns: Vec<Column>,
    notation: Notation,
}

impl Table {
    fn option(&self, number: usize, row: &[Cell]) -> Result<TriggerOption, Diagnostic> {
        let mut option =
            TriggerOption { name: number.to_string(), probability: None, actions: Vec::new() };
        let end = row.last().map_or(0, |cell| cell.span.end);
        let missing = Cell { text: String::new(), span: end..end };
        // From the right, since a surplus cell explains what is wrong with the others.
        for index in (0..row.len().max(self.columns.len())).rev() {
            let cell = row.get(index).unwrap_or(&missing);
            self.read(index, &cell.text, &mut option)
                .map_err(|error| error.at(self.file.to(cell.span.clone())))?;
        }
        // Where columns overlap, the later one wins.
        option.actions.reverse();
        Ok(option)
    }

    fn read(&self, index: usize, text: &str, case: &mut TriggerOption) -> Result<(), Diagnostic> {
        match (self.columns.get(index).unwrap_or(&Column::Unnamed), text) {
            (Column::Note, _) | (Column::Unnamed, "") => {}
            (Column::Unnamed, _) => {
                return Err(Diagnostic::new(format!("`{text}` is in a column without a heading"))
                    .help("if a value holds the separator, as in a decimal comma, quote it"));
            }
            (_, "") => {
                let message = format!("this row has nothing under `{}`", self.header[index].text);
                return Err(Diagnostic::new(message).help("fill it in, or remove the row"));
            }
            (Column::Name, _) => case.name = option_name(text),
            (Column::Probability, _) => case.probability = Some(self.probability(text)?),
            (column @ Column::Parameter(parameter), _) => {
                let value = match column.is_numeric() {
                    true => parameter.read(&self.notation.plain(text)?)?,
                    false => parameter.read(text)?,
                };
                case.actions.push(parameter.set(value));
            }
        }
        Ok(())
    }

    fn probability(&self, text: &str) -> Result<f64, Diagnostic> {
        let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |it| (it.trim(), 100.0));
        probability_of(self.notation.plain(number)?.parse::<f64>().ok().map(|it| it / whole))
    }
}
