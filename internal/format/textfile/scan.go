package textfile

import (
	"iter"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Lines yields the lines of text that are not blank, with their numbers from 1
// and without their ends.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.SplitSeq(text, "\n") {
			number++
			if strings.TrimSpace(line) != "" && !yield(number, line) {
				return
			}
		}
	}
}

var plainSpelling = strings.NewReplacer("−", "-", "–", "-", "d", "e", "D", "e")

// Number parses a finite decimal number. It takes Fortran's exponent (1.5D3),
// a typographic minus sign and full-width digits. Unlike strconv.ParseFloat it
// does not take NaN, Inf, hexadecimal digits or underscores.
func Number(word string) (float64, bool) {
	if value, ok := shortDecimal(word); ok {
		return value, true
	}
	if !isPlain(word) {
		if word = plainSpelling.Replace(width.Fold.String(word)); !isPlain(word) {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(word, 64)
	return value, err == nil
}

func isPlain(word string) bool {
	for i := range len(word) {
		if c := word[i]; c-'0' > 9 && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return false
		}
	}
	return word != ""
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// shortDecimal parses the commonest numbers: up to 15 digits and no exponent.
// The digits and the power of ten are exact, so the quotient is rounded correctly.
func shortDecimal(word string) (float64, bool) {
	word, negative := strings.CutPrefix(word, "-")
	if len(word) > len(powersOfTen) {
		return 0, false
	}
	var mantissa int64
	digits, beforePoint := 0, -1
	for i := range len(word) {
		switch c := word[i]; {
		case c-'0' <= 9:
			mantissa = 10*mantissa + int64(c-'0')
			digits++
		case c == '.' && beforePoint < 0:
			beforePoint = digits
		default:
			return 0, false
		}
	}
	if digits == 0 || digits >= len(powersOfTen) {
		return 0, false
	}
	value := float64(mantissa)
	if beforePoint >= 0 {
		value /= powersOfTen[digits-beforePoint]
	}
	if negative {
		value = -value
	}
	return value, true
}

// Fraction parses a Number, or two with a slash between them, such as -3/4.
func Fraction(word string) (float64, bool) {
	top, bottom, isFraction := strings.Cut(word, "/")
	numerator, ok := Number(top)
	if !ok || !isFraction {
		return numerator, ok
	}
	denominator, ok := Number(bottom)
	quotient := numerator / denominator
	return quotient, ok && denominator != 0 && !math.IsInf(quotient, 0)
}
