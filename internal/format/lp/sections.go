package lp

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// A section is named for what it holds.
type section string

const (
	none        section = ""
	minimize    section = "minimize"
	maximize    section = "maximize"
	constraints section = "constraints"
	bounds      section = "bounds"
	end         section = "end"

	// The rest are refused unless they are empty, as some programs write them.
	integers       section = "integer variables"
	semiContinuous section = "semi-continuous variables"
	orderedSets    section = "special ordered sets"
	lazy           section = "lazy constraints"
	cuts           section = "user cuts"
	general        section = "general constraints"
	piecewise      section = "piecewise linear functions"
)

var keywords = map[string]section{
	"minimize": minimize, "minimise": minimize, "minimum": minimize, "min": minimize,
	"maximize": maximize, "maximise": maximize, "maximum": maximize, "max": maximize,
	"subject to": constraints, "such that": constraints, "st": constraints, "st.": constraints, "s.t.": constraints, "s.t": constraints,
	"bounds": bounds, "bound": bounds, "end": end,
	"general": integers, "generals": integers, "gen": integers, "integer": integers, "integers": integers, "int": integers,
	"binary": integers, "binaries": integers, "bin": integers,
	"semi": semiContinuous, "semis": semiContinuous, "sos": orderedSets,
	"lazy constraints": lazy, "user cuts": cuts, "general constraints": general, "pwlobj": piecewise, "pwl": piecewise,
}

// longestKeyword is in bytes, of a keyword's first word.
const longestKeyword = 8

// keyword returns the section that begins at the current token, and the tokens that its keyword takes.
// Keywords are not reserved: one that is used as a name, as in "bin <= 4", is a name.
func (p *parser) keyword() (section, int) {
	if p.kind != word || len(p.text) > longestKeyword {
		return none, 0
	}
	first := strings.ToLower(p.text)
	if p.next.kind == word && !p.next.leads {
		if s := keywords[first+" "+strings.ToLower(p.next.text)]; s != none {
			return s, 2
		}
	}
	s := keywords[first]
	if s == none || p.section == none {
		return s, 1
	}
	inObjective := p.section == minimize || p.section == maximize
	if s == constraints && !inObjective || s == minimize || s == maximize {
		if !p.leads || !p.next.leads {
			return none, 0
		}
	}
	bookmark := p.lexer
	switch third := bookmark.scan(); {
	case p.next.leads:
	case s == semiContinuous && p.next.kind == minus && strings.EqualFold(third.text, "continuous"):
		return s, 3
	case p.next.kind == colon:
		// It is a label if a constraint follows, but no label stands within the objective.
		if isLabel := !third.leads || third.kind.isSign(); isLabel && (s != constraints || !inObjective) {
			return none, 0
		}
	case p.next.kind.isSign() && (s == constraints || s == bounds):
	case p.next.kind != word && p.next.kind != number, strings.EqualFold(p.next.text, "free"):
		return none, 0
	}
	return s, 1
}

// atKeyword reports whether the current token ends a section where a name could come too.
// In the middle of a line it then is a name, unless it ends the file.
func (p *parser) atKeyword() bool {
	if !p.leads && p.next.kind != endOfFile {
		return false
	}
	s, _ := p.keyword()
	return s != none
}

// atSectionEnd is for where no name could come.
func (p *parser) atSectionEnd() bool {
	s, _ := p.keyword()
	return s != none || p.kind == endOfFile
}

func (p *parser) readSections() error {
	for p.section != end {
		s, tokens := p.keyword()
		isObjective := s == minimize || s == maximize
		switch {
		case p.section == none && !isObjective:
			return p.unexpected("Minimize or Maximize")
		case p.section != none && isObjective:
			return p.fail("a second objective begins; a model has one")
		case s == none:
			return p.fail("the file ends without End; it may be cut off")
		}
		keyword := p.token
		p.section = s
		p.skip(tokens)
		p.accept(colon)
		if err := p.readSection(keyword); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) readSection(keyword token) error {
	var read func() error
	switch p.section {
	case minimize, maximize:
		return p.readObjective()
	case end:
		return p.readEnd(keyword)
	case constraints:
		read = p.readConstraint
	case bounds:
		read = p.readBound
	default:
		// A variable named as a keyword must not make the section look empty.
		if _, isVariable := p.index[p.text]; isVariable && p.next.kind != endOfFile || !p.atSectionEnd() {
			return textfile.Errorf(keyword.line, 0, "%s (%s) are not supported", p.section, keyword.text)
		}
		return nil
	}
	for !p.atSectionEnd() {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) readEnd(keyword token) error {
	if p.kind == endOfFile {
		return nil
	}
	line := p.line
	for ; p.kind != endOfFile; p.advance() {
		if p.kind.isRelation() || p.leads && p.atSectionEnd() {
			return textfile.Errorf(keyword.line, 0, "the model goes on after End, at line %d; if %s is a variable, rename it", p.line, textfile.Quote(keyword.text))
		}
	}
	p.warnings.Add(line, "the text after End is ignored")
	return nil
}
