/**
 * A power as JavaScript prints the double nearest to it, worked out in integers. Engines differ on
 * all the short ways there: `Math.pow`, `Number(bigint)`, and the last digit of `String(number)`.
 */
import { missing } from "../base/errors.ts";

/** A double, and the least and greatest integers that round to it. */
type Double = { value: bigint; low: bigint; high: bigint };

/** The double nearest to an integer of at least 2^53. A tie goes to the even one. */
function nearestDouble(exact: bigint): Double {
  const [one, two] = [BigInt(1), BigInt(2)];
  const roundTo = (unit: bigint): bigint => {
    const tieGoesDown = (exact / unit) % two ? BigInt(0) : one;
    return ((exact + unit / two - tieGoesDown) / unit) * unit;
  };
  /** The distance between doubles at an integer: what leaves it 53 bits. */
  const spacing = (integer: bigint): bigint => one << BigInt(integer.toString(2).length - 53);

  const value = roundTo(spacing(exact));
  const isOdd = (value / spacing(value)) % two;
  const reach = (gap: bigint): bigint => (isOdd ? gap - one : gap) / two;
  return { value, low: value - reach(spacing(value - one)), high: value + reach(spacing(value)) };
}

/** Of the integers that round to a double, the one with the fewest digits, and then the nearest. */
function shortest({ value, low, high }: Double): string {
  const ten = BigInt(10);
  for (let step = BigInt(`1${"0".repeat(String(value).length - 1)}`); ; step /= ten) {
    const down = value - (value % step);
    const up = down + step;
    if (up <= high && (down < low || up - value < value - down)) return String(up);
    if (down >= low) return String(down);
  }
}

/** `String(base ** exponent)`, as it is where the power and the printing are both exact. */
export function powerText(base: number, exponent: number): string {
  let rough = 1;
  for (let i = 0; i < exponent && rough < Infinity; i++) rough *= base;
  // Below 2^53 no product was rounded, so short IDs need no BigInt.
  if (Number.isSafeInteger(rough)) return String(rough);
  if (typeof BigInt !== "function") throw missing("BigInt");

  const overflow = BigInt(1) << BigInt(1024);
  let exact = BigInt(1);
  for (let i = 0; i < exponent && exact < overflow; i++) exact *= BigInt(base);
  const double = nearestDouble(exact);
  if (double.value >= overflow) return "Infinity";

  const digits = shortest(double);
  if (digits.length <= 21) return digits;
  const mantissa = `${digits[0]}.${digits.slice(1)}`.replace(/\.?0*$/, "");
  return `${mantissa}e+${digits.length - 1}`;
}
