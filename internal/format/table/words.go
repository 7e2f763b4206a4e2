package table

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// This file says what a cell that is no number may stand for.

// isPlaceholder reports whether cell stands where a program had no finite number to write.
func isPlaceholder(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "nan", "null", "?", ".", "inf", "-inf", "+inf", "infinity", "-infinity":
		return true
	}
	return cell == "#N/A" || cell[0] == '#' && strings.ContainsAny(cell[len(cell)-1:], "!?") // #DIV/0!, #NAME?
}

// isMissing reports whether cell says, in any column, that there is no value. Infinity is a value.
func isMissing(cell string) bool {
	const longest = len("#GETTING_DATA!")
	if len(cell) > longest {
		return false
	}
	switch lower := strings.ToLower(cell); lower {
	case "<na>", "#n/a", "n.a.", "-nan", `\n`: // the last is \N, from a database
		return true
	default:
		return isPlaceholder(cell) && !strings.Contains(lower, "inf")
	}
}

// isMissingNumber is isMissing among numbers, where words that could be levels say so too.
func isMissingNumber(cell string) bool {
	switch cell {
	case "-", "–", "—", "..":
		return true
	}
	return strings.EqualFold(cell, "none") || isMissing(cell)
}

// truthValue parses True and False, in any letter case.
func truthValue(cell string) (float64, bool) {
	if strings.EqualFold(cell, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(cell, "false")
}

const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

// A range such as 10-19 or 1990-99 is no date, and nor is the name of a month alone.
var date = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^([a-z]{3,9},? )?(` + strings.Join([]string{
		`\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}`,
		`(19|20)\d\d[-/m](0[1-9]|1[0-2])$`,
		`\d{1,2}/(19|20)\d\d$`,
		`(19|20)\d\d[- ]?q[1-4]$`,
		`\d{1,2}:\d\d(:\d\d.*| ?[ap]m)?$`,
		`\d{1,4}\.?[-/ ]?` + month + `($|[-/ ,\d])`,
		month + `[-/ ]+\d`,
	}, "|") + `)`)
})

func isDate(cell string) bool { return date().MatchString(cell) }

// unitOf returns the unit of a cell such as $5, 12 kg or 7%.
func (s *sheet) unitOf(cell string) (string, bool) {
	isCurrency := func(r rune) bool { return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) }
	unsigned := strings.TrimLeft(cell, "+-−")
	rest := strings.TrimLeftFunc(unsigned, isCurrency)
	digits := strings.TrimRightFunc(rest, func(r rune) bool { return !unicode.IsDigit(r) })
	unit := strings.TrimSpace(unsigned[:len(unsigned)-len(rest)] + rest[len(digits):])
	return strings.ToLower(unit), unit != "" && s.isNumber(digits)
}
