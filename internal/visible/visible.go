// Package visible makes text fit to show. That from a file cannot move a terminal's
// cursor, start a new line or reorder the text around it, and numbers have the
// digits that a reader needs.
package visible

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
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

// Count returns a number with its noun, whose plural ends in s.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// JSON escapes the hidden characters that encoding/json leaves in the strings of
// compact JSON, such as U+009B, which a terminal obeys. The value is unchanged.
func JSON(compact []byte) string {
	var safe strings.Builder
	for _, r := range string(compact) {
		if !Hidden(r) {
			safe.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&safe, `\u%04x`, unit)
		}
	}
	return safe.String()
}

// Quote returns text as a JSON string with no hidden character.
func Quote(text string) string {
	quoted, _ := json.Marshal(text) // a string always has an encoding
	return JSON(quoted)
}
