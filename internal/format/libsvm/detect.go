package libsvm

import (
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
)

// Detect reports whether text is in this format and not a table: whether the
// first line that holds more than a label goes on with index:value.
func Detect(text string) bool {
	for _, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		words := 0
		for word := range strings.FieldsSeq(line) {
			if words++; words == 1 {
				if _, isLabel := textfile.Number(word); !isLabel {
					return hasOtherLabels(text)
				}
			} else if !looksLikePair(word) {
				return false
			}
			if words == 3 {
				break // enough to rule out a column of times of day
			}
		}
		if words > 1 {
			return true
		}
	}
	return false
}

// hasOtherLabels reports whether the first lines are pairs throughout, after a word, a list of
// labels or no label. Such a file is refused, but for its labels and not as a table.
func hasOtherLabels(text string) bool {
	const enough = 5
	lines := 0
	for _, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		words := 0
		for word := range strings.FieldsSeq(line) {
			_, value, _ := strings.Cut(word, ":")
			if _, isValue := textfile.Number(value); words > 0 && (!isValue || !looksLikePair(word)) {
				return false
			}
			if words++; words == 1 && (strings.ContainsAny(word, ";|") || strings.Contains(word, ",") && strings.Trim(word, "0123456789,-") != "") {
				return false
			}
		}
		if words == 1 && lines == 0 {
			return false
		}
		if lines += min(words, 1); lines == enough {
			break
		}
	}
	return true
}

func looksLikePair(word string) bool {
	index, value, hasColon := strings.Cut(word, ":")
	_, isNumber := textfile.Number(index)
	return hasColon && (isNumber || isQuery(index)) && !strings.ContainsAny(value, ":;")
}
