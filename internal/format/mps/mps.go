// Package mps reads linear and quadratic programs in the MPS and QPS formats,
// fixed and free. docs/formats.md states the conventions that it follows.
package mps

import (
	"reflect"
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Layout says how the fields of a line are told apart.
type Layout int

// The choices of Layout.
const (
	GuessLayout Layout = iota
	FixedLayout        // by their columns
	FreeLayout         // by white space
)

// Detect reports whether text starts as an MPS file does: with ROWS, after any
// comments, NAME and objective sections, and later COLUMNS.
func Detect(text string) bool {
	const mostBeforeRows = 5 // NAME, and OBJSENSE and OBJNAME on two lines each
	before, hasRows := 0, false
	for _, line := range textfile.Lines(text) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '*':
		case hasRows:
			if strings.EqualFold(line, "COLUMNS") {
				return true
			}
		case strings.EqualFold(line, "ROWS"):
			hasRows = true
		case before == mostBeforeRows:
			return false
		default:
			before++
		}
	}
	return false
}

// Parse reads a model from the text that textfile.Read returned. A fault is a *textfile.Error.
func Parse(text string, choice Layout) (*program.Model, error) {
	if choice == GuessLayout {
		return parseEither(text)
	}
	return newParser(choice).parse(text)
}

// parseEither finds the layout, which nothing in a file states. Fixed goes first because it
// is the stricter: it fails at the first character outside its fields.
func parseEither(text string) (*program.Model, error) {
	fixed := newParser(FixedLayout)
	asFixed, fixedErr := fixed.parse(text)
	if fixedErr == nil && fixed.layoutsPart == 0 {
		return asFixed, nil
	}
	fixedReach, part, swallowed := fixed.line, fixed.layoutsPart, fixed.hasNameLikeEntry()
	free := newParser(FreeLayout)
	asFree, freeErr := free.parse(text)
	switch {
	case freeErr == nil && fixedErr == nil && !reflect.DeepEqual(asFixed, asFree):
		// Names with spaces do not split into rows and numbers by chance.
		free.warnings.Add(part, "read in the free layout, though the fixed one fits too and gives another model; use --layout free or --layout fixed")
		asFree.Warnings = free.warnings.List
		return asFree, nil
	case freeErr == nil:
		return asFree, nil
	case swallowed:
		return nil, textfile.WithAdvice(freeErr, "if names have spaces, use --layout fixed")
	case fixedErr == nil, fixedReach > free.line: // the layout that got further is the file's
		return asFixed, fixedErr
	}
	return nil, freeErr
}
