//! Tables for a terminal, and the names and numbers in them.

use comfy_table::{CellAlignment, LineStyle, Table, TableStyle};
use console::measure_text_width;
use wasmfed_store::printable;

const MOST_NAME_WIDTH: usize = 60;
const STYLE: TableStyle = TableStyle::new().header_separator(LineStyle::none().fill('─'));

/// Rows of cells. The first row and the first column hold names.
pub type Grid = Vec<Vec<String>>;

pub fn transpose(grid: &Grid) -> Grid {
    (0..grid[0].len()).map(|column| grid.iter().map(|row| row[column].clone()).collect()).collect()
}

pub fn columns_that_fit(grid: &Grid, width: usize) -> usize {
    const PADDING: usize = 2;
    let widths = (0..grid[0].len()).map(|column| {
        grid.iter().map(|row| measure_text_width(&row[column])).max().unwrap_or(0) + PADDING
    });
    let right_edges = widths.scan(0, |edge, width| {
        *edge += width;
        Some(*edge)
    });
    right_edges.take_while(|&edge| edge <= width).count()
}

/// The first `columns`, of which the first `name_columns` are set left and the others right.
pub fn draw(grid: &Grid, name_columns: usize, columns: usize) -> String {
    let mut rows = grid.iter().map(|row| &row[..row.len().min(columns)]);
    let mut table = Table::new();
    table.load_style(STYLE).set_header(rows.next().unwrap_or_default()).add_rows(rows);
    for column in table.column_iter_mut().skip(name_columns) {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table.trim_fmt()
}

/// Cuts a long name in the middle, since names tend to differ at their ends.
pub fn name(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= MOST_NAME_WIDTH {
        return characters.into_iter().collect();
    }
    let kept = (MOST_NAME_WIDTH - 1) / 2;
    characters[..kept].iter().chain(&['…']).chain(&characters[characters.len() - kept..]).collect()
}

/// Six significant digits, but every digit before the point.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e15 => {
            let decimals = (5.0 - size.log10().floor()).max(0.0) as usize;
            let text = format!("{value:.decimals$}");
            if decimals == 0 {
                text
            } else {
                text.trim_end_matches('0').trim_end_matches('.').into()
            }
        }
        _ => format!("{value:.5e}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_and_keep_their_size() {
        let values = [0.0, -0.0, 240.0, 1200.5, -0.1 - 0.2, 123_456_789.4, 99.999_999, 2e-7, 1e300];
        let shown =
            ["0", "0", "240", "1200.5", "-0.3", "123456789", "100", "2.00000e-7", "1.00000e300"];
        assert_eq!(values.map(number), shown);
    }
}
