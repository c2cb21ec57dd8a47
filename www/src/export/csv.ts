/** Formats a chart's data as CSV. */

/** The data of one run. The first column holds the x values, and NaN is a missing value. */
export interface Table {
  name: string;
  columns: ArrayLike<number>[];
}

/** With more than one table, an extra first column gives each row's run. */
export function formatCsv(headings: string[], tables: Table[]): string {
  const formatRunColumn = (name: string): string[] => (tables.length > 1 ? [formatText(name)] : []);
  const rows = tables.flatMap(({ name, columns }) =>
    Array.from(columns[0] ?? [], (_, row) => [
      ...formatRunColumn(name),
      ...columns.map((column) => formatCell(column[row] ?? NaN)),
    ]),
  );
  return [[...formatRunColumn("run"), ...headings.map(formatText)], ...rows].map((row) => `${row.join()}\r\n`).join("");
}

function formatCell(value: number): string {
  return Number.isFinite(value) ? `${Number(value.toPrecision(6))}` : "";
}

/** Quotes `text` and spells its units in ASCII, because spreadsheets guess a file's encoding. */
function formatText(text: string): string {
  const ascii = text.replaceAll("M☉", "Msun").replaceAll("²", "^2");
  return /[",]/.test(ascii) ? `"${ascii.replaceAll('"', '""')}"` : ascii;
}
