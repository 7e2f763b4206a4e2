// Package visible makes text from a file safe to show: it cannot move a
// terminal's cursor, start a new line or reorder the text around it.
package visible

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Hidden reports whether a character controls the display, or is no character.
// The joiners are not hidden, as some scripts need them for their spelling.
func Hidden(r rune) bool {
	return !unicode.IsGraphic(r) && r != '\u200c' && r != '\u200d'
}

// String writes hidden characters, and bytes that are not UTF-8, as Go escapes.
func String(text string) string { return Escape(text, Hidden) }

// Escape is [String] for the characters that the caller picks.
func Escape(text string, escaped func(rune) bool) string {
	var shown strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&shown, `\x%02x`, text[0])
		case escaped(r):
			quoted := strconv.QuoteRuneToASCII(r)
			shown.WriteString(quoted[1 : len(quoted)-1])
		default:
			shown.WriteRune(r)
		}
		text = text[size:]
	}
	return shown.String()
}

// Cut shortens text to at most limit characters, the last of which is then "…".
func Cut(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:max(limit-1, 0)]) + "…"
	}
	return text
}
