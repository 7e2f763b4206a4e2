package nfg

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

type kind int

const (
	end kind = iota
	word
	quoted
	unclosed
	opening
	closing
)

// lexer holds the current token. Commas count as white space.
type lexer struct {
	rest     string
	restLine int

	kind kind
	text string
	line int
}

func newLexer(text string) *lexer {
	l := &lexer{rest: text, restLine: 1, line: 1}
	l.advance()
	return l
}

func isSpace(r rune) bool { return r == ',' || unicode.IsSpace(r) }

func (l *lexer) skip(bytes int) {
	l.restLine += strings.Count(l.rest[:bytes], "\n")
	l.rest = l.rest[bytes:]
}

func (l *lexer) advance() {
	l.skip(len(l.rest) - len(strings.TrimLeftFunc(l.rest, isSpace)))
	if l.rest == "" {
		l.kind, l.text = end, ""
		return
	}
	size := 1
	switch l.rest[0] {
	case '{':
		l.kind = opening
	case '}':
		l.kind = closing
	case '"':
		l.kind, size = measureQuoted(l.rest)
	default:
		l.kind = word
		size = strings.IndexFunc(l.rest, func(r rune) bool { return isSpace(r) || r == '{' || r == '}' || r == '"' })
		if size < 0 {
			size = len(l.rest)
		}
	}
	l.text, l.line = l.rest[:size], l.restLine
	l.skip(size)
}

// measureQuoted returns the length of the string that starts text, with its quotes.
func measureQuoted(text string) (kind, int) {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return quoted, i + 1
		}
	}
	return unclosed, len(text)
}

// accept moves past the token if it is of the given kind.
func (l *lexer) accept(k kind) bool {
	if l.kind != k {
		return false
	}
	l.advance()
	return true
}

func (l *lexer) expect(k kind, wanted string) error {
	if !l.accept(k) {
		return l.unexpected(wanted)
	}
	return nil
}

func (l *lexer) unexpected(wanted string) error {
	switch l.kind {
	case end:
		return l.fail("the file ends where it needs %s; it may be cut off", wanted)
	case unclosed:
		return l.fail("a quote is not closed")
	default:
		return l.fail("expected %s, found %s", wanted, textfile.Quote(l.text))
	}
}

func (l *lexer) fail(format string, args ...any) error {
	return textfile.Errorf(l.line, 0, format, args...)
}

var escapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`)

// name reads a quoted string, if there is one.
func (l *lexer) name() (string, bool) {
	text := l.text
	if !l.accept(quoted) {
		return "", false
	}
	return strings.Clone(escapes.Replace(text[1 : len(text)-1])), true
}

func (l *lexer) payoff() (float64, error) {
	value, ok := textfile.Fraction(l.text)
	if !ok {
		return 0, l.unexpected("a payoff such as 2, -0.5 or 3/4")
	}
	l.advance()
	return value, nil
}

// integer reads a whole number from least to most, which wanted describes.
func (l *lexer) integer(least, most int, wanted string) (int, error) {
	value, err := strconv.Atoi(l.text)
	if err != nil || value < least || value > most {
		return 0, l.unexpected(fmt.Sprintf("%s from %d to %d", wanted, least, most))
	}
	l.advance()
	return value, nil
}
