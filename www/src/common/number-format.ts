/** Number formats for display. */

export function formatPowerOfTen(exponent: number): string {
  return `10${String(exponent).replace(/./g, (sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".charAt("-0123456789".indexOf(sign)))}`;
}

export const LIGHT_YEARS_PER_KPC = 3261.6;

/** Two significant digits, with millions and above in words, for readers who do not know powers of ten. */
export function formatInWords(value: number): string {
  return value.toLocaleString("en", {
    maximumSignificantDigits: 2,
    ...(value >= 1e6 && { notation: "compact", compactDisplay: "long" }),
  });
}

/** Three significant digits, in scientific notation below 1e-3 and from 1e5 on. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e5)) return Number(value.toPrecision(3)).toLocaleString("en");
  const [digits, exponent] = value.toExponential(2).split("e");
  return `${Number(digits)}×${formatPowerOfTen(Number(exponent))}`;
}
