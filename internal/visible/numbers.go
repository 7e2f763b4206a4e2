package visible

import (
	"fmt"
	"strconv"
)

// Apart writes the two sides of a failed comparison with six digits, or as many more
// as it takes to see by how much they differ.
func Apart(a, b float64) (left, right string) {
	digits := Digits(a, b)
	return strconv.FormatFloat(a, 'g', digits, 64), strconv.FormatFloat(b, 'g', digits, 64)
}

// Digits returns the precision that [Apart] uses: one digit beyond the first at which
// a and b differ.
func Digits(a, b float64) int {
	const fewest, most = 6, 17
	digits := fewest - 1
	for a != b && digits < most-1 && strconv.FormatFloat(a, 'e', digits-1, 64) == strconv.FormatFloat(b, 'e', digits-1, 64) {
		digits++
	}
	return digits + 1
}

// Vector writes the first coordinates of x with the given number of digits, or
// exactly if that is −1.
func Vector(x []float64, digits int) string {
	const most = 12
	text := []byte{'['}
	for i, c := range x[:min(len(x), most)] {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendFloat(text, c, 'g', digits, 64)
	}
	if len(x) > most {
		return fmt.Sprintf("%s] and %d more", text, len(x)-most)
	}
	return string(text) + "]"
}
