package lp

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

type kind int

const (
	endOfFile kind = iota
	word
	number
	plus
	minus
	atMost
	atLeast
	equal
	colon
	times
	power
	squared
	slash
	opening
	closing
	arrow
	stray
)

func (k kind) isSign() bool     { return k == plus || k == minus }
func (k kind) isRelation() bool { return k == atMost || k == atLeast || k == equal }

// symbols end a name, and the longer come first.
var symbols = []struct {
	text string
	kind kind
}{
	{"->", arrow}, {"<->", arrow}, {"+", plus}, {"-", minus}, {"−", minus}, {"–", minus},
	{"<=", atMost}, {"=<", atMost}, {"<", atMost}, {"≤", atMost},
	{">=", atLeast}, {"=>", atLeast}, {">", atLeast}, {"≥", atLeast}, {"==", equal}, {"=", equal},
	{":", colon}, {"*", times}, {"·", times}, {"×", times}, {"^", power}, {"²", squared}, {"]", closing},
	// A name may hold these, but does not start with one.
	{"[", opening}, {"/", slash}, {",", stray}, {";", stray},
}

type token struct {
	kind kind
	text string
	line int
	// leads says that it is the first of its line.
	leads bool
}

// A lexer splits text into tokens. A copy of it is a bookmark.
type lexer struct {
	rest string
	line int // of the start of rest
	last int // the line of the last token
}

func (l *lexer) scan() token {
	l.skipSpace()
	if l.rest == "" {
		return token{kind: endOfFile, line: max(l.last, 1), leads: true}
	}
	k, size := classify(l.rest)
	if k == number && l.line > l.last { // The colon shows that 1st: names a row.
		if label := nameLength(l.rest); strings.HasPrefix(l.rest[label:], ":") {
			k, size = word, label
		}
	}
	t := token{kind: k, text: l.rest[:size], line: l.line, leads: l.line > l.last}
	l.rest, l.last = l.rest[size:], l.line
	return t
}

// skipSpace also skips remarks, from a backslash to the end of the line.
func (l *lexer) skipSpace() {
	for l.rest != "" {
		r, size := utf8.DecodeRuneInString(l.rest)
		switch {
		case r == '\n':
			l.line++
		case r == '\\':
			if size = strings.IndexByte(l.rest, '\n'); size < 0 {
				size = len(l.rest)
			}
		case !unicode.IsSpace(r) && !isInvisible(r):
			return
		}
		l.rest = l.rest[size:]
	}
}

// isInvisible is true of the zero-width characters that come along with pasted text.
func isInvisible(r rune) bool { return r >= utf8.RuneSelf && unicode.Is(unicode.Cf, r) }

// classify returns the kind and the length of the token at the start of text.
func classify(text string) (kind, int) {
	if size := numberLength(text); size > 0 {
		return number, size
	}
	if isLetter := text[0]|0x20-'a' < 26; !isLetter {
		for _, s := range symbols {
			if strings.HasPrefix(text, s.text) {
				return s.kind, len(s.text)
			}
		}
	}
	return word, nameLength(text)
}

// numberLength takes an "e" for an exponent only before digits, so that 3eggs has a name.
func numberLength(text string) int {
	digitsFrom := func(at int) int {
		for at < len(text) && text[at]-'0' <= 9 {
			at++
		}
		return at
	}
	end := digitsFrom(0)
	if strings.HasPrefix(text[end:], ".") {
		if end = digitsFrom(end + 1); end == 1 {
			return 0
		}
	}
	if end == 0 || end+1 >= len(text) || text[end]|0x20 != 'e' {
		return end
	}
	exponent := end + 1
	if text[exponent] == '+' || text[exponent] == '-' {
		exponent++
	}
	if last := digitsFrom(exponent); last > exponent {
		return last
	}
	return end
}

// nameLength lets an index in square brackets, as Gurobi writes it, hold any symbol.
func nameLength(text string) int {
	depth := 0
	for at, r := range text {
		switch {
		case unicode.IsLetter(r), unicode.IsDigit(r), r == '_':
		case r == '[':
			depth++
		case r == ']' && depth > 0:
			depth--
		case unicode.IsSpace(r), isInvisible(r), r == '\\', depth == 0 && strings.ContainsRune("+-−–<=>≤≥:*·×^²]", r):
			return at
		}
	}
	return len(text)
}
