package mps

import "strings"

// maxWords is more than any data line has.
const maxWords = 8

// appendWords splits line at white space, up to maxWords words.
func appendWords(words []string, line string) []string {
	for word := range strings.FieldsSeq(line) {
		if words = append(words, word); len(words) == maxWords {
			break
		}
	}
	return words
}

// fixedSpans are the six fields of the fixed layout, counted from 0. The two
// that hold numbers are wider than the standard's 12 characters, since writers
// let numbers run over.
var fixedSpans = [...]struct{ start, end int }{{1, 3}, {4, 12}, {14, 22}, {23, 38}, {39, 47}, {48, 72}}

// cardWidth is the longest fixed line: a punched card, whose last 8 characters
// hold its sequence number.
const cardWidth = 80

// fixedFields appends the fields of a data line that are not blank, or returns false if the line does not fit.
func fixedFields(fields []string, line string) ([]string, bool) {
	if strings.Contains(line, "\t") || len(strings.TrimRight(line, " ")) > cardWidth {
		return nil, false
	}
	part := func(start, end int) string {
		return strings.TrimSpace(line[min(start, len(line)):min(end, len(line))])
	}
	end := 0
	for _, span := range fixedSpans {
		if part(end, span.start) != "" {
			return nil, false
		}
		if field := part(span.start, span.end); field != "" {
			fields = append(fields, field)
		}
		end = span.end
	}
	runsIntoSequenceNumber := part(end-1, end) != "" && part(end, cardWidth) != ""
	return fields, len(fields) > 0 && !runsIntoSequenceNumber
}
