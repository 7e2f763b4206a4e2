package table

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// groupMarks separate thousands under either decimal mark.
const groupMarks = " \u00a0\u202f\u2009'’"

// place is a cell that a message may have to point to; line is 0 for none.
type place struct {
	line, column int
	text         string
}

// numberReader parses cells, and learns the file's one decimal mark from the
// first number that can be read in one way only.
type numberReader struct {
	separator byte
	fractions bool

	mark    Decimal
	shownBy place
	// doubt is a cell such as 1,234 that was read, with a decimal point, before the mark was known.
	doubt place
}

// with parses cell under the given decimal mark.
func (n *numberReader) with(mark Decimal, cell string) (float64, bool) {
	decimal, group := ".", ','
	if mark == DecimalComma {
		decimal, group = ",", '.'
	}
	if !strings.ContainsRune(cell, group) {
		plain := strings.Replace(cell, decimal, ".", 1)
		if value, ok := textfile.Number(plain); ok {
			return value, true
		}
		if n.fractions && strings.Contains(cell, "/") {
			return textfile.Fraction(plain)
		}
	}
	whole, fraction, _ := strings.Cut(cell, decimal)
	if whole, ok := n.ungroup(whole, group); ok {
		return textfile.Number(whole + "." + fraction)
	}
	return 0, false
}

// ungroup removes the thousands separators from an integer that has them in the right places.
func (n *numberReader) ungroup(whole string, group rune) (string, bool) {
	unsigned := strings.TrimLeft(whole, "+-−")
	tail := strings.TrimLeft(unsigned, "0123456789")
	mark, _ := utf8.DecodeRuneInString(tail)
	if lead := len(unsigned) - len(tail); lead < 1 || lead > 3 || unsigned[0] == '0' {
		return "", false
	}
	// Between commas, "5 200" is more likely the halves of two decimal numbers.
	if mark != group && !strings.ContainsRune(groupMarks, mark) || mark == ' ' && n.separator == ',' {
		return "", false
	}
	for digits := range strings.SplitSeq(tail[utf8.RuneLen(mark):], string(mark)) {
		if len(digits) != 3 || countDigits(digits) != 3 {
			return "", false
		}
	}
	return strings.ReplaceAll(whole, string(mark), ""), true
}

// either parses cell under whichever mark makes it a number.
func (n *numberReader) either(cell string) (float64, bool) {
	if value, ok := n.with(DecimalPoint, cell); ok {
		return value, true
	}
	return n.with(DecimalComma, cell)
}

// read parses a cell of the data.
func (n *numberReader) read(at place) (float64, bool) {
	if n.mark == DecimalPoint || !strings.ContainsAny(at.text, ".,") {
		if value, ok := textfile.Number(at.text); ok {
			return value, true
		}
	}
	if n.mark != GuessDecimal {
		return n.with(n.mark, at.text)
	}
	point, isPoint := n.with(DecimalPoint, at.text)
	comma, isComma := n.with(DecimalComma, at.text)
	switch {
	case isPoint && !isComma:
		n.mark, n.shownBy = DecimalPoint, at
	case isComma && !isPoint:
		n.mark, n.shownBy = DecimalComma, at
		return comma, true
	case point != comma && (n.doubt.line == 0 || strings.Contains(at.text, ",") && !strings.Contains(n.doubt.text, ",")):
		n.doubt = at
	}
	return point, isPoint
}

// unresolved returns an error if the whole table left the mark in doubt. 1.234
// is taken at face value except between semicolons, which suggest decimal commas.
func (n *numberReader) unresolved() error {
	at := n.doubt
	if n.mark != GuessDecimal || at.line == 0 || n.separator != ';' && !strings.Contains(at.text, ",") {
		return nil
	}
	point, _ := n.with(DecimalPoint, at.text)
	comma, _ := n.with(DecimalComma, at.text)
	return textfile.Errorf(at.line, at.column, "%s could be %v or %v, and no other cell tells; use --decimal point or --decimal comma",
		textfile.Quote(at.text), point, comma)
}

// conflict says why a cell that is a number under the other mark was refused.
func (n *numberReader) conflict(cell string) string {
	if n.shownBy.line == 0 {
		return textfile.Quote(cell) + " does not have the decimal mark that --decimal names"
	}
	return fmt.Sprintf("%s has another decimal mark than %s at line %d, column %d; use one throughout",
		textfile.Quote(cell), textfile.Quote(n.shownBy.text), n.shownBy.line, n.shownBy.column)
}
