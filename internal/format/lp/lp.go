// Package lp reads linear and quadratic programs in the CPLEX LP format, as
// programs write it and as people do. docs/formats.md states the conventions
// that it follows.
//
// Its functions take the text that textfile.Read returned. A fault is a
// *textfile.Error.
package lp

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Begins reports whether text starts as this format does and MPS does not:
// with a remark, or with the keyword of the objective or of the constraints.
func Begins(text string) bool {
	// The last two start lp_solve's remarks, which Parse has a message for.
	if start := strings.TrimSpace(text); strings.HasPrefix(start, `\`) || strings.HasPrefix(start, "/*") || strings.HasPrefix(start, "//") {
		return true
	}
	s, _ := newParser(text).keyword()
	return s == minimize || s == maximize || s == constraints
}

// Detect reports whether text is in this format and not a table, whose header may begin with "min".
func Detect(text string) bool {
	if !Begins(text) {
		return false
	}
	for _, line := range textfile.Lines(text) {
		words := strings.Fields(strings.ToLower(line[:min(len(line), 80)]))
		if s := keywords[strings.Join(words, " ")]; s == constraints || s == bounds {
			return strings.ContainsAny(text, "<>=≤≥")
		}
	}
	return false
}

// Parse reads a model.
func Parse(text string) (*program.Model, error) {
	p := newParser(text)
	p.model.Name = problemName(text)
	if err := p.readSections(); err != nil {
		return nil, err
	}
	return p.finish()
}

// problemName returns the name in the remark that CPLEX writes above a model.
func problemName(text string) string {
	for _, line := range textfile.Lines(text) {
		remark, ok := strings.CutPrefix(strings.TrimSpace(line), `\`)
		if !ok {
			break
		}
		if key, name, _ := strings.Cut(remark, ":"); strings.EqualFold(strings.TrimSpace(key), "problem name") {
			return strings.Clone(strings.TrimSpace(name))
		}
	}
	return ""
}
